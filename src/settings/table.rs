//! Every setting, described once.
//!
//! The structs, their defaults and clamping, the settings file, the command's flags, the plugin's
//! parameters and the editor's stages all come from these rows. Released names differ from place to
//! place, and must stay as they are. `Description` explains what a row can say.

use super::declare::{settings, stages};
use super::row::List::{CleanUp, Finish, Speech};
use super::row::Unit::{Decibels, Factor, Pan, Seconds, Steps};
use super::row::Written::{Always, IfChanged};
use super::value::within;
use super::*;
use crate::role::{Placement, Prominence, Role};

/// The version of the format that is written. Every earlier version is read.
// Plugin state has the same version, so that `added_in` serves both.
pub const FORMAT: u32 = 2;

stages! {
    /// A switch for each stage of a track's chain.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    #[non_exhaustive]
    pub struct Stages {
        /// Bring each track to the working level.
        preamp => param("preamps", "Pre-amps").mix_param_only(true).caption("Pre-amp");
        /// Balance the tracks against each other.
        fader => param("faders", "Faders").mix_param_only(true).caption("Faders");
        /// Even out differences in loudness range.
        compress => param("compression", "Compression").caption("Comp");
        /// Filter rumble and reduce masking.
        eq => param("eq", "EQ").caption("EQ");
        /// Spread the tracks across the stereo field.
        pan => param("panning", "Panning").mix_param_only(true).caption("Pan");
        /// Do not raise hum, hiss, spill, line-up tones or time code.
        screen => param("screen", "Screen").caption("Screen")
            .list(CleanUp).added_in(2, false);
        /// Remove DC, and turn back a stereo side that is inverted.
        repair => param("repair", "Repair").caption("Repair")
            .list(CleanUp).added_in(2, false);
        /// Bring the microphones of one source into time with each other.
        align => param("align", "Align").caption("Align")
            .list(CleanUp).added_in(2, false);
        /// Ride and place a source as a whole, with its rooms, doubles and returns behind it.
        link => param("link", "Link").caption("Link")
            .list(CleanUp).added_in(2, false);
        /// Follow a track whose recording level falls.
        follow => param("follow", "Follow").caption("Follow")
            .list(CleanUp).added_in(2, false);
        /// Lower the spill on vocal and close drum microphones.
        expand => param("expander", "Expander").caption("Expand")
            .list(CleanUp).added_in(2, false);
        /// Find the voices, the lead and a kit's microphones by their sound.
        recognise => param("recognise", "Recognise").mix_param_only(true).caption("Recognise")
            .list(CleanUp).added_in(2, false);
        /// Hold voices, bass and drums steady, as far as each needs it.
        steady => param("steady", "Steady").mix_param_only(true).caption("Steady")
            .list(Finish).added_in(2, false);
        /// Lower the sibilants that stand out of a voice.
        deess => param("deesser", "De-esser").mix_param_only(true).caption("De-ess")
            .list(Finish).added_in(2, false);
        /// Correct a dull, boomy or harsh recording with broad filters.
        tone => param("tone", "Tone").mix_param_only(true).caption("Tone")
            .list(Finish).added_in(2, false);
        /// Hold down the peaks of a track that would drive the limiter.
        tame => param("tame", "Tame").mix_param_only(true).caption("Tame")
            .list(Finish).added_in(2, false);
        /// Add reverb.
        reverb => param("reverb", "Reverb").mix_param_only(true).caption("Reverb")
            .list(Finish).added_in(2, false);
    }
}

