//! One or two channels of any file, at its own rate.

use std::sync::Arc;

use super::fitted::Fitted;
use super::{AudioFile, Pick, Storage};
use crate::input::InputError;

/// Reads a file, or the files of one take, from any position. Reading straight on is the cheapest.
pub(in crate::input) struct Stream {
    sections: Vec<Arc<AudioFile>>,
    sample_rate_hz: u32,
    pick: Pick,
    /// One section is open at a time, since a long show has many.
    open: Fitted,
    open_index: usize,
    earlier_warnings: Vec<String>,
}

impl Stream {
    pub fn open(file: &Arc<AudioFile>, pick: Pick) -> Result<Self, InputError> {
        let sections = match &file.storage {
            Storage::Joined(sections) => sections.clone(),
            _ => vec![Arc::clone(file)],
        };
        Ok(Self {
            open: Fitted::open(&sections[0], pick, file.sample_rate_hz)?,
            open_index: 0,
            sections,
            sample_rate_hz: file.sample_rate_hz,
            pick,
            earlier_warnings: Vec::new(),
        })
    }

    /// Gives the frames from `from` on, and silence past the end. `right` is empty for one channel.
    pub fn fill(
        &mut self,
        mut from: u64,
        mut left: &mut [f32],
        mut right: &mut [f32],
    ) -> Result<(), InputError> {
        for (index, section) in self.sections.iter().enumerate() {
            let length = section.frames_at(self.sample_rate_hz);
            let frames = length.saturating_sub(from).min(left.len() as u64) as usize;
            if frames > 0 {
                if index != self.open_index {
                    self.earlier_warnings.extend(self.open_warning());
                    self.open = Fitted::open(section, self.pick, self.sample_rate_hz)?;
                    self.open_index = index;
                }
                let (now_left, now_right);
                (now_left, left) = left.split_at_mut(frames);
                (now_right, right) = right.split_at_mut(frames.min(right.len()));
                self.open.fill(from, now_left, now_right)?;
            }
            from = from.saturating_sub(length);
        }
        left.fill(0.0);
        right.fill(0.0);
        Ok(())
    }

    /// The damage met so far.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let earlier = self.earlier_warnings.iter().cloned();
        earlier.chain(self.open_warning())
    }

    fn open_warning(&self) -> Option<String> {
        let section = &self.open.section;
        let earlier = self.sections[..self.open_index].iter();
        let in_same_file = earlier.filter(|earlier| earlier.path == section.file.path);
        section.warning(in_same_file.map(|earlier| earlier.length_s()).sum())
    }
}
