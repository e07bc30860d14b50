//! One instance, as the host's and the editor's threads see it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Weak};

use mixwright::Channels;
use mixwright::link::{Connection, LinkedProcessor, Seat};
use mixwright::settings::Learning;
use mixwright::song::Brief;
use nice_plug::prelude::*;
use triple_buffer::{Input, Output, triple_buffer};

use super::mix::{AudioShared, Member, Mix, Tie, now};
use super::place;
use super::projects::{self, Move};
use super::pulse::{Beat, Lookout};
use super::switches::{Place, Switches};
use crate::host_line::{HostLine, Notice};
use crate::keeper::{Bell, Keeper};
use crate::mutex::lock;
use crate::params::Choice;
use crate::planner::Score;
use crate::shared::{MAX_NAME_CHARS, Window};

pub(super) type LinkedMix = Mix<Weak<Instance>>;
/// The audio thread's way to the mix that it is in.
pub type MixReceiver = Output<Option<Tuning>>;
/// What hosts must hear, once no lock is held.
type News = Vec<(Arc<HostLine>, Notice)>;

/// Every mix in this process, the oldest first. Lock it before any hub.
pub(super) static MIXES: Mutex<Vec<LinkedMix>> = Mutex::new(Vec::new());
/// While there are mixes, one thread keeps them in order and one plans their songs. Lock it after those.
static KEEPERS: Mutex<Option<[Keeper; 2]>> = Mutex::new(None);

/// What an audio thread has of its mix, and of the others.
#[derive(Clone)]
pub struct Tuning {
    pub shared: Arc<AudioShared>,
    lookout: Lookout,
    bell: Bell,
    pub planners_bell: Bell,
}

impl Tuning {
    /// Notes a block in which the transport rolls or sound comes in.
    pub fn note(&mut self, beat: Beat) {
        self.shared.pulse.note(beat);
        if self.lookout.watch(beat) {
            self.bell.ring();
        }
    }
}

/// What came of comparing an instance's Mode with its mix's.
#[derive(PartialEq)]
enum Shared {
    Nothing,
    Given,
    Taken,
}

/// One Mixwright Track. It is in a mix from the start, until it [leaves](Instance::leave).
pub struct Instance {
    /// The host's parameters.
    pub switches: Switches,
    /// The way to the host, for what is not a parameter.
    pub host_line: Arc<HostLine>,
    /// The editor's window, once the user has changed it.
    pub window: Mutex<Option<Window>>,
    /// The mode that its parameter had when it last agreed with the mix. Audio threads only try this lock.
    agreed_mode: Mutex<Learning>,
    seems_master: AtomicBool,
    is_passing: AtomicBool,
    to_audio: Mutex<Input<Option<Tuning>>>,
}

impl Instance {
    /// Starts among the other instances that have no state and have not played.
    pub(crate) fn new() -> (Arc<Self>, MixReceiver) {
        let (to_audio, receiver) = triple_buffer(&None);
        let instance = Arc::new(Self {
            switches: Switches::default(),
            host_line: HostLine::take(),
            window: Mutex::default(),
            agreed_mode: Mutex::default(),
            seems_master: AtomicBool::default(),
            is_passing: AtomicBool::default(),
            to_audio: Mutex::new(to_audio),
        });
        let mixes = &mut *lock(&MIXES);
        let (at, member) = (
            projects::nursery(mixes),
            Member::new(Arc::downgrade(&instance)),
        );
        instance.enter(&mut mixes[at], member, Connection::default());
        mixes[at].publish(false);
        retune(mixes);
        (instance, receiver)
    }

    /// Leaves its mix for good.
    pub(crate) fn leave(&self) {
        let mut mixes = lock(&MIXES);
        if let Some((at, index)) = self.find(&mixes) {
            exit(&mut mixes[at], index);
        }
        retune(&mut mixes);
        let keeper = lock(&KEEPERS).take_if(|_| mixes.is_empty());
        // The keeper may be waiting for this lock.
        drop(mixes);
        drop(keeper);
    }

    /// What it is on. An audio thread may ask.
    pub(crate) fn seat(&self) -> Seat {
        match (self.is_master(), self.is_passing.load(Ordering::Relaxed)) {
            (true, _) => Seat::Master,
            (_, true) => Seat::Bus,
            _ => Seat::Track,
        }
    }

