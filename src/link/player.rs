//! One track of a linked mix, or its master, on an audio thread.

use std::ops::Range;
use std::sync::Mutex;

use super::hub::Hub;
use super::messages::{PlayerEnds, Report, Word};
use crate::audio::{Channels, Input, Output, SAMPLE_RATES_HZ};
use crate::conditions::{Conditions, Phase};
use crate::decide::Rule;
use crate::dsp::dispatch::{Instructions, dispatch};
use crate::dsp::pitch::PitchFinder;
use crate::dsp::smoothing::approach;
use crate::master::{Crossfade, Master, OutputMeter, OutputReading};
use crate::measure::Analyser;
use crate::messages::{TrackId, TrackSummary};
use crate::mixer::clock::{Clock, Job, TURNS};
use crate::mixer::overhear;
use crate::render::{Bank, Scratch};
use crate::settings::{Learning, Monitor};
use crate::time::{GLIDE_PER_HOP, RECORDED_HOPS, hop_frames};
use crate::track::Track;

/// Positions pass through seconds or beats in some hosts, and come back rounded.
const POSITION_SLACK_FRAMES: u64 = 2;
/// The meters and what is saved are renewed about as often as a window is drawn.
const HOPS_PER_STANDING: i64 = 3;

/// The host's parameters, which do not go by way of the hub.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Switches {
    /// The mix's mode.
    pub learning: Learning,
    /// Whether this track passes untouched.
    pub is_bypassed: bool,
    /// Whether it hears the whole mix, and only limits and meters it.
    pub is_master: bool,
}

/// Only [`Player::new`] allocates, and no other method waits.
pub struct Player {
    instructions: Instructions,
    ends: PlayerEnds,
    /// The switches that are asked for, and those in force with the word of that edition.
    pub switches: Switches,
    adopted: Option<(Switches, u64)>,
    conditions: Conditions,
    clock: Clock,
    /// The next frame's place on the timeline, and the place that the host last gave.
    position: i64,
    given_position: Option<i64>,
    /// Whether that count came from the host, and has run unbroken through this round.
    is_in_step: bool,
    is_round_whole: bool,
    has_spectrum: bool,
    has_played: bool,
    turn: usize,
    track: Track,
    bank: Bank,
    analyser: Analyser,
    pitch_finder: PitchFinder,
    scratch: Box<Scratch>,
    master: Box<Master>,
    meter: OutputMeter,
    crossfade: Crossfade,
}

impl Player {
    /// The player of the seat with this `id`, in place of any before it. A rate beyond the engine's
    /// range is taken as the nearest within it.
    pub fn new(
        hub: &mut Hub,
        id: u64,
        channels: Channels,
        sample_rate_hz: f32,
        most_frames: usize,
    ) -> Option<Self> {
        let sample_rate_hz = sample_rate_hz
            .max(*SAMPLE_RATES_HZ.start())
            .min(*SAMPLE_RATES_HZ.end());
        let (ends, hop_frames) = (
            hub.connect(id, sample_rate_hz, most_frames)?,
            hop_frames(sample_rate_hz),
        );
        let mut track = Track::new(TrackId(0), channels, sample_rate_hz, hop_frames);
        track.recall(&ends.lessons.output_buffer().record);
        Some(Self {
            instructions: Instructions::best(),
            ends,
            switches: Switches::default(),
            adopted: None,
            conditions: Conditions::new(sample_rate_hz),
            clock: Clock::new(hop_frames, TURNS),
            position: 0,
            given_position: None,
            is_in_step: false,
            is_round_whole: false,
            has_spectrum: false,
            has_played: false,
            turn: 0,
            track,
            bank: Bank::lone(sample_rate_hz, channels),
            analyser: Analyser::new(sample_rate_hz, RECORDED_HOPS * hop_frames),
            pitch_finder: PitchFinder::new(),
            scratch: Box::default(),
            master: Box::new(Master::new(sample_rate_hz)),
            meter: OutputMeter::new(sample_rate_hz),
            crossfade: Crossfade::default(),
        })
    }