settings! {
    /// Settings for the mix as a whole.
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[non_exhaustive]
    pub struct MixSettings {
        /// The style of mix: `band` goes by role, `equal` makes all tracks equally loud, and `speech` is for talkers.
        preset: Preset = Preset::Band => file(Always).flag("preset").param("preset", "Preset");
        /// How far lead tracks stand above the rest.
        /// Under `band`, the default of 2 dB gives the level that engineers choose, and other
        /// values move the lead from there.
        lead_boost_db: f32 = 2.0 => [LEAD_BOOST_DB]
            unit(Decibels).file(Always).flag("lead-boost").param("lead_boost", "Lead boost");
        /// How widely the tracks are spread. Left alone, it follows the size of the band.
        /// It is the position of the highest track, from 0 to 1.
        width: Option<f32> = None => [AMOUNT] file(Always).flag("width")
            .param("width", "Width").enabler("auto_width", "Auto width", false, 0.8);
        /// How fast the faders ride, as a multiple of the usual speed.
        speed: f32 = 1.0 => [SPEED] unit(Factor).file(Always).flag("speed").param("speed", "Speed");
        /// How much compression.
        compression_amount: f32 = 0.5 => [AMOUNT] file(Always).flag("compression-amount")
            .param("compression_amount", "Compression amount").caption("Compression")
            .in_effect(|mix| mix.stages.compress && mix.preset.compresses());
        /// How much EQ.
        eq_amount: f32 = 0.5 => [AMOUNT] file(Always).flag("eq-amount")
            .param("eq_amount", "EQ amount").caption("EQ")
            .in_effect(|mix| mix.stages.eq && mix.preset.equalises());
        /// How far spill is lowered.
        expander_amount: f32 = 0.5 => [AMOUNT] file(Always).flag("expander-amount")
            .param("expander_amount", "Expander amount").caption("Expander")
            .list(CleanUp).added_in(2, 0.5)
            .in_effect(|mix| mix.stages.expand && mix.preset.cleans_up());
        /// How firmly voices, bass and drums are held.
        steady_amount: f32 = 0.5 => [AMOUNT] file(Always).flag("steady-amount")
            .param("steady_amount", "Steady amount").caption("Steady").list(Finish)
            .added_in(2, 0.5).in_effect(|mix| mix.stages_in_effect().steady);
        /// How far sibilants are lowered.
        deess_amount: f32 = 0.5 => [AMOUNT] file(Always).flag("deess-amount")
            .param("deesser_amount", "De-esser amount").caption("De-ess").list(Finish)
            .added_in(2, 0.5).in_effect(|mix| mix.stages_in_effect().deess);
        /// How far faults of tone are corrected.
        tone_amount: f32 = 0.5 => [AMOUNT] file(Always).flag("tone-amount")
            .param("tone_amount", "Tone amount").caption("Tone").list(Finish)
            .added_in(2, 0.5).in_effect(|mix| mix.stages_in_effect().tone);
        /// How far peaks are held down.
        tame_amount: f32 = 0.5 => [AMOUNT] file(Always).flag("tame-amount")
            .param("tame_amount", "Tame amount").caption("Tame").list(Finish)
            .added_in(2, 0.5).in_effect(|mix| mix.stages_in_effect().tame);
        /// How much reverb. Left alone, it is 0.5 in two passes, and 0 live.
        /// The mixer itself takes `None` for 0.
        reverb_amount: Option<f32> = None => [AMOUNT] file(Always).flag("reverb-amount")
            .param("reverb_amount", "Reverb amount").caption("Reverb")
            .added_in(2, None::<f32>).in_effect(|mix| mix.stages.reverb && mix.preset.finishes());
        /// How long the reverb takes to fall by 60 dB.
        reverb_decay_s: f32 = 1.4 => [REVERB_DECAY_S] unit(Seconds).file(Always).flag("reverb-decay")
            .param("reverb_decay", "Reverb decay").caption("Decay").list(Finish)
            .added_in(2, 1.4).in_effect(|mix| mix.stages.reverb);
        /// Under `speech`: how far music is lowered while anyone speaks.
        duck_db: f32 = 14.0 => [DUCK_DB] unit(Decibels).file(Always).flag("duck")
            .param("duck", "Duck").caption("Duck").list(Speech).added_in(2, 14.0);
        /// A gain after the master gain and before the limiter.
        output_db: f32 = 0.0 => [OUTPUT_DB]
            unit(Decibels).file(Always).flag("output-gain").param("output", "Output");
        /// What the faders follow: a moving average, or the exact 3 s window.
        window: LoudnessWindow = LoudnessWindow::Average =>
            file(Always).flag("window").param("window", "Loudness window");
        /// Whether the gates' thresholds follow the band.
        gating: Gating = Gating::Adaptive => file(Always).flag("gating").param("gating", "Gating");
        /// Feedback-safe: the sum of all gains from the inputs to either output stays under this.
        // Switching it off in the middle of a show could howl, so only a hand may do that.
        max_total_gain_db: Option<f32> = None => [GAIN_DB]
            unit(Decibels).file(Always).unset_word("off").flag("feedback-safe")
            .param("max_total_gain", "Max total gain").param_range(-60.0..=60.0)
            .enabler("feedback_safe", "Feedback-safe", true, 0.0).loaded(Loaded::IfSet);
        /// Move the master gain to keep headroom. The limiter stays on either way.
        auto_master: bool = true =>
            file(Always).param("auto_master", "Auto master").caption("Master");
        /// Sound check, ride or freeze.
        learning: Learning = Learning::Ride =>
            file(IfChanged).param("mode", "Mode").loaded(Loaded::Never);
        /// What the outputs carry.
        // Hosts want bypass as a switch of its own, so the plugin has `bypass` and `compare`.
        monitor: Monitor = Monitor::Mix => file(IfChanged);
        /// What "equally loud" means.
        loudness: LoudnessModel = LoudnessModel::R128 =>
            file(Always).flag("loudness").listening(true).param("loudness", "Loudness model");
        /// How far the tracks that mask the lead give way to it, under any loudness model.
        unmask_amount: f32 = 0.0 => [AMOUNT] file(IfChanged).flag("unmask-amount")
            .param("unmask_amount", "Unmask amount").caption("Unmask").list(Finish);
        /// How much of the balance that the tracks arrive with is kept.
        /// At 1 their levels and pans are left as they are, and they are only cleaned and finished.
        own_balance: f32 = 0.0 => [AMOUNT] file(IfChanged).flag("own-balance")
            .param("own_balance", "Own balance").caption("Own balance").list(Finish)
            .added_in(2, 0.0).param_batch(1u8);
        /// For the model of hearing: the sound level at which a full-scale sine is played.
        full_scale_spl_db: f32 = USUAL_FULL_SCALE_SPL_DB => [FULL_SCALE_SPL_DB]
            unit(Steps(" dB SPL")).file(IfChanged).flag("full-scale-spl").listening(true)
            .param("full_scale_spl", "Full-scale level");
        /// For the model of hearing: how the sound reaches the ear.
        field: Field = Field::Free =>
            file(IfChanged).key("ear").flag("ear").listening(true).param("field", "Sound field");
        /// For ISO 226: the listening level, which picks the contour.
        listening_phons: f32 = 80.0 => [LISTENING_PHONS]
            unit(Steps(" phon")).file(IfChanged).flag("listening-level").listening(true)
            .param("listening_level", "Listening level");
        /// For ISO 226: a track that measures the room's noise, and is never mixed.
        // The file and the flag give it by name.
        ambient_track: Option<usize> = None => param("ambient_track", "Ambient input");
        /// A gain for each group of the band.
        groups: GroupFaders = GroupFaders::default(), rows GroupFaders::rows().into_iter();
        /// The stages in use. A track can switch more of them off.
        stages: Stages = Stages::all(true), rows Stages::rows();
        /// Measure each track's audibility even when nothing else needs the model of hearing.
        meter_audibility: bool = false;
        /// Whether its one track is part of a band that the mixer cannot hear.
        #[doc(hidden)]
        is_band_unheard: bool = false;
    }
}

