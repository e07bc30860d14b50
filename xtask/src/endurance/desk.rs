//! The two ways to mix live: one mixer, and an instance on every track.

use std::sync::Mutex;

use anyhow::{Context, Result};
use mixwright::document::{Edits, MasterSettings};
use mixwright::link::{Connection, Courier, Hub, LinkedProcessor, Seat};
use mixwright::settings::LoudnessModel;
use mixwright::{Channels, Input, MixSettings, Mixer, Output, TrackSettings};

use super::BLOCK_FRAMES;
use crate::song::RATE_HZ;

pub type Block = [[f32; BLOCK_FRAMES]; 2];

pub trait Desk {
    /// Mixes a block, and gives each track as it is in the mix.
    fn play(&mut self, inputs: &[Input], mix: &mut Block, stems: &mut [Block]);

    fn pans(&mut self) -> Vec<f32>;
}

/// A mixer with every stage on, and the model of hearing too.
pub fn mixer(tracks: &[TrackSettings]) -> Result<Mixer> {
    let mut mixer = Mixer::new(RATE_HZ as f32, &vec![Channels::Stereo; tracks.len()])?;
    mixer.track_settings_mut().copy_from_slice(tracks);
    let mix = mixer.settings_mut();
    (mix.reverb_amount, mix.loudness, mix.unmask_amount) = (Some(0.5), LoudnessModel::Hearing, 0.5);
    Ok(mixer)
}

impl Desk for Mixer {
    fn play(&mut self, inputs: &[Input], mix: &mut Block, stems: &mut [Block]) {
        self.process(
            inputs,
            output(mix),
            &mut Vec::from_iter(stems.iter_mut().map(output)),
        );
    }

    fn pans(&mut self) -> Vec<f32> {
        self.track_statuses().map(|track| track.pan).collect()
    }
}

/// A player on each track and, last, one on the master.
pub struct Linked {
    hub: Mutex<Hub>,
    players: Vec<LinkedProcessor>,
    position: i64,
}

impl Linked {
    pub fn new(tracks: &[TrackSettings]) -> Result<Self> {
        let connections = tracks.iter().copied().chain([TrackSettings::default()]);
        let (mut hub, connections) = (Hub::default(), Vec::from_iter((0..).zip(connections)));
        for &(id, _) in &connections {
            let mut connection = Connection::default();
            connection.id = id;
            hub.add(connection);
        }
        hub.set(&MixSettings::default(), &connections, false);
        let player = |&(id, _): &_| {
            let (mut courier, rate_hz) = (Courier::default(), RATE_HZ as f32);
            let player = LinkedProcessor::new(
                &mut hub,
                id,
                &mut courier,
                Channels::Stereo,
                rate_hz,
                BLOCK_FRAMES,
            );
            courier.deliver(&Edits::default(), &MasterSettings::default());
            player
        };
        let players: Option<Vec<_>> = connections.iter().map(player).collect();
        let mut players = players.context("the hub lost a connection")?;
        players[tracks.len()].switches.seat = Seat::Master;
        Ok(Self {
            hub: Mutex::new(hub),
            players,
            position: 0,
        })
    }
}

impl Desk for Linked {
    fn play(&mut self, inputs: &[Input], mix: &mut Block, stems: &mut [Block]) {
        let mut sum: Block = [[0.0; BLOCK_FRAMES]; 2];
        self.players
            .iter_mut()
            .for_each(|player| player.follow(Some(self.position)));
        for ((player, input), stem) in self.players.iter_mut().zip(inputs).zip(stems) {
            player.process(*input, output(stem), &self.hub);
            let samples = sum.as_flattened_mut().iter_mut().zip(stem.as_flattened());
            samples.for_each(|(sum, sample)| *sum += sample);
        }
        self.players[inputs.len()].process(Input::stereo(&sum[0], &sum[1]), output(mix), &self.hub);
        self.position += BLOCK_FRAMES as i64;
    }

    fn pans(&mut self) -> Vec<f32> {
        let statuses = self.hub.get_mut().map(|hub| hub.statuses().1);
        statuses.iter().flatten().map(|track| track.pan).collect()
    }
}

fn output([left, right]: &mut Block) -> Output<'_> {
    Output::new(left, right)
}
