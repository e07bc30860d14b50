//! `mixwright reverse`.

mod args;
mod json;
mod memory;
mod page;
mod summary;

pub use args::ReverseArgs;

use std::ops::ControlFlow;
use std::path::Path;

use anyhow::ensure;
use mixwright::settings::file::SettingsFile;
use mixwright_offline::Destinations;
use mixwright_offline::input::{Preparation, Recording, Track};
use mixwright_offline::output::{AudioSpec, AudioWriter, Depth, PendingFile};
use mixwright_reverse::{Reversal, reverse};

use crate::documents::song_title;
use crate::interrupt::Interrupt;
use crate::progress::Bar;
use crate::results::Results;
use crate::terminal;
use crate::warnings::Warnings;

impl ReverseArgs {
    pub(crate) fn run(&self) -> anyhow::Result<()> {
        let mix = Track::from_file(&self.mix)?;
        let mut recording = self.recording()?;
        let (mix_hz, tracks_hz) = (mix.sample_rate_hz(), recording.sample_rate_hz());
        if mix_hz != tracks_hz {
            (recording.notes).push(format!(
                "resampled the mix from {mix_hz} Hz to the tracks' {tracks_hz} Hz"
            ));
        }
        let mut warnings = Warnings::default();
        warnings.add(&recording.warnings);
        self.claim_outputs(&recording, &mix)?;

        let options = self.options();
        let bar = Bar::default();
        let progress = |step, fraction| {
            bar.show(step, fraction);
            ControlFlow::Continue(())
        };
        let mut reversal = reverse(&recording, &mix, &options, &progress)?;
        let rehearse = |path| {
            anyhow::Ok((
                path,
                reversal
                    .recovery
                    .rehearsed_settings(&recording, &progress)?,
            ))
        };
        let to_save = self.save_settings.as_ref().map(rehearse).transpose()?;
        drop(bar);
        warnings.end_with(&mut reversal.recovery.warnings);

        // Until here Ctrl-C could end the program at once, since nothing was half written.
        let _interrupt = Interrupt::catch()?;
        let mut results = Results::default();
        results.add_files(self.write_audio(&recording, &mix, &reversal)?);
        if let Some((path, (settings, tracks))) = to_save {
            let names: Vec<&str> = recording.tracks.iter().map(Track::name).collect();
            results.add_text(path, SettingsFile::new(settings, &names, &tracks).to_toml())?;
        }
        let page = || page::page(&song_title(&self.inputs), mix.name(), &reversal);
        let json = json::document(&reversal, options.model, &recording.notes)?;
        let summary = terminal::notes(&recording.notes) + &summary::text(&reversal.recovery);
        self.documents.finish(results, page, json, &summary)
    }

    /// The tracks, paired and named as `mix` will have them. None is left out or folded to mono: the
    /// fit says which are in the mix.
    fn recording(&self) -> anyhow::Result<Recording> {
        let mut recording = Recording::find_besides(&self.inputs, Some(&self.mix))?;
        recording.leave_out_own_mixes();
        ensure!(
            !recording.tracks.is_empty(),
            "there are no tracks besides the mix, {}",
            self.mix.display()
        );
        let mut preparation = Preparation::default();
        preparation.place_by_time_stamps = self.time_stamps;
        (preparation.keep_stereo, preparation.keep_timing) = (true, true);
        preparation.keep = Vec::from_iter(recording.tracks.iter().map(|t| t.name().to_owned()));
        Ok(recording.prepare(&preparation)?)
    }

    /// Makes sure, before the long work, that every result can be written.
    fn claim_outputs(&self, recording: &Recording, mix: &Track) -> anyhow::Result<()> {
        let mut destinations = Destinations::new(recording, self.documents.force);
        destinations.protect([self.mix.as_path()]);
        for path in [&self.output, &self.leftover].into_iter().flatten() {
            destinations.claim_audio(path)?;
            drop(writer(path, recording, mix)?);
        }
        if let Some(path) = &self.save_settings {
            destinations.claim_text(path)?;
        }
        Ok(self.documents.claim(&mut destinations)?)
    }

    fn write_audio(
        &self,
        recording: &Recording,
        mix: &Track,
        reversal: &Reversal,
    ) -> anyhow::Result<Vec<PendingFile>> {
        let write = |path: &Path, sides: &[Vec<f32>]| -> anyhow::Result<PendingFile> {
            let mut writer = writer(path, recording, mix)?;
            writer.write(&sides[0], &sides[sides.len() - 1])?;
            Ok(writer.close()?)
        };
        let mut files = Vec::new();
        if let Some(path) = &self.output {
            files.push(write(path, &reversal.rebuilt())?);
        }
        if let Some(path) = &self.leftover {
            files.push(write(path, &reversal.recovery.leftover)?);
        }
        Ok(files)
    }
}

/// A file with the mix's rate and channels, so that the two can be nulled against each other.
fn writer(path: &Path, recording: &Recording, mix: &Track) -> anyhow::Result<AudioWriter> {
    let spec = AudioSpec::new(recording.sample_rate_hz(), mix.channels())
        .depth(Depth::finest_for(path))
        .resampled_to(mix.sample_rate_hz())
        .marked_as_mix();
    Ok(AudioWriter::create(path, spec)?)
}