settings! {
    /// Settings for one track.
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[non_exhaustive]
    pub struct TrackSettings {
        /// The track's role, such as `bass` or `lead-vocal`.
        /// `None` leaves it to the sound.
        role: Option<Role> = None => file(Always).flag("role").param("role", "Role");
        /// Boost the track and keep it in the centre.
        lead: bool = false => file(IfChanged).flag("lead").param("lead", "Lead");
        /// A gain on top of the automatic one.
        offset_db: f32 = 0.0 => [OFFSET_DB]
            unit(Decibels).file(Always).flag("offset").param("offset", "Offset");
        /// A position from left to right, in place of the automatic one.
        /// Left is −1 and right is 1.
        pan: Option<f32> = None => [PAN] unit(Pan).file(Always).flag("pan")
            .param("pan", "Pan").enabler("pan_override", "Pan override", true, 0.0);
        /// Silence the track.
        mute: bool = false => file(IfChanged).flag("mute").param("mute", "Mute");
        /// Silence every track that is not soloed.
        solo: bool = false => file(IfChanged).param("solo", "Solo");
        /// Stop automating the level.
        /// The gain stays where it is, which is unity for a track that has not played yet, and the
        /// offset moves it from there.
        manual: bool = false => file(IfChanged).param("manual", "Manual");
        /// The least gain the track may get, offset included.
        min_gain_db: Option<f32> = None => [GAIN_DB] file(IfChanged).unset_word("off");
        /// The most gain the track may get, offset included.
        max_gain_db: Option<f32> = None => [GAIN_DB] file(IfChanged).unset_word("off");
        /// Where two tracks mask each other, the lower priority gives way.
        /// `None` follows the role, which gives 0 to 10.
        priority: Option<i8> = None => file(IfChanged);
        /// A loudness relative to another track, in place of the role's level.
        relation: Option<Relation> = None;
        /// A loudness relative to the working level, in place of the role's level.
        /// The track is then set by its overall loudness, and not ridden.
        level_lu: Option<f32> = None => [GAIN_DB] file(IfChanged);
        /// A gain in place of the pre-amp and the fader.
        /// It may change every hop.
        fixed_gain_db: Option<f32> = None => [GAIN_DB] file(IfChanged);
        /// Tracks with the same number are one source, such as a DI and its amplifier.
        /// Tracks without one are grouped by role, and by hearing the same sound.
        source: Option<u16> = None => file(IfChanged);
        /// Whether the polarity is inverted.
        /// `None` inverts a track that cancels its partner.
        invert: Option<bool> = None => file(IfChanged).param("polarity", "Polarity");
        /// How the track stands behind the others, such as `room` or `return`.
        /// `None` leaves it to the name.
        placement: Option<Placement> = None => file(IfChanged);
        /// The index of the track that a return belongs to. `None` takes the lead.
        follows: Option<usize> = None;
        /// What its name says of how much it is meant to be heard.
        #[doc(hidden)]
        prominence: Option<Prominence> = None;
        /// Whether the track is known to hold no performance, as time code and talkback do not.
        #[doc(hidden)]
        is_utility: bool = false;
        /// Whether its role is only a guess from its name, which gives way if the track is a voice.
        #[doc(hidden)]
        is_role_doubtful: bool = false;
        /// Under `speech`: how much louder the microphone counts when the gain is shared out.
        weight_db: f32 = 0.0 => [WEIGHT_DB] unit(Decibels).file(IfChanged).flag("weight")
            .param("weight", "Weight").added_in(2, 0.0);
        /// The user's own EQ.
        eq: OwnEq = OwnEq::default(), rows OwnEq::rows().into_iter();
        /// The user's own compressor.
        compressor: OwnCompressor = OwnCompressor::default(), rows OwnCompressor::rows().into_iter();
        /// The level of the track's reverb against the track, in place of the automatic one.
        reverb_send_db: Option<f32> = None => [SEND_DB] unit(Decibels).file(IfChanged).flag("send");
        /// The stages in use on this track, if the mix uses them too.
        stages: Stages = Stages::all(true), rows Stages::rows().map(for_one_track);
    }
}

