//! What the mixer did to each track, noted ten times a second and summed up in fixed memory.

use mixwright::units::{SILENCE_DB, lufs_to_power, power_to_lufs};
use mixwright::{Activity, Mixer, TrackStatus};

use super::findings::{Findings, TimedFinding};
use crate::feed::{Feed, HOPS_PER_LOG};
use mixwright::mastering::GatedLoudness;

/// A timeline has no more points than this, however long the song: about one for every two pixels.
pub(crate) const MOST_MOMENTS: u64 = 400;

/// What was done to one track.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TrackSummary {
    /// The track's name.
    pub name: String,
    /// The engine's account of the track when it last played, or at the end if it never did.
    pub status: TrackStatus,
    /// What was found in it, at any time.
    pub findings: Vec<TimedFinding>,
    /// When it first plays, or 0 if it never does.
    pub entry_s: f32,
    /// Its integrated loudness as recorded, unless it is silent.
    pub input_lufs: Option<f32>,
    /// Its loudness relative to all the tracks together, as recorded.
    pub input_level_lu: Option<f32>,
    /// Its loudness in the mix, relative to the mix, unless it is silent there.
    pub level_lu: Option<f32>,
    /// Its mean gain while it plays, before the master.
    pub gain_db: f32,
    /// Its mean position while it plays, from −1 (left) to 1 (right).
    pub pan: f32,
    /// Its compressor's mean gain reduction while it plays.
    pub compression_db: f32,
    /// The most that the de-esser took off its sibilants.
    pub deessed_db: f32,
    /// The most that was taken off its peaks.
    pub tamed_db: f32,
    /// The share of its playing time for which the user's gain limits kept it from its level.
    pub limited_share: f32,
    /// The deepest cut that it got to unmask another track, as a positive number.
    pub unmasking_db: f32,
    /// The mean share of its loudness that the others leave it, if masking was measured.
    pub audibility: Option<f32>,
    /// For each track, the share of this one's sounding time for which that is its chief masker.
    pub masked_by: Vec<f32>,
    /// Whether its input ever reached full scale.
    pub clipped: bool,
    /// Whether its input ever held absurd samples.
    pub faulty: bool,
    /// The song in equal parts.
    pub timeline: Vec<Moment>,
}

/// One track during a short part of the song.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moment {
    /// Its mean gain, if it played.
    pub gain_db: Option<f32>,
    /// Its loudness in the mix, before the mix was brought to its target.
    pub output_lufs: f32,
}

/// Sums over some of the times at which notes were taken.
#[derive(Clone, Copy, Default)]
struct Sums {
    notes: f64,
    output_power: f64,
    playing: f64,
    gain_db: f64,
    pan: f64,
    compression_db: f64,
    limited: f64,
}

impl Sums {
    fn add(&mut self, status: &TrackStatus) {
        self.notes += 1.0;
        self.output_power += f64::from(lufs_to_power(status.output_lufs));
        if status.activity == Activity::Playing {
            self.playing += 1.0;
            self.gain_db += f64::from(status.gain_db);
            self.pan += f64::from(status.pan);
            self.compression_db += f64::from(status.compressor.reduction_db);
            self.limited += f64::from(status.limited);
        }
    }

    fn mean_while_playing(&self, sum: f64) -> Option<f32> {
        (self.playing > 0.0).then(|| (sum / self.playing) as f32)
    }

    fn moment(&self) -> Moment {
        Moment {
            gain_db: self.mean_while_playing(self.gain_db),
            output_lufs: power_to_lufs((self.output_power / self.notes) as f32).max(SILENCE_DB),
        }
    }
}

/// Notes on how a track was heard, while it sounded.
#[derive(Clone, Default)]
struct Masking {
    notes: u32,
    audibility: f64,
    by_track: Vec<u32>,
    deepest_cut_db: f32,
}

impl Masking {
    fn add(&mut self, status: &TrackStatus) {
        self.deepest_cut_db = self.deepest_cut_db.max(status.unmasking_db);
        if let Some(audibility) = status.audibility {
            self.notes += 1;
            self.audibility += f64::from(audibility);
            if let Some(masker) = status.masked_by {
                self.by_track[masker] += 1;
            }
        }
    }

    fn audibility(&self) -> Option<f32> {
        (self.notes > 0).then(|| (self.audibility / f64::from(self.notes)) as f32)
    }

    fn shares(&self) -> Vec<f32> {
        let share = |&notes: &u32| notes as f32 / self.notes.max(1) as f32;
        self.by_track.iter().map(share).collect()
    }
}

/// Whether a track has carried music yet.
pub(super) fn has_played(status: &TrackStatus) -> bool {
    matches!(status.activity, Activity::Playing | Activity::Resting)
}

#[derive(Clone, Default)]
struct TrackLog {
    findings: Findings,
    entry_s: Option<f32>,
    masking: Masking,
    status: TrackStatus,
    input: GatedLoudness,
    output: GatedLoudness,
    whole: Sums,
    parts: Vec<Sums>,
    deessed_db: f32,
    tamed_db: f32,
    clipped: bool,
    faulty: bool,
}

