//! One user's work on a document that others may be changing too: commands, undo, and two snapshots.

use super::history::{Direction, History};
use super::{Command, Document, Refusal};

/// Where a document lives, such as in a host's parameters.
pub trait Store {
    /// The document as it is now, with all that has been written.
    fn read(&mut self) -> Document;
    /// Makes the changes that lead from one document to the other, and no others. It may round values.
    fn write(&mut self, before: &Document, after: &Document);
}

/// One of two versions of a mix.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Snapshot {
    /// The one that a session starts with.
    #[default]
    A,
    /// It starts as a copy of the other, when it is first chosen.
    B,
}

/// Something that the user asks for.
#[derive(Clone, Debug, PartialEq)]
pub enum Request {
    /// Carries out commands, as part of the step that is open.
    Apply(Vec<Command>),
    /// Undoes or redoes a step.
    Go(Direction),
    /// Puts the present version aside, and brings back this one.
    Recall(Snapshot),
    /// Makes the other version like the present one.
    CopyToOther,
}

/// What a user has done. Each snapshot has a history of its own.
#[derive(Debug, Default)]
pub struct Session {
    snapshot: Snapshot,
    history: History,
    aside: Option<(Document, History)>,
}

impl Session {
    /// The version that is heard.
    pub fn snapshot(&self) -> Snapshot {
        self.snapshot
    }

    /// Whether there is a step to undo, or to redo.
    pub fn can_go(&self, direction: Direction) -> bool {
        self.history.can_go(direction)
    }

    /// Makes one step of all the commands since the last call. Call it when the user lets go.
    pub fn end_step(&mut self) {
        self.history.end_step();
    }

    /// Does as much of a request as can be done, and says why if that is not all.
    pub fn carry_out(&mut self, request: &Request, store: &mut impl Store) -> Result<(), Refusal> {
        let before = store.read();
        let mut after = before.clone();
        let outcome = match request {
            Request::Apply(commands) => apply_all(&mut after, commands),
            Request::Go(direction) => self.history.go(*direction, &mut after),
            Request::Recall(snapshot) => self.recall(*snapshot, &mut after),
            Request::CopyToOther => self.copy_to_other(&before),
        };
        if after != before {
            store.write(&before, &after);
            if let Request::Apply(commands) = request {
                self.history.record(commands, &before, &store.read());
            }
        }
        outcome
    }

    fn recall(&mut self, snapshot: Snapshot, document: &mut Document) -> Result<(), Refusal> {
        if std::mem::replace(&mut self.snapshot, snapshot) == snapshot {
            return Ok(());
        }
        self.end_step();
        let present = (document.clone(), self.history.clone());
        let Some((other, history)) = self.aside.replace(present) else {
            return Ok(());
        };
        self.history = history;
        apply_all(document, &changes_of_sound(document, &other))
    }

    /// The copy is a step in the other's history, so that it can be undone there.
    fn copy_to_other(&mut self, present: &Document) -> Result<(), Refusal> {
        if let Some((other, history)) = &mut self.aside {
            history.record(&changes_of_sound(other, present), other, present);
            history.end_step();
            other.clone_from(present);
        }
        Ok(())
    }
}

fn apply_all(document: &mut Document, commands: &[Command]) -> Result<(), Refusal> {
    let mut outcome = Ok(());
    for command in commands {
        outcome = outcome.and(document.apply(command));
    }
    outcome
}

/// What a track is called, and whether it is a bus, are facts of the project that both versions share.
fn changes_of_sound(from: &Document, to: &Document) -> Vec<Command> {
    let mut commands = from.changes_to(to);
    commands.retain(|it| {
        !it.is_operational() && !matches!(it, Command::Rename(..) | Command::Pass(..))
    });
    commands
}
