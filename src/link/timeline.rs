//! Brings the tracks' reports into step, however far apart the host plays them.

use super::connection::Connection;

/// The hub waits this long for a track, on top of a block. Hosts render up to 200 ms ahead.
const PATIENCE_HOPS: usize = 32;
/// A track that is elsewhere on the timeline is taken as it comes, this long before it would hurry the hub.
const SLACK_HOPS: usize = 4;
/// A longer block is heard as if the other tracks were silent for the rest of it.
const LONGEST_BLOCK_HOPS: usize = 200;

#[derive(Default)]
pub struct Timeline {
    /// The last hop that was taken.
    hop: Option<i64>,
    /// The longest that it waits for any connection.
    patience_hops: usize,
}

/// A hop whose reports are in.
pub struct Step {
    pub hop: i64,
    pub has_jumped: bool,
}

impl Timeline {
    /// Allows for a connection's blocks of so many hops, and returns how many reports its ring must hold.
    pub fn allow_for(&mut self, connection: &mut Connection, block_hops: usize) -> usize {
        connection.patience_hops = PATIENCE_HOPS + block_hops.min(LONGEST_BLOCK_HOPS);
        self.patience_hops = self.patience_hops.max(connection.patience_hops);
        connection.patience_hops + 2 * SLACK_HOPS
    }

    /// Has the next hop count as a jump.
    pub fn restart(&mut self) {
        self.hop = None;
    }

    /// Takes one hop from every connection, once all have it or one cannot wait.
    pub fn step(&mut self, connections: &mut [Connection]) -> Option<Step> {
        let (mut are_all_in, mut is_overdue, mut longest) = (true, false, (0, 0));
        for (index, connection) in connections.iter_mut().enumerate() {
            // What comes late still tells how the track stands, and that it is worth waiting for.
            while connection.next_hop().is_some_and(|hop| self.is_late(hop)) {
                connection.take_report(false);
            }
            let backlog = connection.backlog();
            are_all_in &= backlog > 0 || !connection.is_awaited;
            is_overdue |= backlog > 0 && backlog >= connection.patience_hops;
            longest = longest.max((backlog, index));
        }
        if !are_all_in && !is_overdue {
            return None;
        }
        let next = self.hop.map(|hop| hop.wrapping_add(1));
        let next = next.filter(|_| {
            connections
                .iter()
                .any(|connection| connection.next_hop() == next)
        });
        let hop = next.or(connections.get(longest.1)?.next_hop())?;
        for connection in connections {
            match connection.next_hop() {
                None => connection.miss_report(),
                Some(own) if own == hop => connection.take_report(true),
                Some(_) if connection.backlog() + SLACK_HOPS >= connection.patience_hops => {
                    connection.take_report(false)
                }
                Some(_) => {}
            }
        }
        self.hop = Some(hop);
        Some(Step {
            hop,
            has_jumped: next.is_none(),
        })
    }

    /// Further back than this, it is the transport that has jumped.
    fn is_late(&self, hop: i64) -> bool {
        self.hop.is_some_and(|now| {
            (0..self.patience_hops.max(PATIENCE_HOPS) as i64).contains(&now.wrapping_sub(hop))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;

    use super::*;
    use crate::link::messages::{ProcessorEnds, Report, connect};

    const HOPS: i64 = 50;

    /// Does what a processor does at the end of each hop. The hub's control says twice which hop it is for.
    fn play(mut ends: ProcessorEnds, hub: &Mutex<(Timeline, [Connection; 2], Vec<i64>)>) {
        let mut heard = 0;
        for hop in 0..HOPS {
            let (summary, output) = Default::default();
            ends.reports
                .push(Report {
                    hop,
                    summary,
                    output,
                    has_spectrum: false,
                    is_rolling: true,
                })
                .ok();
            if let Ok(mut hub) = hub.try_lock() {
                let (timeline, connections, taken) = &mut *hub;
                while let Some(Step { hop, .. }) = timeline.step(connections) {
                    taken.push(hop);
                    for connection in connections.iter_mut() {
                        (connection.control.edition, connection.control.turn) =
                            (taken.len() as u64, taken.len());
                        connection.publish();
                    }
                }
            }
            let control = ends.controls.read();
            assert!(control.edition == control.turn as u64 && control.turn >= heard);
            heard = control.turn;
        }
    }

    /// It is small enough for Miri, which finds any data race.
    #[test]
    fn two_threads_never_tear_a_word_or_take_a_hop_twice() {
        let (mut timeline, mut connections) = (
            Timeline::default(),
            [Connection::default(), Connection::default()],
        );
        let players = connections.each_mut().map(|connection| {
            let (processor, ends) = connect(
                timeline.allow_for(connection, HOPS as usize),
                &connection.control,
                Default::default(),
            );
            connection.ends = Some(ends);
            processor
        });
        let hub = &Mutex::new((timeline, connections, Vec::new()));
        std::thread::scope(|scope| {
            players
                .into_iter()
                .for_each(|ends| drop(scope.spawn(move || play(ends, hub))))
        });
        let (timeline, connections, taken) = &mut *hub.lock().unwrap();
        taken.extend(std::iter::from_fn(|| timeline.step(connections)).map(|step| step.hop));
        assert_eq!(*taken, Vec::from_iter(0..HOPS));
    }
}