    /// Clears the filters, as after a jump in the audio. Keeps what was learned.
    pub fn rewind(&mut self) {
        self.clock.rewind();
        self.bank.clear();
        self.master.clear();
        self.meter.clear();
        self.track.rewind();
        (self.position, self.given_position, self.is_in_step) = (0, None, false);
        (self.crossfade, self.is_round_whole) = Default::default();
        self.conditions.phase = Phase::Starting;
    }

    /// Follows the host's transport, which is at `position` if it is rolling. Otherwise time runs free.
    pub fn follow(&mut self, position: Option<i64>) {
        // Some hosts give one position for every block.
        let before = std::mem::replace(&mut self.given_position, position);
        let Some(position) = position.filter(|_| position != before) else {
            return;
        };
        if !self.is_in_step || position.abs_diff(self.position) > POSITION_SLACK_FRAMES {
            self.clock.seek(position);
            (self.position, self.is_in_step, self.is_round_whole) = (position, true, false);
        }
    }

    /// Plays one block, as long as the shorter side of `out`.
    pub fn process(&mut self, input: Input, mut out: Output, hub: &Mutex<Hub>) {
        let frames = out.left.len().min(out.right.len());
        if self.conditions.phase == Phase::Starting && frames > 0 {
            self.start();
        }
        let mut done = 0;
        while done < frames {
            let chunk = self.clock.next_chunk(done..frames);
            self.run_chunk(&input, &mut out, chunk.clone());
            done = chunk.end;
            self.clock.advance(chunk.len());
            self.position = self.position.wrapping_add(chunk.len() as i64);
            self.do_due_jobs();
            if self.clock.frames_left_in_hop() == 0 {
                self.end_hop(hub);
            }
        }
    }

    fn is_master(&self) -> bool {
        self.adopted.is_some_and(|(switches, _)| switches.is_master)
    }

    /// The meter is left out unless something rests on it.
    fn is_metered(&self) -> bool {
        self.is_master() || self.conditions.mix.monitor == Monitor::Compare
    }

    fn start(&mut self) {
        self.take_word();
        for _ in 0..2 {
            self.track.learn(&self.conditions);
            Rule::between_passes(Phase::Starting).for_each(|_| self.track.steer(&self.conditions));
        }
        self.set_controls();
        self.conditions.phase = self.conditions.mixing_phase();
    }

    fn run_chunk(&mut self, input: &Input, out: &mut Output, chunk: Range<usize>) {
        let (at, is_master, is_metered) =
            (self.clock.position(), self.is_master(), self.is_metered());
        let (master, [left, right]) = (&mut *self.master, out.part(chunk.clone()));
        let mut out = Output::new(left, right);
        // The master's frames go out as they are, so they must not hold the lone bank's copy.
        let inputs = [*input, if is_master { Input::default() } else { *input }];
        dispatch!(self.instructions, simd => {
            let frames = self.bank.admit(simd, &inputs, chunk.clone(), &self.conditions.mix.stages);
            if !is_metered && master.only_adds() {
                return self.bank.render_alone(simd, &mut out, &mut self.scratch, at);
            }
            master.begin_chunk(chunk.len());
            if is_master {
                master.mix.frames[..frames.len()].copy_from_slice(frames);
                master.plain.frames[..frames.len()].copy_from_slice(frames);
            } else {
                self.bank.render(simd, chunk.len(), master, &mut self.scratch, at);
            }
            master.process(simd, &mut out, at);
            if is_metered {
                self.meter.add(simd, master.mix.sides(), master.plain.sides(), [out.left, out.right]);
            }
        });
        overhear(
            &mut self.track,
            input,
            chunk,
            &self.clock,
            &mut self.pitch_finder,
        );
    }

    fn do_due_jobs(&mut self) {
        while let Some(job) = self.clock.next_job() {
            match job {
                Job::Rule(rule) if rule == Rule::at(0) => self.track.learn(&self.conditions),
                Job::Spectrum(turn) if turn == self.turn => {
                    let spectrum = self.track.analyse(
                        self.conditions.phase,
                        &mut self.analyser,
                        self.instructions,
                    );
                    // A spectrum that lacked its report would be taken for a later one's.
                    let is_wanted =
                        self.is_in_step && self.is_round_whole && !self.ends.reports.is_full();
                    if let Some(spectrum) = spectrum.filter(|_| is_wanted && !self.has_spectrum) {
                        self.has_spectrum = self.ends.spectra.push(spectrum.clone()).is_ok();
                    }
                }
                _ => {}
            }
        }
    }

