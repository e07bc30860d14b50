//! What the ensemble has decided about each track.

use crate::dsp::smoothing::Average;
use crate::saved::{Stored, stored_as, v1};
use crate::track::{CompressionTarget, EqTarget, Part};

#[derive(Clone, Copy, Debug, Default)]
pub struct Member {
    pub part: Part,
    /// Where it should sit, from the working level.
    pub level_lu: f32,
    /// How far it was playing above its usual level in the last hop, if it had a say in the band's.
    pub deviation_db: Option<f32>,
    pub pairing: Pairing,
    pub powers: GroupPowers,
    pub pan: PanState,
    pub compression: CompressionTarget,
    pub eq: EqTarget,
}

impl Member {
    /// Fills in the ensemble's part of `record`.
    pub fn remember(&self, record: &mut v1::Plan) {
        record.kinship = self.pairing.save();
        record.company = self.powers.save();
        record.place = self.pan.save();
        record.squeeze.rank = self.compression.rank.save();
        record.squeeze.excess_lu = self.compression.excess_lu.save();
        record.squeeze.range_lu = self.compression.range_lu.save();
        record.tone = self.eq.save();
    }

    pub fn recall(&mut self, record: &v1::Plan) {
        *self = Self {
            deviation_db: None,
            pairing: Stored::restore(&record.kinship),
            powers: Stored::restore(&record.company),
            pan: Stored::restore(&record.place),
            compression: CompressionTarget {
                rank: record.squeeze.rank.0,
                excess_lu: record.squeeze.excess_lu.0,
                range_lu: record.squeeze.range_lu.0,
            },
            eq: Stored::restore(&record.tone),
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
}

stored_as!(Pairing => v1::Pairing { partner, is_opposed });

/// What sounds together with a track while it plays, as power ratios.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct GroupPowers {
    /// Its whole source, with each track at one.
    pub source: Average,
    /// Its whole group, with each source at its role's level.
    pub group: Average,
    /// For a lead: all that is not a lead, against the working level.
    pub backing: Average,
    /// For a lead: the share of the time that any lead sounds.
    pub presence: Average,
    /// How far its level still lags behind the one that it should have.
    pub lag_lu: f32,
}

stored_as!(GroupPowers => v1::GroupPowers { source, group, backing, presence, lag_lu });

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
}

stored_as!(PanState => v1::Pan { side, nudge, position, is_moving });
