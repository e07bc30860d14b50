//! One frame's work, in jobs of a few microseconds each.

use super::group::{Group, Sones, Totals};
use super::recorder::{Format, Recorder};
use super::spectrometer::{Spectrometer, WINDOWS};
use crate::dsp::frame::{Frame, PAIRS};
use crate::dsp::lanes::{LANES, Lanes};
use crate::loudness::hearing::cochlea::{COVERED_CAMS, Cochlea, Scene};
use crate::loudness::hearing::resolution::Grid;
use crate::settings::Field;

/// The live resolution: the width of the spectrum's bands, and the number of channels.
pub const BAND_CAMS: f32 = 1.0;
const CHANNEL_COUNT: usize = 25;

#[derive(Clone, Copy)]
enum Job {
    Spectrum { bank: usize, window: usize },
    Sum,
    Alone { group: usize, ear: usize },
    InMix { group: usize, ear: usize },
    Leads { group: usize, ear: usize },
}

/// Everything that the jobs read and write.
pub struct Workshop {
    pub recorders: Vec<Recorder>,
    /// Each bank's power in each component, and where each track lies among them.
    pub spectra: Vec<Vec<Frame>>,
    pub slots: Vec<usize>,
    pub groups: Vec<Group>,
    /// The leads' instantaneous loudness in quiet, or zero if this frame does not hear them.
    pub leads_in_quiet: f32,
    spectrometer: Option<Spectrometer>,
    cochlea: Cochlea,
    scene: Scene,
    totals: [Totals; 2],
    jobs: Vec<Job>,
    jobs_done: usize,
    field: Field,
    hears_leads: bool,
}

impl Workshop {
    pub fn new(sample_rate_hz: Option<f32>, track_count: usize) -> Self {
        let (format, grid) = (sample_rate_hz.map(Format::new), Grid::bands(BAND_CAMS));
        let components_hz = grid.components_hz();
        let cochlea = Cochlea::new(&components_hz, COVERED_CAMS, CHANNEL_COUNT);
        let groups = 0..track_count.div_ceil(LANES);
        let bank_count = track_count.div_ceil(PAIRS);
        let of_bank = |bank| (0..WINDOWS).map(move |window| Job::Spectrum { bank, window });
        let recorders = format.map_or(Vec::new(), |format| vec![Recorder::new(format); bank_count]);
        let mut jobs: Vec<_> = (0..recorders.len()).flat_map(of_bank).collect();
        jobs.push(Job::Sum);
        for (group, ear) in groups.clone().flat_map(|group| [(group, 0), (group, 1)]) {
            jobs.extend([
                Job::Alone { group, ear },
                Job::InMix { group, ear },
                Job::Leads { group, ear },
            ]);
        }
        Self {
            recorders,
            spectra: vec![vec![Frame::default(); components_hz.len()]; bank_count],
            slots: (0..track_count).collect(),
            groups: groups
                .map(|_| Group::new(components_hz.len(), CHANNEL_COUNT))
                .collect(),
            leads_in_quiet: 0.0,
            spectrometer: format.map(|format| Spectrometer::new(format, &grid)),
            scene: cochlea.scene(),
            cochlea,
            totals: [(); 2].map(|()| Totals {
                mix: vec![0.0; components_hz.len()],
                leads: vec![0.0; components_hz.len()],
            }),
            jobs_done: jobs.len(),
            jobs,
            field: Field::default(),
            hears_leads: false,
        }
    }

    /// Starts on the frame that ends with the audio fed so far.
    pub fn begin(&mut self, field: Field, hears_leads: bool) {
        (self.field, self.hears_leads) = (field, hears_leads);
        (self.jobs_done, self.leads_in_quiet) = (0, 0.0);
        self.recorders.iter_mut().for_each(Recorder::mark);
        for group in &mut self.groups {
            group.sones = Sones::default();
        }
    }

    /// Drops the recordings, and the frame in hand.
    pub fn clear(&mut self) {
        self.recorders.iter_mut().for_each(Recorder::clear);
        self.begin(self.field, false);
        self.jobs_done = self.jobs.len();
    }

    /// Does the jobs up to this share of the frame. Inlined in a kernel, their plain loops get its
    /// instructions.
    #[inline(always)]
    pub fn work(&mut self, share: f32) {
        let due = ((share * self.jobs.len() as f32) as usize).min(self.jobs.len());
        while self.jobs_done < due {
            self.run(self.jobs[self.jobs_done]);
            self.jobs_done += 1;
        }
    }

    #[inline(always)]
    fn run(&mut self, job: Job) {
        let Self {
            groups,
            totals,
            cochlea,
            scene,
            ..
        } = self;
        match job {
            Job::Spectrum { bank, window } => {
                let (recorder, spectra) = (&self.recorders[bank], &mut self.spectra[bank]);
                if window == 0 {
                    spectra.fill(Frame::default());
                }
                if let Some(spectrometer) =
                    self.spectrometer.as_mut().filter(|_| !recorder.was_empty)
                {
                    spectrometer.add(window, recorder, self.field, spectra);
                }
            }
            Job::Sum => self.sum(),
            Job::InMix { group, ear } if groups[group].is_silent() => groups[group].fade(ear),
            Job::Alone { group, .. } | Job::Leads { group, .. } if groups[group].is_silent() => {}
            Job::Leads { .. } if !self.hears_leads => {}
            Job::Alone { group, ear } => groups[group].hear_alone(ear, cochlea, scene),
            Job::InMix { group, ear } => {
                groups[group].hear_in_mix(ear, &totals[ear], cochlea, scene)
            }
            Job::Leads { group, ear } => {
                groups[group].hear_leads(ear, &totals[ear], cochlea, scene)
            }
        }
    }

    #[inline(always)]
    fn sum(&mut self) {
        for (group, slots) in self.groups.iter_mut().zip(self.slots.chunks(LANES)) {
            for (lane, slot) in slots.iter().enumerate() {
                group.take(lane, &self.spectra[slot / PAIRS], slot % PAIRS);
            }
        }
        for (ear, totals) in self.totals.iter_mut().enumerate() {
            totals.mix.fill(0.0);
            totals.leads.fill(0.0);
            for group in self.groups.iter().filter(|group| !group.is_silent()) {
                group.add_to(ear, totals);
            }
        }
        if self.hears_leads {
            // The ears take a lane each.
            for (component, signal) in self.scene.signal.iter_mut().enumerate() {
                *signal = Lanes::default();
                signal[0] = self.totals[0].leads[component];
                signal[1] = self.totals[1].leads[component];
            }
            let sones = self.cochlea.in_quiet(&mut self.scene);
            self.leads_in_quiet = sones[0] + sones[1];
        }
    }

    /// The track that has lately taken the most loudness from `track`. The loss in each channel is
    /// shared among the others by their excitation there.
    pub fn worst_masker(&self, track: usize) -> Option<usize> {
        let own = &self.groups[track / LANES].places;
        let (mut worst, mut most) = (None, 0.0);
        for (first, group) in (0..).step_by(LANES).zip(&self.groups) {
            let mut blame = [0.0; LANES];
            for (own, other) in own.iter().flatten().zip(group.places.iter().flatten()) {
                let loss = own.loss_per_excitation(track % LANES);
                for (blame, excitation) in blame.iter_mut().zip(other.excitation.0) {
                    *blame += loss * excitation;
                }
            }
            for (other, blame) in (first..self.slots.len()).zip(blame) {
                if other != track && blame > most {
                    (worst, most) = (Some(other), blame);
                }
            }
        }
        worst
    }
}