impl TrackLog {
    fn note(&mut self, status: TrackStatus, part: usize) {
        self.input.add_lufs(status.input_lufs);
        self.output.add_lufs(status.output_lufs);
        self.whole.add(&status);
        self.masking.add(&status);
        self.parts.resize_with(part + 1, Sums::default);
        self.parts[part].add(&status);
        self.deessed_db = self.deessed_db.max(status.deessed_db);
        self.tamed_db = self.tamed_db.max(status.tamed_db);
        self.clipped |= status.clipping;
        self.faulty |= status.faulty;
        // Noise may pass for playing until it is known.
        if status.activity == Activity::NoiseOnly {
            self.whole = Sums::default();
        }
        // The summary tells of a fall wherever in the song it was.
        let turned_down_db = status.turned_down_db.max(self.status.turned_down_db);
        if status.activity == Activity::Playing || self.whole.playing == 0.0 {
            self.status = status;
        }
        self.status.turned_down_db = turned_down_db;
    }

    fn summary(&self, name: &str, sum_lufs: Option<f32>, mix_lufs: Option<f32>) -> TrackSummary {
        let mean = |sum| self.whole.mean_while_playing(sum);
        let relative = |own: Option<f32>, whole: Option<f32>| Some(own? - whole?);
        TrackSummary {
            name: name.to_owned(),
            status: self.status,
            findings: self.findings.list(),
            entry_s: self.entry_s.unwrap_or(0.0),
            input_lufs: self.input.lufs(),
            input_level_lu: relative(self.input.lufs(), sum_lufs),
            level_lu: relative(self.output.lufs(), mix_lufs),
            gain_db: mean(self.whole.gain_db).unwrap_or(self.status.gain_db),
            pan: mean(self.whole.pan).unwrap_or(self.status.pan),
            compression_db: mean(self.whole.compression_db).unwrap_or(0.0),
            deessed_db: self.deessed_db,
            tamed_db: self.tamed_db,
            limited_share: mean(self.whole.limited).unwrap_or(0.0),
            unmasking_db: self.masking.deepest_cut_db,
            audibility: self.masking.audibility(),
            masked_by: self.masking.shares(),
            clipped: self.clipped,
            faulty: self.faulty,
            timeline: self.parts.iter().map(Sums::moment).collect(),
        }
    }
}

/// Notes on a whole mix.
pub(super) struct Log {
    tracks: Vec<TrackLog>,
    all_inputs: GatedLoudness,
    sample_rate_hz: f32,
    note_frames: u64,
    frames: u64,
    /// The engine's own limiter at its deepest.
    pub limiter_db: f32,
}

impl Log {
    pub fn new(feed: &Feed, mixer: &Mixer) -> Self {
        let track = |status| TrackLog {
            status,
            masking: Masking {
                by_track: vec![0; feed.tracks.len()],
                ..Masking::default()
            },
            ..TrackLog::default()
        };
        Self {
            tracks: mixer.track_statuses().map(track).collect(),
            all_inputs: GatedLoudness::default(),
            note_frames: (HOPS_PER_LOG * mixer.hop_frames()) as u64,
            frames: feed.frames,
            sample_rate_hz: feed.sample_rate_hz as f32,
            limiter_db: 0.0,
        }
    }

    /// Takes notes if they are due, now that `mixer` has processed `frames_done` frames.
    pub fn note(&mut self, mixer: &Mixer, frames_done: u64) {
        if !frames_done.is_multiple_of(self.note_frames) && frames_done < self.frames {
            return;
        }
        let note_count = self.frames.div_ceil(self.note_frames);
        let note = frames_done.div_ceil(self.note_frames) - 1;
        let part = note * note_count.min(MOST_MOMENTS) / note_count;
        let mut input_power = 0.0;
        for (track, status) in self.tracks.iter_mut().zip(mixer.track_statuses()) {
            input_power += lufs_to_power(status.input_lufs);
            let now_s = frames_done as f32 / self.sample_rate_hz;
            track.findings.note(&status, now_s);
            track.entry_s = match status.activity {
                Activity::NoiseOnly => None,
                activity => track
                    .entry_s
                    .or((activity == Activity::Playing).then_some(now_s)),
            };
            track.note(status, part as usize);
        }
        self.all_inputs.add_power(input_power);
        self.limiter_db = self.limiter_db.max(mixer.status().limiter_db);
    }

    /// `mix_lufs` is the loudness of the engine's output.
    pub fn summaries(&self, feed: &Feed, mix_lufs: Option<f32>) -> Vec<TrackSummary> {
        let sum_lufs = self.all_inputs.lufs();
        let tracks = self.tracks.iter().zip(feed.tracks);
        tracks
            .map(|(log, track)| log.summary(track.name(), sum_lufs, mix_lufs))
            .collect()
    }
}
