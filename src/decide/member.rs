//! What the controller has decided about each track.

use super::scene::Scene;
use crate::dsp::smoothing::Average;
use crate::messages::{CompressionTarget, EqTarget, Part, Space, Speech, blended_lu};
use crate::role::Role;
use crate::saved::{Stored, stored_as, v2};
use crate::status::EQ_BANDS;
use crate::units::db_to_power;

#[derive(Clone, Copy, Debug, Default)]
pub struct Member {
    pub part: Part,
    /// Where it should sit, from the working level.
    pub level_lu: f32,

    /// The same as it was saved under other rules, until the balance has taken it up.
    pub saved_level_lu: Option<f32>,
    pub pairing: Pairing,
    pub ties: Ties,
    /// How closely its rests follow the other tracks.
    pub rests_likeness: Average,
    pub strokes: Strokes,
    pub powers: GroupPowers,
    pub pan: PanState,
    pub compression: CompressionTarget,
    pub eq: EqTarget,
    pub tone_db: [f32; EQ_BANDS],
    pub space: Space,
    pub casting: Casting,
    /// Whether it is a whole mix that is finished already.
    pub is_finished: bool,
    /// Its place among the tracks that are being listened to for a voice.
    pub listener: Option<usize>,
    pub speech: Speech,
    /// Its share of the power gain, if it is an open microphone among talkers.
    pub share: Option<f32>,
}

impl Member {
    /// Where the track at `index` sits with the user's own balance blended in, before its offset.
    pub fn blended_lu(&self, scene: &Scene, index: usize) -> f32 {
        blended_lu(
            self.level_lu,
            scene.tracks[index].usual_lufs,
            scene.mix.own_balance,
        )
    }

    /// What the track at `index` adds to the mix on average, as a power over the working level.
    pub fn mean_power(&self, scene: &Scene, index: usize) -> f32 {
        let track = &scene.tracks[index];
        match track.is_music {
            true => {
                db_to_power(self.blended_lu(scene, index) + scene.offset_db(index)) * track.presence
            }
            false => 0.0,
        }
    }

    /// Fills in the controller's part of `record`.
    pub fn remember(&self, record: &mut v2::Plan) {
        record.level_lu = self.saved_level_lu.map(v2::Bounded);
        record.kinship = self.pairing.save();
        record.company = self.powers.save();
        record.place = self.pan.save();
        record.compression.rank = self.compression.rank.save();
        record.compression.excess_lu = self.compression.excess_lu.save();
        record.compression.range_lu = self.compression.range_lu.save();
        record.tone = self.eq.save();
        record.tone_db = self.tone_db.save();
        record.casting = self.casting.save();
        record.is_finished = self.is_finished;
        record.rests_likeness = self.rests_likeness.save();
        record.strokes = self.strokes.save();
    }

    pub fn recall(&mut self, record: &v2::Plan) {
        *self = Self {
            saved_level_lu: record.level_lu.map(|lu| lu.0),
            pairing: Stored::restore(&record.kinship),
            powers: Stored::restore(&record.company),
            pan: Stored::restore(&record.place),
            compression: CompressionTarget {
                rank: record.compression.rank.0,
                excess_lu: record.compression.excess_lu.0,
                range_lu: record.compression.range_lu.0,
            },
            eq: Stored::restore(&record.tone),
            tone_db: Stored::restore(&record.tone_db),
            casting: Stored::restore(&record.casting),
            is_finished: record.is_finished,
            rests_likeness: Stored::restore(&record.rests_likeness),
            strokes: Stored::restore(&record.strokes),
            ..*self
        };
    }

    /// Keeps only what describes the whole of a first pass, so that the rest is decided anew.
    pub fn conclude(&mut self) {
        self.powers.lag_lu = 0.0;
        (self.pan, self.compression, self.eq) = Default::default();
    }
}

/// What has been learned of a track's tie to an earlier one.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pairing {
    /// An earlier track that hears the same sound.
    pub partner: Option<usize>,
    /// Whether this track, as it arrives, cancels the first track of its source.
    pub is_opposed: bool,
    /// How long after that track it arrives.
    pub lag_s: f32,
    /// How much evidence the last look for a lag had.
    pub lag_seen_s: f32,
    /// Whether it sounds like the right half of a stereo source, whose left is the track before.
    pub is_half: bool,
}

stored_as!(Pairing => v2::Pairing { partner, is_opposed, lag_s, is_half });

/// A track's ties to others. They follow from the settings and the pairing, and are not stored.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ties {
    /// The track that its time and polarity are judged against.
    pub reference: Option<usize>,
    /// The other half, if it is half of a stereo pair.
    pub other_half: Option<usize>,
    /// The source of a return.
    pub follows: Option<usize>,
    /// The first of the tracks that it is ridden with, if there are several.
    pub ridden_with: Option<usize>,
    pub delay_frames: usize,
    /// For the first track of a source: whether any has DC.
    pub has_offset: bool,
}

/// What has been learned from the strokes on a drum's own microphone.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Strokes {
    /// The power that they add to the left overhead, and to the right.
    pub overheads: [Average; 2],
    /// Whether there has been any.
    pub has_own: bool,
    /// Their share of the strokes on all the close drums.
    pub own_share: Average,
}

stored_as!(Strokes => v2::Strokes { overheads, has_own, own_share });

/// What has been learned of a track's place among the others.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Casting {
    /// For a voice: whether it leads, and how long it has sung, in all and with no other voice.
    pub is_lead: bool,
    pub sung_s: f32,
    pub alone_s: f32,
    /// The share of the drums' strokes that it hears, and that it hears far under its own level.
    pub hears: Average,
    pub hears_faintly: Average,
    /// Its role in a kit of several microphones, and whether it is that kit's room.
    pub drum: Option<Role>,
    pub is_room: bool,
}

stored_as!(Casting => v2::Casting { is_lead, sung_s, alone_s, hears, hears_faintly, drum, is_room });

/// What sounds together with a track while it plays, as power ratios.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GroupPowers {
    /// Its whole source, with each track at one.
    pub source: Average,
    /// Its whole group, with each source at its role's level.
    pub group: Average,
    /// For a lead: all that is not a lead, against the working level.
    pub backing: Average,

    /// How far its level still lags behind the one that it should have.
    pub lag_lu: f32,
}

stored_as!(GroupPowers => v2::GroupPowers { source, group, backing, lag_lu });

impl GroupPowers {
    /// Lets a change of line-up, such as a new role or a flipped polarity, take hold quickly.
    pub fn reconsider(&mut self) {
        const KEPT_S: f32 = 0.2;
        for average in [&mut self.source, &mut self.group] {
            *average = Average::of(average.value(), average.weight_s().min(KEPT_S));
        }
    }
}

/// A track's place in the stereo field.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PanState {
    /// −1 or 1 once it has been dealt a side, and 0 before.
    pub side: f32,
    /// How far the spectral balance has moved it outwards, as a share of its distance.
    pub nudge: f32,
    /// Its position as a share of the width, so that the width control acts at once.
    pub position: f32,
    pub is_moving: bool,
    /// Whether it has settled here by itself, and so stays even if it is later tied to another source.
    pub is_own: bool,
}

stored_as!(PanState => v2::Pan { side, nudge, position, is_moving, is_own });
