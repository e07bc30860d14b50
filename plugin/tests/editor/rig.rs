//! The editor in a test harness, and the plugin playing tones or a recording.

use std::f64::consts::TAU;
use std::sync::Arc;

use crossbeam_channel::Receiver;
use egui::Vec2;
use mixwright::song::SongView;
use mixwright::{Channels, Input, Output};
use mixwright_plugin::editor::{Bus, DEFAULT_SIZE, Editor};
use mixwright_plugin::host_line::Notice;
use mixwright_plugin::{Processor, Shared};

use crate::raw_session::{self, RATE_HZ};
use crate::script::{Script, Scripted, planned_song};
use crate::test_host::TestHost;
use crate::user::{self, User, Window};

/// A steady tone on one input.
#[derive(Clone, Copy)]
pub struct Tone {
    pub hz: f64,
    pub peak: f64,
}

pub fn tones(count: usize) -> Vec<Tone> {
    let tone = |index| Tone {
        hz: 500.0 + 170.0 * index as f64,
        peak: 0.1,
    };
    (0..count).map(tone).collect()
}

pub struct Rig {
    pub ui: Window,
    pub host: Arc<TestHost>,
    pub shared: Arc<Shared>,
    pub tones: Vec<Tone>,
    /// Stereo tracks that play round and round, on the inputs after the tones.
    pub recording: Vec<[Vec<f32>; 2]>,
    /// Whether the host gives its position.
    pub is_rolling: bool,
    script: Script,
    processor: Processor,
    frames_played: usize,
}

impl Rig {
    /// The console at its default size, after `tracks` tones have played for a while.
    pub fn playing(tracks: usize) -> Self {
        let mut rig = Self::new(tones(tracks), DEFAULT_SIZE);
        rig.play(2);
        rig
    }

    /// The timeline of a planned song of `tracks` tones.
    pub fn with_song(tracks: usize) -> Self {
        let mut rig = Self::playing(tracks);
        *rig.script.lock().unwrap() = Some(planned_song(tracks));
        rig.click("Page: Song");
        rig
    }

    pub fn rewrite_song(&mut self, change: impl FnOnce(&mut SongView)) {
        change(self.script.lock().unwrap().as_mut().unwrap());
        self.ui.run_steps(2);
    }

    /// What the host is told from now on.
    pub fn listen(&self) -> Receiver<Notice> {
        let (sender, notices) = crossbeam_channel::unbounded();
        let listener = Box::new(move |notice| _ = sender.send(notice));
        self.shared.host_line.connect(Some(listener));
        notices
    }

    /// The console with the raw session routed and named, before any of it has played.
    pub fn raw_session() -> Self {
        let mut rig = Self::new(Vec::new(), DEFAULT_SIZE);
        (rig.processor.activate(RATE_HZ as f32, Channels::Stereo)).unwrap();
        rig.recording = raw_session::tracks();
        for (track, name) in raw_session::NAMES.into_iter().enumerate() {
            rig.shared.sheet.set_name(track, name);
        }
        rig
    }

    pub fn new(tones: Vec<Tone>, size: Vec2) -> Self {
        let mut processor = Processor::default();
        processor.activate(RATE_HZ as f32, Channels::Mono).unwrap();
        let (shared, host) = (processor.shared().clone(), Arc::new(TestHost::default()));
        let script = Script::default();
        let editor = Editor::over(Scripted(Bus::new(shared.clone()), script.clone()));
        let mut ui = user::open(editor, host.clone(), size);
        ui.click("Page: Console");
        Self {
            ui,
            host,
            shared,
            tones,
            recording: Vec::new(),
            is_rolling: false,
            script,
            processor,
            frames_played: 0,
        }
    }

    /// Plays on, and returns the last second of the mix, left and right.
    pub fn play(&mut self, seconds: usize) -> [Vec<f32>; 2] {
        let [mut left, mut right] = [vec![0.0; RATE_HZ], vec![0.0; RATE_HZ]];
        for _ in 0..seconds {
            let frames = self.frames_played..self.frames_played + RATE_HZ;
            let render = |tone: &Tone| {
                let sample =
                    |frame| (tone.peak * phase(tone.hz, frame).sin()).clamp(-1.0, 1.0) as f32;
                frames.clone().map(sample).collect()
            };
            let tracks: Vec<Vec<f32>> = self.tones.iter().map(render).collect();
            let mut inputs: Vec<_> = tracks.iter().map(|track| Input::mono(track)).collect();
            inputs.extend(self.recording.iter().map(|[left, right]| {
                let start = frames.start % left.len();
                Input::stereo(&left[start..][..RATE_HZ], &right[start..][..RATE_HZ])
            }));
            // An open editor takes its readings as the audio goes by.
            for start in (0..RATE_HZ).step_by(RATE_HZ / 10) {
                let block = start..start + RATE_HZ / 10;
                let part = |side| side_of(side, block.clone());
                let inputs = Vec::from_iter(
                    inputs
                        .iter()
                        .map(|it| Input::stereo(part(it.left), part(it.right))),
                );
                let position = (frames.start + start) as i64;
                self.processor.follow(self.is_rolling.then_some(position));
                let mix = Output::new(&mut left[block.clone()], &mut right[block]);
                self.processor.process(&inputs, mix, &mut []);
                self.shared.meters.latest();
            }
            self.frames_played = frames.end;
        }
        self.ui.run_steps(2);
        [left, right]
    }

    /// Stops the transport and the tones, and waits for the plan.
    pub fn stop(&mut self) {
        self.is_rolling = false;
        self.tones.clear();
        self.play(1);
        self.processor.finish_planning();
        self.ui.run_steps(2);
    }

    /// Plays on, and returns how far the first track stands above the second in the mix.
    pub fn balance_db(&mut self, seconds: usize) -> f64 {
        let mix = self.play(seconds);
        let power = |tone: Tone| mix.iter().map(|side| power_at(tone.hz, side)).sum::<f64>();
        10.0 * (power(self.tones[0]) / power(self.tones[1])).log10()
    }
}

impl User for Rig {
    fn window(&self) -> &Window {
        &self.ui
    }

    fn window_mut(&mut self) -> &mut Window {
        &mut self.ui
    }
}

fn phase(hz: f64, frame: usize) -> f64 {
    TAU * hz * frame as f64 / RATE_HZ as f64
}

/// One bin of a Fourier transform.
fn power_at(hz: f64, samples: &[f32]) -> f64 {
    let correlate = |wave: fn(f64) -> f64| {
        let products = samples
            .iter()
            .enumerate()
            .map(|(frame, &x)| f64::from(x) * wave(phase(hz, frame)));
        products.sum::<f64>()
    };
    correlate(f64::sin).powi(2) + correlate(f64::cos).powi(2)
}

fn side_of(side: &[f32], block: std::ops::Range<usize>) -> &[f32] {
    side.get(block).unwrap_or_default()
}