    /// Waits until all that its mix has been played is planned. Hold no lock across it.
    pub fn finish_planning(&self) {
        if let Some(shared) = self.with_mix(|mix, _| mix.shared.clone()) {
            shared.planner.finish(&shared);
        }
    }

    fn is_master(&self) -> bool {
        match self.switches.place.value() {
            Place::Auto => self.seems_master.load(Ordering::Relaxed),
            place => place == Place::Master,
        }
    }

    /// Brings Mode into step with the mix's before a block. It is for the audio thread.
    pub(crate) fn follow_mode(&self, tuning: &Tuning) {
        match self.share_mode(&tuning.shared) {
            Shared::Nothing => {}
            Shared::Taken => self.host_line.note(Notice::ValuesChanged),
            Shared::Given => {
                self.host_line.note(Notice::ProjectChanged);
                tuning.bell.ring();
            }
        }
    }

    /// Gives the mix a mode that the host has set here, or else takes the mix's.
    fn share_mode(&self, shared: &AudioShared) -> Shared {
        // Whoever holds the lock is doing the same.
        let Ok(mut agreed) = self.agreed_mode.try_lock() else {
            return Shared::Nothing;
        };
        let own = self.switches.mode.value().0;
        if std::mem::replace(&mut *agreed, own) != own {
            shared.set_mode(own);
            return Shared::Given;
        }
        *agreed = shared.mode();
        // Writing an unchanged value could undo a change that the host is making.
        match *agreed != own && self.show_mode(*agreed) {
            true => Shared::Taken,
            false => Shared::Nothing,
        }
    }

    pub(super) fn take_mode(&self, mode: Learning) {
        let mut agreed = lock(&self.agreed_mode);
        *agreed = mode;
        self.show_mode(mode);
    }

    #[allow(unsafe_code)]
    fn show_mode(&self, mode: Learning) -> bool {
        let normalized = self.switches.mode.preview_normalized(Choice(mode));
        // SAFETY: the parameter is alive, and its value is an atomic.
        unsafe {
            self.switches
                .mode
                .as_ptr()
                ._internal_set_normalized_value(normalized)
        }
    }

    /// Makes the player for the audio thread.
    pub(crate) fn activate(
        &self,
        channels: Channels,
        can_pan: bool,
        config: &BufferConfig,
    ) -> Option<LinkedProcessor> {
        self.with_mix(|mix, index| {
            let member = &mut mix.members[index];
            let (id, could_pan) = (member.id, std::mem::replace(&mut member.can_pan, can_pan));
            if could_pan != can_pan {
                mix.publish(false);
            }
            // Publishing may have changed the order.
            let member = mix.members.iter_mut().find(|member| member.id == id)?;
            let (rate_hz, most_frames) = (config.sample_rate, config.max_buffer_size as usize);
            let player = LinkedProcessor::new(
                &mut lock(&mix.shared.hub),
                id,
                &mut member.courier,
                channels,
                rate_hz,
                most_frames,
            );
            mix.revise_plans(false);
            player
        })?
    }

    /// Takes what the host says of the track. Some hosts send an empty name at times.
    pub fn set_track_info(&self, name: &str, colour: Option<[u8; 3]>) {
        self.with_mix(|mix, index| {
            let (member, name) = (&mut mix.members[index], shortened(name));
            let host_index = self.host_line.track_index().or(member.host_index);
            let is_renamed = !name.is_empty() && name != member.host_name;
            member.colour = colour;
            if is_renamed || host_index != member.host_index {
                member.host_index = host_index;
                if is_renamed {
                    member.host_name = name;
                }
                let id = member.id;
                self.read_name(member);
                // While a project loads, names are no edit.
                let is_edit = is_renamed && mix.hub().has_played(id);
                mix.publish(is_edit);
            }
        });
    }

    pub(super) fn read_name(&self, member: &mut Member<Weak<Self>>) {
        let seems_master = place::is_master(member.host_kind, member.shown_name());
        self.seems_master.store(seems_master, Ordering::Relaxed);
        member.is_master = self.is_master();
        let seems_bus = self.switches.place.value() == Place::Auto
            && !member.ignores_bus
            && (member.hears_tracks || place::is_bus(member.host_kind, member.shown_name()));
        member.is_passing = !member.is_master && member.passes.unwrap_or(seems_bus);
        self.is_passing.store(member.is_passing, Ordering::Relaxed);
    }

