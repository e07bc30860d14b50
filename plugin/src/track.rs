//! Mixwright Track, as a host sees it: one strip of a mix that its instances make together.

use std::sync::{Arc, LazyLock};

use mixwright::link::{LinkedProcessor, Seat, Switches};
use mixwright::{Channels, Input, Output};
use nice_plug::prelude::*;

use crate::entry::{Exported, PluginDescriptor, Windows};
use crate::host_line::{Errand, Notice};
use crate::layouts::main_bus_only;
use crate::link::{self, Beat, Instance, MixReceiver};
use crate::planner::Reminder;
use crate::restart::Restart;
use crate::unsaved::{Unsaved, has_sound};
use crate::{Mixwright, editor, state};

/// The bus is processed in place, so its input is set aside in pieces of this length.
const PIECE_FRAMES: usize = 512;

/// Projects store an index into this list, so new layouts go at the end.
const LAYOUTS: &[AudioIOLayout] = &[
    main_bus_only(2, 2, "Stereo"),
    main_bus_only(1, 2, "Mono to stereo"),
    main_bus_only(1, 1, "Mono"),
];

/// The plugin for one track, or for the master.
pub struct MixwrightTrack {
    instance: Arc<Instance>,
    receiver: MixReceiver,
    player: Option<Box<LinkedProcessor>>,
    channels: Channels,
    sample_rate_hz: f32,
    restart: Restart,
    unsaved: Unsaved,
    reminder: Reminder,
    /// The latency that the host was last told of.
    latency_frames: usize,
    /// The input, and the right side of an output that has none.
    aside: Box<[[f32; PIECE_FRAMES]; 3]>,
}

impl Default for MixwrightTrack {
    fn default() -> Self {
        let (instance, receiver) = Instance::new();
        Self {
            instance,
            receiver,
            player: None,
            channels: Channels::Stereo,
            sample_rate_hz: 0.0,
            restart: Restart::default(),
            unsaved: Unsaved::default(),
            reminder: Reminder::default(),
            latency_frames: 0,
            aside: Box::new([[0.0; PIECE_FRAMES]; 3]),
        }
    }
}

impl Drop for MixwrightTrack {
    fn drop(&mut self) {
        self.instance.leave();
    }
}

impl MixwrightTrack {
    /// Its side of the link.
    pub fn instance(&self) -> &Arc<Instance> {
        &self.instance
    }

    /// Gets ready for one of its layouts, keeping what was learned.
    pub fn prepare(&mut self, layout: &AudioIOLayout, config: &BufferConfig) -> bool {
        let is_stereo = |channels: Option<NonZeroU32>| channels.is_some_and(|it| it.get() > 1);
        self.channels = if is_stereo(layout.main_input_channels) {
            Channels::Stereo
        } else {
            Channels::Mono
        };
        self.sample_rate_hz = config.sample_rate;
        self.restart = Restart::new(config.sample_rate, config.max_buffer_size as usize);
        let can_pan = is_stereo(layout.main_output_channels);
        self.finish_planning();
        self.player = self
            .instance
            .activate(self.channels, can_pan, config)
            .map(Box::new);
        self.player.is_some()
    }

    /// How late its output is. Only a master has any latency.
    pub fn latency_frames(&mut self) -> usize {
        self.player.as_mut().map_or(0, |player| {
            player.switches.seat = self.instance.seat();
            player.latency_frames()
        })
    }

    /// Most hosts stop or start a plugin before a bounce, and may wait while they do.
    fn finish_planning(&self) {
        if self.reminder.has_rolled() {
            self.instance.finish_planning();
        }
    }

    /// Plays a block in place, at the transport's `position` if that rolls.
    pub fn play(&mut self, channels: &mut [&mut [f32]], position: Option<i64>) {
        let inputs = if self.channels == Channels::Stereo {
            2
        } else {
            1
        };
        let has_sound = has_sound(&channels[..inputs.min(channels.len())]);
        self.receiver.update();
        let (Some(player), Some(tuning), [first, rest @ ..]) = (
            &mut self.player,
            self.receiver.output_buffer_mut(),
            channels,
        ) else {
            return;
        };
        if self.restart.is_due(position, first.len()) {
            player.rewind();
        }
        if has_sound || position.is_some() {
            tuning.note(Beat {
                position,
                frames: first.len(),
                sample_rate_hz: self.sample_rate_hz,
            });
        }
        self.instance.follow_mode(tuning);
        let (shared, seconds) = (&tuning.shared, first.len() as f32 / self.sample_rate_hz);
        if (self.unsaved).note(shared.mode(), position.is_some(), has_sound, seconds) {
            self.instance.host_line.note(Notice::ProjectChanged);
        }
        player.switches = Switches {
            learning: shared.mode(),
            is_bypassed: self.instance.switches.bypass.value(),
            seat: self.instance.seat(),
        };
        player.follow(position);
        let mut second = rest.first_mut().map(|side| side.chunks_mut(PIECE_FRAMES));
        for left in first.chunks_mut(PIECE_FRAMES) {
            let [left_in, right_in, spare] =
                self.aside.each_mut().map(|side| &mut side[..left.len()]);
            let own_right = second
                .as_mut()
                .and_then(Iterator::next)
                .filter(|it| it.len() == left.len());
            let (is_mono_out, right) = (own_right.is_none(), own_right.unwrap_or(spare));
            left_in.copy_from_slice(left);
            right_in.copy_from_slice(right);
            let input = match self.channels {
                Channels::Stereo => Input::stereo(left_in, right_in),
                _ => Input::mono(left_in),
            };
            player.process(input, Output::new(left, right), &shared.hub);
            if is_mono_out {
                fold(left, right, player.switches.seat == Seat::Master);
            }
            self.restart
                .note_output([left[left.len() - 1], right[left.len() - 1]]);
        }
        let (mode, bell) = (player.switches.learning, &tuning.planners_bell);
        self.reminder
            .note(&shared.planner, bell, mode, position.is_some(), seconds);
    }
}

