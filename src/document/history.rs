//! Undo and redo. A step holds only what the user changed, so it never takes back anyone else's change.

use super::{Command, Document, Refusal};

/// Older steps are forgotten.
const MOST_STEPS: usize = 200;

/// One thing that was changed: the commands that give it its old value and its new one.
#[derive(Clone, Debug)]
struct Change {
    old: Command,
    new: Command,
}

type Step = Vec<Change>;

/// Which way to go through the history.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Take the last step back.
    Undo,
    /// Take it again.
    Redo,
}

#[derive(Clone, Debug, Default)]
pub(super) struct History {
    /// The steps to undo and to redo, each with the next one last.
    stacks: [Vec<Step>; 2],
    /// The step that a drag is still adding to.
    open: Step,
}

impl History {
    /// Adds to the open step what `commands` made of a document.
    pub fn record(&mut self, commands: &[Command], before: &Document, after: &Document) {
        for command in commands.iter().filter(|it| !it.is_operational()) {
            let (Some(old), Some(new)) = (before.restoring(command), after.restoring(command))
            else {
                continue;
            };
            match (self.open.iter_mut()).find(|change| change.new.has_subject_of(command)) {
                Some(change) => change.new = new,
                None => self.open.push(Change { old, new }),
            }
        }
    }

    /// Closes the open step. One that ends where it began is no step.
    pub fn end_step(&mut self) {
        self.open.retain(|change| change.old != change.new);
        if !self.open.is_empty() {
            let [done, undone] = &mut self.stacks;
            done.push(std::mem::take(&mut self.open));
            done.drain(..done.len().saturating_sub(MOST_STEPS));
            undone.clear();
        }
    }

    pub fn can_go(&self, direction: Direction) -> bool {
        !self.stacks[direction as usize].is_empty()
    }

    /// Takes `document` one step, in whatever still is as that step left it.
    pub fn go(&mut self, direction: Direction, document: &mut Document) -> Result<(), Refusal> {
        self.end_step();
        let (mut way_back, mut outcome) = (Step::new(), Ok(()));
        let step = self.stacks[direction as usize].pop().unwrap_or_default();
        for Change { old, new } in step.into_iter().rev() {
            let applied = match document.restoring(&new) {
                Some(present) if present == new => document.apply(&old),
                Some(_) => Err(Refusal::ChangedSince),
                None => Err(Refusal::NoSuchTrack),
            };
            match applied {
                Ok(()) => way_back.push(Change { old: new, new: old }),
                Err(_) => outcome = applied,
            }
        }
        if !way_back.is_empty() {
            self.stacks[1 - direction as usize].push(way_back);
        }
        outcome
    }
}
