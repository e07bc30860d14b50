//! Decides which mix an instance belongs in, so that no project reaches into another.
//!
//! An instance enters a mix that has been played only by the user's choice, or once it has been seen
//! on the same transport. Until then it waits in a mix of its own, with those that came when it did.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::mix::{Member, Mix, Tie, now};

/// One member's way from one mix to another, by their places in their lists.
pub struct Move {
    pub from: usize,
    pub member: usize,
    pub to: usize,
}

/// Adds a mix, and returns its place.
pub fn found<H>(mixes: &mut Vec<Mix<H>>, id: u64) -> usize {
    mixes.push(Mix::new(id));
    mixes.len() - 1
}

/// The place of the mix for an instance that has no state.
pub fn nursery<H>(mixes: &mut Vec<Mix<H>>) -> usize {
    let is_open = |mix: &Mix<H>| mix.is_nursery && !mix.shared.pulse.has_played();
    mixes.iter().rposition(is_open).unwrap_or_else(|| {
        let at = found(mixes, now());
        mixes[at].is_nursery = true;
        at
    })
}

/// The place of the mix for an instance whose state has these IDs, and how sure that is.
///
/// State whose mix has been played, or holds its ID already, comes from a duplicated track or from a
/// second copy of the project. Only playing can tell which.
pub fn home<H>(mixes: &mut Vec<Mix<H>>, mix_id: u64, id: u64) -> (usize, Tie) {
    let is_loading = |at: &usize| {
        let mix = &mixes[*at];
        !mix.shared.pulse.has_played() && mix.members.iter().all(|member| member.id != id)
    };
    let latest = mixes.iter().rposition(|mix| mix.id == mix_id);
    let at = (latest.filter(is_loading)).unwrap_or_else(|| found(mixes, mix_id));
    mixes[at].is_nursery = false;
    let is_copy = mixes[..at].iter().any(|mix| mix.id == mix_id);
    (at, if is_copy { Tie::Copy } else { Tie::Firm })
}

/// The mixes that a `member` of `own` would leave it for, best first.
pub fn neighbours<'a, H>(mixes: &'a [Mix<H>], own: &Mix<H>, member: &Member<H>) -> Vec<&'a Mix<H>> {
    if member.tie == Tie::Firm || mixes.iter().any(|other| is_whole_copy(own, other)) {
        return Vec::new();
    }
    // Of two mixes that meet, only one may give way.
    let rank = |mix: &Mix<H>| (mix.is_firm(), Reverse(mix.key));
    let mut better = Vec::from_iter(mixes.iter().filter(|mix| rank(mix) > rank(own)));
    better.sort_by_key(|mix| Reverse(rank(mix)));
    better
}

/// A copy of every track is a project, even if the host plays it in step with the original.
fn is_whole_copy<H>(copy: &Mix<H>, original: &Mix<H>) -> bool {
    let ids = |mix: &Mix<H>| BTreeSet::from_iter(mix.members.iter().map(|member| member.id));
    copy.id == original.id
        && copy.key > original.key
        && copy.members.len() > 1
        && ids(copy) == ids(original)
}

/// A move that is due, by what the audio threads have seen.
pub fn next_move<H>(mixes: &mut Vec<Mix<H>>) -> Option<Move> {
    next_meeting(mixes).or_else(|| next_stray(mixes))
}

fn next_meeting<H>(mixes: &[Mix<H>]) -> Option<Move> {
    mixes.iter().enumerate().find_map(|(from, mix)| {
        mix.members.iter().enumerate().find_map(|(member, it)| {
            let key = it.log.take_met()?;
            neighbours(mixes, mix, it).iter().find(|to| to.key == key)?;
            let to = mixes.iter().position(|mix| mix.key == key)?;
            Some(Move { from, member, to })
        })
    })
}

/// A newcomer that the host never called while it played the others is of another project. If it was
/// only asleep, it comes back when it plays.
fn next_stray<H>(mixes: &mut Vec<Mix<H>>) -> Option<Move> {
    let (from, member) = mixes.iter().enumerate().find_map(|(from, mix)| {
        mix.members.iter().find(|it| it.log.has_rolled_long())?;
        let is_stray = |it: &Member<H>| it.tie == Tie::Newcomer && !it.log.has_played();
        Some((from, mix.members.iter().position(is_stray)?))
    })?;
    let to = nursery(mixes);
    if mixes[to].members.is_empty() {
        let (settings, changed_at) = (mixes[from].settings, mixes[from].changed_at);
        mixes[to].adopt(settings, changed_at);
        mixes[to].master = mixes[from].master.clone();
    }
    Some(Move { from, member, to })
}

/// Ties those to their mix that have played with another of it for long enough. Returns whether there were any.
pub fn settle<H>(mix: &mut Mix<H>) -> bool {
    let players = mix.members.iter().filter(|it| it.log.has_played()).count();
    let mut has_settled = false;
    for member in &mut mix.members {
        if players > 1 && member.tie != Tie::Firm && member.log.has_played_long() {
            (member.tie, has_settled) = (Tie::Firm, true);
        }
    }
    has_settled
}