/// Undoes the pan law, by which a track in the centre is 3 dB down on each side. A master has none.
fn fold(left: &mut [f32], right: &[f32], is_master: bool) {
    let gain = if is_master {
        0.5
    } else {
        std::f32::consts::FRAC_1_SQRT_2
    };
    left.iter_mut()
        .zip(right)
        .for_each(|(left, right)| *left = gain * (*left + right));
}

impl Plugin for MixwrightTrack {
    const NAME: &'static str = "Mixwright Track";
    const VENDOR: &'static str = Mixwright::VENDOR;
    const URL: &'static str = Mixwright::URL;
    const EMAIL: &'static str = Mixwright::EMAIL;
    const VERSION: &'static str = Mixwright::VERSION;
    const AUDIO_IO_LAYOUTS: &'static [AudioIOLayout] = LAYOUTS;

    type Editor = Windows;
    type SysExMessage = ();
    type BackgroundTask = Errand;

    fn task_executor(&mut self) -> TaskExecutor<Self> {
        Box::new(|errand| errand())
    }

    fn params(&self) -> Arc<dyn Params> {
        self.instance.clone()
    }

    fn editor(&mut self, executor: AsyncExecutor<Self>) -> Option<Self::Editor> {
        self.instance.host_line.equip(self, executor);
        Some(Windows::new(editor::Editor::linked(self.instance.clone())))
    }

    fn filter_state(state: &mut PluginState) {
        state::repair_params(state, &link::Switches::default());
        // The mode comes with the mix. Set before that, it would reach the mix that the instance is leaving.
        state.params.remove("mode");
    }

    fn activate(
        &mut self,
        layout: &AudioIOLayout,
        config: &BufferConfig,
        context: &mut impl ActivateContext<Self>,
    ) -> bool {
        let is_ready = self.prepare(layout, config);
        self.latency_frames = self.latency_frames();
        context.set_latency_samples(self.latency_frames as u32);
        is_ready
    }

    fn deactivate(&mut self) {
        self.finish_planning();
        if self.unsaved.take() {
            self.instance.host_line.tell(Notice::ProjectChanged);
        }
    }

    fn reset(&mut self) {
        self.restart.request();
    }

    fn process(
        &mut self,
        main: &mut Buffer,
        _: &mut AuxiliaryBuffers,
        context: &mut impl ProcessContext<Self>,
    ) -> ProcessStatus {
        let transport = context.transport();
        let position = transport.pos_samples().filter(|_| transport.playing);
        self.play(main.as_slice(), position);
        let latency_frames = self.latency_frames();
        if std::mem::replace(&mut self.latency_frames, latency_frames) != latency_frames {
            context.set_latency_samples(latency_frames as u32);
        }
        // A host that put it to sleep in silence would keep the others waiting for it.
        ProcessStatus::KeepAlive
    }
}

impl Exported for MixwrightTrack {
    fn descriptor() -> &'static PluginDescriptor {
        static DESCRIPTOR: LazyLock<PluginDescriptor> =
            LazyLock::new(PluginDescriptor::for_plugin::<MixwrightTrack>);
        &DESCRIPTOR
    }

    const TAIL_S: f64 = Mixwright::TAIL_S;

    /// Parameters are saved first, so a mode that was set on another instance must have arrived.
    fn before_saving() {
        link::catch_up();
    }
}

impl ClapPlugin for MixwrightTrack {
    const CLAP_ID: &'static str = "org.mixwright.track";
    const CLAP_DESCRIPTION: Option<&'static str> =
        Some("Put it on every track, and they mix themselves");
    const CLAP_MANUAL_URL: Option<&'static str> = None;
    const CLAP_SUPPORT_URL: Option<&'static str> = None;
    const CLAP_FEATURES: &'static [ClapFeature] = &[
        ClapFeature::AudioEffect,
        ClapFeature::Mixing,
        ClapFeature::Stereo,
        ClapFeature::Mono,
    ];
}

impl Vst3Plugin for MixwrightTrack {
    const VST3_CLASS_ID: [u8; 16] = *b"MixwrightOnTrack";
    const VST3_SUBCATEGORIES: &'static [Vst3SubCategory] =
        &[Vst3SubCategory::Fx, Vst3SubCategory::Tools];
}
