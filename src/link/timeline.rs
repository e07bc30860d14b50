//! Brings the tracks' reports into step, however far apart the host plays them.

use super::seat::Seat;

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
    /// The longest that it waits for any seat.
    patience_hops: usize,
}

/// A hop whose reports are in.
pub struct Step {
    pub hop: i64,
    pub has_jumped: bool,
}

impl Timeline {
    /// Allows for a seat's blocks of so many hops, and returns how many reports its ring must hold.
    pub fn allow_for(&mut self, seat: &mut Seat, block_hops: usize) -> usize {
        seat.patience_hops = PATIENCE_HOPS + block_hops.min(LONGEST_BLOCK_HOPS);
        self.patience_hops = self.patience_hops.max(seat.patience_hops);
        seat.patience_hops + 2 * SLACK_HOPS
    }

    /// Has the next hop count as a jump.
    pub fn restart(&mut self) {
        self.hop = None;
    }

    /// Takes one hop from every seat, once all have it or one cannot wait.
    pub fn step(&mut self, seats: &mut [Seat]) -> Option<Step> {
        let (mut are_all_in, mut is_overdue, mut longest) = (true, false, (0, 0));
        for (index, seat) in seats.iter_mut().enumerate() {
            // What comes late still tells how the track stands, and that it is worth waiting for.
            while seat.next_hop().is_some_and(|hop| self.is_late(hop)) {
                seat.take_report(false);
            }
            let backlog = seat.backlog();
            are_all_in &= backlog > 0 || !seat.is_awaited;
            is_overdue |= backlog > 0 && backlog >= seat.patience_hops;
            longest = longest.max((backlog, index));
        }
        if !are_all_in && !is_overdue {
            return None;
        }
        let next = self.hop.map(|hop| hop.wrapping_add(1));
        let next = next.filter(|_| seats.iter().any(|seat| seat.next_hop() == next));
        let hop = next.or(seats.get(longest.1)?.next_hop())?;
        for seat in seats {
            match seat.next_hop() {
                None => seat.miss_report(),
                Some(own) if own == hop => seat.take_report(true),
                Some(_) if seat.backlog() + SLACK_HOPS >= seat.patience_hops => {
                    seat.take_report(false)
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