settings! {
    /// Settings that apply only to whole recordings. The plugin has no use for them.
    #[derive(Clone, Debug, PartialEq)]
    #[non_exhaustive]
    pub struct OfflineSettings {
        /// Mix in one causal pass, exactly as the plugin does, in place of two passes.
        live: bool = false => file(Always).flag("live");
        /// The loudness of a two-pass mix. Under `speech` the default is -16.
        target_lufs: f32 = -14.0 => [TARGET_LUFS] unit(Steps(" LUFS")).file(Always).flag("target");
        /// The file of a finished song whose tone, width and loudness the mix takes, or empty for none.
        reference: String = String::new() => file(IfChanged);
        /// How much of the reference's tone and width to take.
        reference_amount: f32 = 1.0 => [AMOUNT] file(IfChanged).flag("reference-amount");
        /// Whether the reference's loudness takes the place of the target.
        reference_loudness: bool = true => file(IfChanged);
        /// Part of the name of a track that the others make room for, or empty for none.
        unmask: String = String::new() => file(IfChanged);
        /// The file of a headphone's response, or empty for none.
        headphone: String = String::new() => file(IfChanged);
        /// By hearing: judge the balance with the mix's peak this far under full scale.
        /// `None` judges it at the target.
        headroom_db: Option<f32> = None => [0.0..=40.0] file(IfChanged).unset_word("off");
        /// By hearing: whether the gains follow the song.
        /// `None` leaves it to the preset.
        rides: Option<bool> = None => file(IfChanged);
        /// By hearing: a track is ridden where it is louder than this share of its own mean.
        ride_active_share: Option<f32> = None => [0.05..=1.0] file(IfChanged);
        /// By hearing: long segments are cut into windows of at least this length.
        ride_window_s: Option<f32> = None => [2.0..=3600.0] file(IfChanged);
        /// By hearing: how far a ride may stray from the fixed gain.
        ride_range_db: Option<f32> = None => [0.0..=60.0] file(IfChanged);
    }
}

