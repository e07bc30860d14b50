//! Between the engine's structs and the records that store them.

use super::v2::{self, Bounded};
use crate::dsp::smoothing::Average;
use crate::role::Role;
use crate::status::Noise;

/// Something that is stored as a `Record`.
pub trait Stored<Record> {
    fn save(&self) -> Record;
    fn restore(record: &Record) -> Self;
}

/// Stores a struct in a record, field by field: `field`, or `field as stored_name`. A field that
/// is not listed, of either, gets its default.
macro_rules! stored_as {
    ($working:ident => $record:path { $($field:ident $(as $name:ident)?),* $(,)? }) => {
        stored_as!(@named $working, $record, $([$field $($name)? $field])*);
    };
    (@named $working:ident, $record:path, $([$field:ident $name:ident $($unused:ident)?])*) => {
        impl $crate::saved::Stored<$record> for $working {
            #[allow(clippy::needless_update)]
            fn save(&self) -> $record {
                $record {
                    $($name: $crate::saved::Stored::save(&self.$field),)*
                    ..Default::default()
                }
            }

            #[allow(clippy::needless_update)]
            fn restore(record: &$record) -> Self {
                Self {
                    $($field: $crate::saved::Stored::restore(&record.$name),)*
                    ..Self::default()
                }
            }
        }
    };
}

pub(crate) use stored_as;

/// Marks what is stored just as it is.
trait Plain: Copy {}
impl Plain for bool {}
impl Plain for u8 {}
impl Plain for u64 {}
impl Plain for Option<usize> {}
impl Plain for Role {}
impl Plain for Option<Role> {}
impl Plain for v2::Sound {}
impl Plain for Option<Noise> {}

impl<T: Plain> Stored<T> for T {
    fn save(&self) -> T {
        *self
    }

    fn restore(record: &T) -> Self {
        *record
    }
}

impl<const LOW: i32, const HIGH: i32> Stored<Bounded<LOW, HIGH>> for f32 {
    fn save(&self) -> Bounded<LOW, HIGH> {
        Bounded(*self)
    }

    fn restore(record: &Bounded<LOW, HIGH>) -> Self {
        record.0
    }
}

impl<T: Stored<Record>, Record, const N: usize> Stored<[Record; N]> for [T; N] {
    fn save(&self) -> [Record; N] {
        self.each_ref().map(T::save)
    }

    fn restore(records: &[Record; N]) -> Self {
        records.each_ref().map(T::restore)
    }
}

impl Stored<v2::Average> for Average {
    fn save(&self) -> v2::Average {
        v2::Average {
            value: self.value().save(),
            weight_s: self.weight_s().save(),
        }
    }

    fn restore(record: &v2::Average) -> Self {
        Self::of(record.value.0, record.weight_s.0)
    }
}