    fn end_hop(&mut self, hub: &Mutex<Hub>) {
        let hop_frames = self.clock.position().hop_frames;
        let hop = self.position.wrapping_sub(1).div_euclid(hop_frames as i64);
        let output = self.measure(hop_frames);
        self.take_word();
        self.track.steer(&self.conditions);
        self.set_controls();
        // It is sent after steering, so that its gain goes with its level.
        let summary = if self.is_master() {
            TrackSummary::default()
        } else {
            self.track.summary(&self.conditions)
        };
        let has_spectrum = std::mem::take(&mut self.has_spectrum);
        // A full ring means that the hub is being rearranged, and one hop is no loss to it.
        self.ends
            .reports
            .push(Report {
                hop,
                summary,
                output,
                has_spectrum,
            })
            .ok();
        if let Ok(mut hub) = hub.try_lock() {
            hub.work(self.switches.learning);
        }
        if self.clock.next_hop() {
            self.track.begin_round(&self.conditions, self.clock.side());
            (self.is_round_whole, self.turn) = (true, self.ends.words.output_buffer().turn);
        }
        if hop % HOPS_PER_STANDING == 0 || !self.conditions.phase.learns() {
            self.publish();
        }
    }

    /// Returns its part of the mix's reading: a track knows the powers, and the master the peak.
    fn measure(&mut self, hop_frames: usize) -> OutputReading {
        let (readings, processed_powers) = self.bank.end_hop(hop_frames);
        let output = match self.is_metered() {
            true => self.meter.take(hop_frames, self.master.take_limiter_gain()),
            false => OutputReading::default(),
        };
        if self.is_master() {
            return OutputReading {
                mix_peak: output.mix_peak,
                ..OutputReading::default()
            };
        }
        self.has_played |= readings[0].peak > 0.0;
        self.track
            .measure(&self.conditions, &readings[0], processed_powers[0]);
        OutputReading {
            mix_peak: 0.0,
            ..output
        }
    }

    /// Takes up the hub's latest word, or goes on with the last.
    fn take_word(&mut self) {
        if self.ends.lessons.update() {
            self.track.recall(&self.ends.lessons.output_buffer().record);
        }
        let (word, switches): (&Word, _) = (self.ends.words.read(), self.switches);
        if self.adopted.replace((switches, word.edition)) != self.adopted {
            let mut mix = word.mix;
            mix.learning = switches.learning;
            mix.monitor = match switches {
                Switches {
                    is_bypassed: true, ..
                } => Monitor::Bypass,
                Switches {
                    is_master: true, ..
                } => Monitor::Mix,
                _ => mix.monitor,
            };
            self.conditions.adopt(&mix);
            (self.track.settings, self.master.is_limiting) = (word.settings, switches.is_master);
        }
        let (mut targets, at_once) = (word.targets, self.conditions.phase.jumps());
        let mut master_db = self.track.targets.master_db;
        approach(
            &mut master_db,
            targets.master_db,
            if at_once { 1.0 } else { GLIDE_PER_HOP },
        );
        targets.master_db = master_db;
        targets.delay_frames = (word.delay_s * self.conditions.sample_rate_hz).round() as usize;
        if at_once || switches.learning == Learning::Freeze {
            targets.others_power = 0.0;
        }
        self.track.take_targets(self.conditions.phase, targets);
    }

    fn set_controls(&mut self) {
        let (at_once, output) = (
            self.conditions.phase.jumps(),
            &self.ends.words.output_buffer().output,
        );
        self.master.set(
            self.crossfade
                .update(self.conditions.mix.monitor, output, at_once),
            at_once,
        );
        self.bank
            .strips
            .set([self.track.controls()].into_iter(), at_once);
    }

    fn publish(&mut self) {
        let master = self.is_master().then(|| self.meter.status());
        let standing = self.ends.standing.input_buffer_mut();
        standing.lesson.loads = self.ends.lessons.output_buffer().loads;
        self.track.remember(&mut standing.lesson.record);
        standing.track = self.track.status(&self.conditions, &self.bank, 0);
        (standing.master, standing.has_played) = (master, self.has_played);
        self.ends.standing.publish();
    }
}