settings! {
    /// A `[[track]]` table, which gives by name what the mixer takes by index.
    #[derive(Clone, Debug)]
    pub(super) struct TrackRules {
        /// All but the relation.
        settings: TrackSettings = TrackSettings::default(), rows TrackSettings::rows().into_iter();
        /// The name of the track that this one's loudness is relative to.
        relative_to: String = String::new() => file(IfChanged);
        /// How far above that track this one sits.
        relative_lu: f32 = 0.0 => [GAIN_DB] file(IfChanged);
        /// Whether this is the mix's ambient track.
        ambient: bool = false => file(IfChanged);
        /// The line of the last table that reached this track.
        line: Option<usize> = None;
    }
}

/// The range of [`OfflineSettings::target_lufs`].
pub const TARGET_LUFS: RangeInclusive<f32> = -60.0..=-5.0;

/// A stage's row for the mix, as each track has it.
fn for_one_track(mut row: Setting<Stages>) -> Setting<Stages> {
    let stage = &mut row.description;
    (stage.file, stage.flag) = (Some(IfChanged), None);
    stage.param.take_if(|_| stage.mix_param_only);
    // The mix's switch keeps a new stage out of an old project, and one click lets it in.
    stage.earlier = None;
    row
}

impl Stages {
    /// The stages that are on in both sets. Compression and EQ take those of their kind with them.
    #[inline]
    pub(crate) fn and(self, other: Self) -> Self {
        let mut both = self.in_both(other);
        both.steady &= both.compress;
        both.tame &= both.compress;
        both.tone &= both.eq;
        both.deess &= both.compress & both.eq;
        both
    }
}

impl MixSettings {
    /// The stages that are switched on, and that the preset has.
    #[doc(hidden)]
    pub fn stages_in_effect(&self) -> Stages {
        let mut stages = self.stages.and(self.stages);
        if !self.preset.cleans_up() {
            (stages.screen, stages.repair, stages.align) = (false, false, false);
            (stages.link, stages.follow, stages.expand) = (false, false, false);
            stages.recognise = false;
        }
        // Under any preset, the reverb is there for the user's own sends.
        if !self.preset.finishes() {
            (stages.steady, stages.deess, stages.tone, stages.tame) = (false, false, false, false);
        }
        // The sharing does the work of these, or would be upset by them.
        if self.preset.shares() {
            (stages.align, stages.link, stages.follow) = (false, false, false);
            (stages.expand, stages.tone) = (false, false);
        }
        stages
    }

    /// These settings with every number inside its range.
    pub(crate) fn clamped(mut self) -> Self {
        self.ambient_track
            .take_if(|_| self.loudness != LoudnessModel::Iso226);
        self.groups = self.groups.within_ranges();
        self.within_ranges()
    }
}

impl TrackSettings {
    /// These settings with every number inside its range, in a mix of `track_count` tracks.
    pub(crate) fn clamped(mut self, track_count: usize) -> Self {
        self.relation.take_if(|to| to.track >= track_count);
        self.follows.take_if(|track| *track >= track_count);
        if let Some(to) = &mut self.relation {
            to.offset_lu = within(to.offset_lu, GAIN_DB, 0.0);
        }
        self.eq = self.eq.within_ranges();
        self.compressor = self.compressor.within_ranges();
        self.within_ranges()
    }
}
