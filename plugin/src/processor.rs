//! The audio thread's side of the plugin.

use std::sync::Arc;

use mixwright::settings::Learning;
use mixwright::{Channels, Input, Mixer, Output, SAMPLE_RATES_HZ, SetupError};

use crate::TRACKS;
use crate::host_line::Notice;
use crate::keeper::{Bell, Keeper};
use crate::planner::Reminder;
use crate::shared::{AudioEnds, Shared};

/// Runs the engine under the plugin's parameters. Only [`Processor::activate`] allocates.
pub struct Processor {
    shared: Arc<Shared>,
    ends: AudioEnds,
    engine: Option<Engine>,

    reminder: Reminder,
    /// The thread that plans the song, once there is an engine.
    keeper: Option<(Keeper, Bell)>,
}

struct Engine {
    mixer: Mixer,
    sample_rate_hz: f32,
    /// How far into its hop the mixer is. It has nothing new to tell until the hop ends.
    hop_position: usize,
    frames_played: u64,
    /// The mode of the last block.
    mode: Option<Learning>,
}

impl Default for Processor {
    fn default() -> Self {
        let (shared, ends) = Shared::new();
        let shared = Arc::new(shared);
        shared.song.belong_to(&shared);
        Self {
            shared,
            ends,
            engine: None,
            reminder: Reminder::default(),
            keeper: None,
        }
    }
}

impl Processor {
    /// The parameters, meters and saved state.
    pub fn shared(&self) -> &Arc<Shared> {
        &self.shared
    }

    /// Gets ready for tracks of `channels` at `sample_rate_hz`, keeping what was learned.
    ///
    /// Beyond the engine's range of rates it runs as if at the nearest one, since a mix that moves
    /// at the wrong speed is better than none.
    pub fn activate(&mut self, sample_rate_hz: f32, channels: Channels) -> Result<(), SetupError> {
        let sample_rate_hz = sample_rate_hz.clamp(*SAMPLE_RATES_HZ.start(), *SAMPLE_RATES_HZ.end());
        let mut mixer = Mixer::new(sample_rate_hz, &[channels; TRACKS])?;
        self.shared.meters.attach(mixer.detach_audibility());
        self.finish_planning();
        mixer.attach_logs(
            self.shared
                .song
                .connect(channels, sample_rate_hz)
                .into_iter(),
        );
        self.keeper.get_or_insert_with(|| {
            let shared = self.shared.clone();
            let keeper = Keeper::new("mixwright-plan", move || {
                shared.song.planner.serve(&*shared)
            });
            let bell = keeper.bell();
            (keeper, bell)
        });
        self.engine = Some(Engine {
            mixer,
            sample_rate_hz,
            hop_position: 0,
            frames_played: 0,
            mode: None,
        });
        self.follow(None);
        self.shared.changes.raise_all();
        self.shared.learned.offer_again();
        Ok(())
    }

    /// Waits until all that has been played is planned. Not for the audio thread.
    pub fn finish_planning(&self) {
        if self.reminder.has_rolled() {
            self.shared.song.planner.finish(&*self.shared);
        }
    }

    /// Says where in the song the next block starts, if the host's transport rolls.
    pub fn follow(&mut self, position: Option<i64>) {
        if let Some(engine) = &mut self.engine {
            engine.mixer.follow(position);
        }
    }

    /// Clears the filters, as after a jump in the audio. Keeps what was learned.
    pub fn rewind(&mut self) {
        if let Some(engine) = &mut self.engine {
            engine.mixer.rewind();
            engine.mixer.follow(None);
            engine.hop_position = 0;
        }
    }

    /// Mixes one block, as [`Mixer::process`] does. Does nothing before [`Processor::activate`].
    pub fn process(&mut self, inputs: &[Input], mix: Output, direct: &mut [Output]) {
        let Some(engine) = &mut self.engine else {
            return;
        };
        let (shared, ends, mixer) = (&*self.shared, &mut self.ends, &mut engine.mixer);
        let frames = mix.left.len();

        update_settings(shared, ends, mixer);
        let memory_changed = ends.learned.obey(&shared.learned, mixer);
        let mode = shared.mix.learning.value().0;
        // A mode that came with loaded state is nothing new to save.
        if engine.mode.replace(mode).is_some_and(|last| last != mode) && !memory_changed {
            shared.host_line.note(Notice::ProjectChanged);
        }
        if ends.plans.update() {
            mixer.exchange_plans(ends.plans.output_buffer_mut());
        }
        mixer.process(inputs, mix, direct);
        shared.song.set_playhead(mixer.playhead_s());
        if let Some((_, bell)) = &self.keeper {
            let (is_rolling, seconds) = (
                mixer.playhead_s().is_some(),
                frames as f32 / engine.sample_rate_hz,
            );
            self.reminder
                .note(&shared.song.planner, bell, mode, is_rolling, seconds);
        }

        engine.frames_played += frames as u64;
        engine.hop_position += frames;
        if memory_changed || engine.hop_position >= mixer.hop_frames() {
            engine.hop_position %= mixer.hop_frames();
            ends.learned.publish(mixer);
            if shared.meters.is_watched() {
                ends.meters
                    .publish(mixer, engine.sample_rate_hz, engine.frames_played);
            }
        }
    }
}

/// Reads only the parameters of the parts that changed: there are hundreds, and blocks can be short.
fn update_settings(shared: &Shared, ends: &mut AudioEnds, mixer: &mut Mixer) {
    let changed = shared.changes.take();
    let rules_changed = ends.rules.update();
    if changed.has_mix() {
        let settings = mixer.settings_mut();
        *settings = shared.mix.settings();
        settings.meter_audibility = shared.meters.is_watched();
    }
    if changed.has_any_track() || rules_changed {
        let rules = ends.rules.output_buffer();
        for (track, settings) in mixer.track_settings_mut().iter_mut().enumerate() {
            if rules_changed || changed.has_track(track) {
                *settings = rules[track].with(&shared.tracks[track]);
            }
        }
    }
    if rules_changed || changed.has_mix() {
        mixer.set_edits(ends.rules.output_buffer().iter().map(|rules| &rules.edits));
    }
}
