//! How sound reaches the cochlea: the playback level, and the outer and middle ear.

use super::ModelError;
use super::curve::{Spline, straight};
use super::tables::EAR_TRANSFER;
use crate::settings::{FULL_SCALE_SPL_DB, Field, USUAL_FULL_SCALE_SPL_DB};
use crate::units::db_to_power;

/// The way from the sound to the eardrum. The default is a free field.
#[derive(Clone, Debug, PartialEq)]
pub struct Ear(Outer);

#[derive(Clone, Debug, PartialEq)]
enum Outer {
    Field(Field),
    /// Decibels against octaves.
    Headphone(Vec<(f32, f32)>),
}

impl Default for Ear {
    fn default() -> Self {
        Field::default().into()
    }
}

impl From<Field> for Ear {
    fn from(field: Field) -> Self {
        Self(Outer::Field(field))
    }
}

impl Ear {
    /// A headphone's response at the eardrum, as pairs of Hz and dB in any order.
    ///
    /// Points are joined by straight lines over log frequency, since a spline would swing wildly
    /// through a sparse or noisy measurement. Beyond them the response is held.
    pub fn headphone(response: &[(f32, f32)]) -> Result<Self, ModelError> {
        let in_octaves = response.iter().map(|&(hz, db)| (hz.log2(), db));
        let mut points: Vec<_> = in_octaves.collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup_by_key(|point| point.0);
        let is_finite = |point: &(f32, f32)| point.0.is_finite() && point.1.is_finite();
        if points.len() < 2 || !points.iter().all(is_finite) {
            return Err(ModelError::Response);
        }
        Ok(Self(Outer::Headphone(points)))
    }

    /// The gain of the outer ear alone, in dB.
    pub fn outer_db(&self, frequency_hz: f32) -> f32 {
        self.outer()(frequency_hz)
    }

    /// The power gain to the cochlea, as a function of frequency in Hz.
    pub(super) fn transfer(&self) -> impl Fn(f32) -> f32 {
        let outer = self.outer();
        let middle = Spline::through(EAR_TRANSFER.map(|row| (row.0, row.3)));
        move |hz| db_to_power(outer(hz) + middle.at(hz))
    }

    fn outer(&self) -> Box<dyn Fn(f32) -> f32 + '_> {
        match &self.0 {
            Outer::Field(field) => {
                let spline =
                    Spline::through(EAR_TRANSFER.map(|(hz, free, diffuse, _)| match field {
                        Field::Free => (hz, free),
                        Field::Diffuse => (hz, diffuse),
                    }));
                Box::new(move |hz| spline.at(hz))
            }
            Outer::Headphone(points) => {
                let (lowest, highest) = (points[0].0, points[points.len() - 1].0);
                Box::new(move |hz| straight(points, hz.log2().clamp(lowest, highest)))
            }
        }
    }
}

/// How the mix will be heard. Hearing is not linear, so the level matters.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Listening {
    /// The sound pressure level of a full-scale sine.
    pub full_scale_spl_db: f32,
    /// The way to the eardrum.
    pub ear: Ear,
}

impl Listening {
    /// Listening at a level within [`FULL_SCALE_SPL_DB`].
    pub fn new(full_scale_spl_db: f32, ear: Ear) -> Result<Self, ModelError> {
        if !FULL_SCALE_SPL_DB.contains(&full_scale_spl_db) {
            return Err(ModelError::PlaybackLevel(full_scale_spl_db));
        }
        Ok(Self {
            full_scale_spl_db,
            ear,
        })
    }
}

impl Default for Listening {
    fn default() -> Self {
        Self {
            full_scale_spl_db: USUAL_FULL_SCALE_SPL_DB,
            ear: Ear::default(),
        }
    }
}

/// The sound power of samples whose mean square is 1. A full-scale sine's is a half.
pub fn unit_power(full_scale_spl_db: f32) -> f32 {
    2.0 * db_to_power(full_scale_spl_db)
}