    /// Takes up its Place and what the host says that its track is. Returns whether either has changed.
    fn read_place(&self, member: &mut Member<Weak<Self>>, mode: Learning) -> bool {
        let before = (member.is_master, member.is_passing, member.host_kind);
        member.ignores_bus &= mode == Learning::Freeze;
        member.ignores_host_kind &= mode == Learning::Freeze;
        if !member.ignores_host_kind {
            member.host_kind = self.host_line.track_kind().or(member.host_kind);
        }
        self.read_name(member);
        before != (member.is_master, member.is_passing, member.host_kind)
    }

    /// Moves to the mix with this key, or with `None` to a new one, and stays there.
    pub(crate) fn move_to(&self, key: Option<u64>) {
        let mut news = News::new();
        let mut mixes = lock(&MIXES);
        if let Some((from, member)) = self.find(&mixes) {
            let chosen = mixes.iter().position(|mix| Some(mix.key) == key);
            let to = chosen.unwrap_or_else(|| projects::found(&mut mixes, now()));
            mixes[from].members[member].tie = Tie::Firm;
            mixes[to].is_nursery = false;
            carry_out(&mut mixes, Move { from, member, to }, &mut news);
            retune(&mut mixes);
        }
        drop(mixes);
        tell(news);
    }

    /// Runs `work` on its mix and its place in it, once the mix knows of every parameter.
    pub(super) fn with_mix<T>(&self, work: impl FnOnce(&mut LinkedMix, usize) -> T) -> Option<T> {
        with_mixes(|mixes| {
            let (at, index) = self.find(mixes)?;
            Some(work(&mut mixes[at], index))
        })
    }

    fn is(&self, member: &Member<Weak<Self>>) -> bool {
        std::ptr::eq(member.handle.as_ptr(), self)
    }

    pub(super) fn find(&self, mixes: &[LinkedMix]) -> Option<(usize, usize)> {
        let place = |(at, mix): (usize, &LinkedMix)| {
            Some((at, mix.members.iter().position(|member| self.is(member))?))
        };
        mixes.iter().enumerate().find_map(place)
    }

    /// The caller must publish the mix, and [`retune`].
    pub(super) fn enter(
        &self,
        mix: &mut LinkedMix,
        mut member: Member<Weak<Self>>,
        mut connection: Connection,
    ) {
        // A duplicated track comes with the state of the original.
        if mix.members.iter().any(|other| other.id == member.id) {
            member.id = now();
        }
        connection.id = member.id;
        self.read_name(&mut member);
        mix.hub().add(connection);
        mix.members.push(member);
        self.take_mode(mix.shared.mode());
    }
}

/// Takes a member out of a mix. The caller must [`retune`].
pub(super) fn exit(
    mix: &mut LinkedMix,
    index: usize,
) -> Option<(Member<Weak<Instance>>, Connection)> {
    let member = mix.members.remove(index);
    let connection = mix.hub().remove(member.id)?;
    mix.publish(false);
    Some((member, connection))
}

fn carry_out(mixes: &mut [LinkedMix], way: Move, news: &mut News) -> Option<()> {
    let (mut member, connection) = exit(&mut mixes[way.from], way.member)?;
    let (instance, mix) = (member.handle.upgrade()?, &mut mixes[way.to]);
    if mix.is_firm() {
        member.tie = Tie::Firm;
    }
    instance.enter(mix, member, connection);
    mix.publish(false);
    let notices = [Notice::ValuesChanged, Notice::ProjectChanged];
    news.extend(notices.map(|notice| (instance.host_line.clone(), notice)));
    Some(())
}

/// Drops the mixes that are empty, and shows every audio thread those that are left.
pub(super) fn retune(mixes: &mut Vec<LinkedMix>) {
    mixes.retain(|mix| !mix.members.is_empty());
    // A library that is unloaded never frees its statics.
    mixes.shrink_to_fit();
    for mix in &*mixes {
        let keep_order = || {
            catch_up();
            false
        };
        let start = || {
            [
                Keeper::new("mixwright-link", keep_order),
                Keeper::new("mixwright-plan", plan_songs),
            ]
        };
        let [bell, planners_bell] = lock(&KEEPERS)
            .get_or_insert_with(start)
            .each_ref()
            .map(Keeper::bell);
        for member in &mix.members {
            let neighbours = projects::neighbours(mixes, mix, member).into_iter();
            let pulses = neighbours.map(|mix| (mix.key, mix.shared.pulse.clone()));
            let tuning = Tuning {
                shared: mix.shared.clone(),
                lookout: Lookout::new(member.log.clone(), pulses),
                bell: bell.clone(),
                planners_bell: planners_bell.clone(),
            };
            if let Some(instance) = member.handle.upgrade() {
                lock(&instance.to_audio).write(Some(tuning));
            }
        }
    }
}

