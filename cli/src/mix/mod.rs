//! `mixwright mix`.

mod args;
mod findings;
mod overrule;
pub(crate) mod page;
mod sections;
mod settings;
mod summary;

pub use args::MixArgs;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, ensure};
use mixwright::settings::file::{SettingsFile, find_tracks};
use mixwright_offline::Destinations;
use mixwright_offline::input::{DEFAULT_DENOISE_AMOUNT, Preparation, Recording};
use mixwright_offline::mix::{Mix, Plan, mix};
use mixwright_offline::output::{AudioWriter, Depth, stem_paths};

use crate::documents::song_title;
use crate::interrupt::Interrupt;
use crate::results::Results;
use crate::warnings::Warnings;
use crate::{idle, terminal};

impl MixArgs {
    pub(crate) fn run(&self) -> anyhow::Result<()> {
        let stems_out = self.files.stems_out.iter();
        let folders = stems_out.flat_map(|folder| folder.ancestors());
        let new_folders: Vec<&Path> = folders.filter(|folder| !folder.exists()).collect();
        self.mix_and_write().inspect_err(|_| {
            for folder in new_folders {
                // This removes the folder only if it is still empty.
                let _ = fs::remove_dir(folder);
            }
        })
    }

    fn mix_and_write(&self) -> anyhow::Result<()> {
        let mut warnings = Warnings::default();
        let (file, note) = settings::load(self, &mut warnings)?;
        let mut recording = self.recording(&file)?;
        recording.notes.extend(note);
        warnings.add(&recording.warnings);
        let (plan, ignored_rules) = settings::plan(self, file, &recording)?;
        warnings.add(ignored_rules);
        warnings.add(idle::in_mix(&plan, &settings::names(&recording)));
        warnings.add(idle::in_denoising(&plan).filter(|_| self.denoise_amount.is_some()));
        if idle::cleans_talkers(&plan) {
            let amount = self.denoise_amount.unwrap_or(DEFAULT_DENOISE_AMOUNT);
            recording.clean_talkers(&plan.tracks, if plan.offline.live { 0.0 } else { amount })?;
        }
        let interrupt = Interrupt::catch()?;
        let stems = self.claim_outputs(&recording, &plan)?;

        let mut mixed = mix(&recording, &plan, &interrupt.progress())?;
        warnings.end_with(&mut mixed.warnings);
        if mixed.is_only_speech {
            (recording.notes)
                .push("this sounds like speech alone, which --preset speech mixes better".into());
        }
        if mixed.looks_mixed && plan.mix.own_balance == 0.0 {
            let note = "most tracks are stereo, as the stems of a mix are; --own-balance 1 keeps their levels and pans";
            recording.notes.push(note.into());
        }

        let mut results = Results::default();
        results.add_files(mixed.write_stems(&stems, &interrupt.progress())?);
        results.add_files([mixed.write(&self.output, self.depth(), &interrupt.progress())?]);
        if let Some(path) = &self.save_settings {
            results.add_text(path, settings::to_toml(&plan, &recording))?;
        }
        let page = || page::page(&song_title(&self.inputs), &mixed, &plan);
        let json = summary::json(&mixed, &plan, &recording.notes)?;
        let summary = self.summary(&recording, &mixed, &plan);
        self.documents.finish(results, page, json, &summary)
    }

    fn recording(&self, file: &SettingsFile) -> anyhow::Result<Recording> {
        let mut preparation = Preparation::default();
        preparation.place_by_time_stamps = self.files.time_stamps;
        preparation.keep = self.tracks.keep.clone();
        // The plugin is given stereo, whatever it holds. Folding it would change the user's level and pan.
        preparation.keep_stereo = file.offline.live || file.mix.own_balance > 0.0;
        preparation.is_speech = file.mix.preset.shares();
        // The stage's own switch counts, since `speech` has no other use for it.
        preparation.keep_timing =
            file.offline.live || !file.mix.stages.align || !file.mix.preset.cleans_up();
        let reference =
            Some(Path::new(&file.offline.reference)).filter(|it| !it.as_os_str().is_empty());
        let found = Recording::find_besides(&self.inputs, reference)?;
        ensure!(
            !found.tracks.is_empty(),
            "no tracks to mix: {} is the reference",
            file.offline.reference
        );
        let prepared = found.clone().prepare(&preparation)?;

        // A name that matches only a track that was left out brings that track back.
        let matches =
            |name: &str, recording| !find_tracks(name, &settings::names(recording)).is_empty();
        let others = [file.offline.unmask.as_str()]
            .into_iter()
            .chain(self.listening.ambient.as_deref());
        let named = self.tracks.names().chain(file.track_names()).chain(others);
        let lost = named.filter(|name| matches(name, &found) && !matches(name, &prepared));
        preparation.keep.extend(lost.map(str::to_owned));
        if preparation.keep == self.tracks.keep {
            return Ok(prepared);
        }
        Ok(found.prepare(&preparation)?)
    }

    /// Makes sure that every result can be written, and returns the paths of the stems.
    fn claim_outputs(&self, recording: &Recording, plan: &Plan) -> anyhow::Result<Vec<PathBuf>> {
        let mut stems = Vec::new();
        if let Some(folder) = &self.files.stems_out {
            fs::create_dir_all(folder)
                .with_context(|| format!("cannot make the folder {}", folder.display()))?;
            stems = stem_paths(folder, settings::names(recording));
        }
        let mut destinations = Destinations::new(recording, self.documents.force);
        destinations.protect(plan.headphone().into_iter().chain(plan.reference()));
        // Saving over the settings that were read is how they are brought up to date.
        if let Some(path) = &self.save_settings {
            destinations.claim_text(path)?;
        }
        destinations.protect(self.settings.as_deref());
        destinations.claim_audio(&self.output)?;
        destinations.claim_stems(&stems, &self.output)?;
        self.documents.claim(&mut destinations)?;
        // A writer that is dropped leaves nothing, and this one has checked the format.
        drop(AudioWriter::create(
            &self.output,
            Mix::spec(plan.sample_rate_hz, self.depth()),
        )?);
        Ok(stems)
    }

    fn depth(&self) -> Depth {
        self.files.bits.unwrap_or(Depth::finest_for(&self.output))
    }

    fn summary(&self, recording: &Recording, mixed: &Mix, plan: &Plan) -> String {
        let findings = findings::table(mixed).map(|table| format!("{table}\n"));
        let hint = terminal::notes(findings::hint(mixed).as_slice());
        format!(
            "{}{}\n\n{}{}Wrote {}: {}\n{}",
            terminal::notes(&recording.notes),
            summary::table(mixed).fitted(terminal::width()),
            findings.map_or(String::new(), |table| format!("{table}{hint}\n")),
            summary::matching(mixed)
                .map_or(String::new(), |text| format!("{}\n", terminal::safe(&text))),
            terminal::safe(&self.output.to_string_lossy()),
            summary::description(mixed, plan),
            summary::levels(mixed),
        )
    }
}