/// Brings every mix up to date with what hosts and audio threads have done.
pub fn catch_up() {
    with_mixes(|_| ());
}

fn with_mixes<T>(work: impl FnOnce(&mut [LinkedMix]) -> T) -> T {
    let (mut mixes, mut news) = (lock(&MIXES), News::new());
    let mut has_regrouped = false;
    while let Some(way) = projects::next_move(&mut mixes) {
        carry_out(&mut mixes, way, &mut news);
        has_regrouped = true;
    }
    for mix in &mut *mixes {
        has_regrouped |= projects::settle(mix);
        read_switches(mix, &mut news);
    }
    if has_regrouped {
        retune(&mut mixes);
    }
    let result = work(&mut mixes);
    drop(mixes);
    tell(news);
    result
}

fn read_switches(mix: &mut LinkedMix, news: &mut News) {
    let instances = Vec::from_iter(mix.members.iter().filter_map(|it| it.handle.upgrade()));
    // Any of them may hold a new mode, which those before it take in the second round.
    for instance in instances.iter().chain(&instances) {
        if instance.share_mode(&mix.shared) == Shared::Taken {
            news.push((instance.host_line.clone(), Notice::ValuesChanged));
        }
    }
    if mix.catch_up() {
        news.extend((instances.iter()).map(|it| (it.host_line.clone(), Notice::ProjectChanged)));
    }
    let mut has_changed_place = false;
    for member in &mut mix.members {
        if let Some(instance) = member.handle.upgrade() {
            has_changed_place |= instance.read_place(member, mix.settings.learning);
        }
    }
    if has_changed_place {
        mix.publish(false);
    }
}

impl Score for Arc<AudioShared> {
    fn mode(&self) -> Learning {
        AudioShared::mode(self)
    }

    fn brief(&self) -> Brief {
        with_shared(self, |mix| mix.brief()).unwrap_or_default()
    }

    fn adopt(&self, planned: &Brief) {
        with_shared(self, |mix| mix.adopt_plans(planned));
    }
}

fn with_shared<T>(shared: &Arc<AudioShared>, work: impl FnOnce(&mut LinkedMix) -> T) -> Option<T> {
    let mut mixes = lock(&MIXES);
    mixes
        .iter_mut()
        .find(|mix| Arc::ptr_eq(&mix.shared, shared))
        .map(work)
}

/// Has the instances pass their audio that are found to hear a sum of the others.
fn find_buses(shared: &Arc<AudioShared>) {
    let tracks = with_shared(shared, |mix| {
        let mixed = mix.tracks().filter(|it| !it.is_passing);
        Vec::from_iter(mixed.map(|it| (it.id, it.hears_tracks, it.courier.probes.clone())))
    });
    let tracks = tracks.unwrap_or_default();
    for (id, _, probes) in tracks.iter().filter(|(_, is_found, _)| !is_found) {
        if probes.is_sum_of(tracks.iter().filter(|it| it.0 != *id).map(|it| &*it.2)) {
            with_shared(shared, |mix| {
                mix.members
                    .iter_mut()
                    .filter(|it| it.id == *id)
                    .for_each(|it| it.hears_tracks = true);
            });
            catch_up();
        }
    }
}

/// Plans whatever is due. Returns whether any has been put off.
fn plan_songs() -> bool {
    let all = Vec::from_iter(lock(&MIXES).iter().map(|mix| mix.shared.clone()));
    all.iter()
        .filter(|mix| AudioShared::mode(mix) != Learning::Freeze)
        .for_each(find_buses);
    all.iter()
        .fold(false, |has_more, mix| mix.planner.serve(mix) | has_more)
}

fn tell(news: News) {
    news.iter().for_each(|(line, notice)| line.tell(*notice));
}

pub(super) fn shortened(name: &str) -> String {
    name.trim().chars().take(MAX_NAME_CHARS).collect()
}
