//! Lets the engine's own enums be parameters. Hosts store a choice by its place, so these lists
//! stay as they were released, whatever the engine gains.

use mixwright::Role;
use mixwright::settings::{
    Field, Gating, Learning, LoudnessModel, LoudnessWindow, Preset, SettingType,
};
use nice_plug::prelude::{Enum, EnumParam};

/// A parameter whose value is one of a list: `param.value().0` is a `T`.
pub type ChoiceParam<T> = EnumParam<Choice<T>>;

/// The value of a [`ChoiceParam`].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice<T>(pub T);

/// A type that a [`ChoiceParam`] can choose from. The three lists run side by side.
pub trait Options: SettingType + Copy + PartialEq + Send + Sync {
    /// The values, in the order a host lists them.
    const VALUES: &[Self];
    /// What saved state calls each.
    const IDS: &[&str];
    /// What the user sees.
    const NAMES: &[&str];
}

impl<T: Options> Enum for Choice<T> {
    fn variants() -> &'static [&'static str] {
        T::NAMES
    }

    fn ids() -> Option<&'static [&'static str]> {
        Some(T::IDS)
    }

    fn to_index(self) -> usize {
        let index = T::VALUES.iter().position(|value| *value == self.0);
        index.unwrap_or_default()
    }

    fn from_index(index: usize) -> Self {
        Self(*T::VALUES.get(index).unwrap_or(&T::VALUES[0]))
    }
}

macro_rules! options {
    ($type:ident: $($variant:ident $id:literal $name:literal),*) => {
        options!($type { $($type::$variant => $id, $name;)* });
    };
    ($type:ty { $($value:expr => $id:literal, $name:literal;)* }) => {
        impl Options for $type {
            const VALUES: &[Self] = &[$($value),*];
            const IDS: &[&str] = &[$($id),*];
            const NAMES: &[&str] = &[$($name),*];
        }
    };
}

options!(Preset: Band "band" "Band", Equal "equal" "Equal");
options!(Learning: SoundCheck "sound-check" "Sound check", Ride "ride" "Ride", Freeze "freeze" "Freeze");
options!(LoudnessWindow: Average "average" "Moving average", Exact "exact" "Exact 3 s");
options!(Gating: Adaptive "adaptive" "Adaptive", Fixed "fixed" "Fixed");
options!(LoudnessModel: R128 "r128" "R 128", Iso226 "iso226" "ISO 226", Hearing "hearing" "Hearing");
options!(Field: Free "free" "Free field", Diffuse "diffuse" "Diffuse field");

macro_rules! track_options {
    ($($number:literal)*) => {
        impl Options for Option<usize> {
            const VALUES: &[Self] = &[None, $(Some($number - 1)),*];
            const IDS: &[&str] = &["none", $(stringify!($number)),*];
            const NAMES: &[&str] = &["None", $(concat!("Track ", $number)),*];
        }
    };
}

// The index of a track, or none.
track_options!(1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32);

// Whether a track's polarity is inverted.
options!(Option<bool> {
    None => "auto", "Auto";
    Some(false) => "normal", "Normal";
    Some(true) => "inverted", "Inverted";
});

options!(Option<Role> {
    None => "auto", "Auto";
    Some(Role::LeadVocal) => "lead-vocal", "Lead vocal";
    Some(Role::BackingVocal) => "backing-vocal", "Backing vocal";
    Some(Role::Bass) => "bass", "Bass";
    Some(Role::Kick) => "kick", "Kick";
    Some(Role::Snare) => "snare", "Snare";
    Some(Role::Toms) => "toms", "Toms";
    Some(Role::Hats) => "hats", "Hi-hat";
    Some(Role::Overheads) => "overheads", "Overheads";
    Some(Role::Drums) => "drums", "Drums";
    Some(Role::Percussion) => "percussion", "Percussion";
    Some(Role::Guitar) => "guitar", "Guitar";
    Some(Role::Keys) => "keys", "Keys";
    Some(Role::Effects) => "effects", "Effects";
    Some(Role::Other) => "other", "Other";
});

#[cfg(test)]
mod tests {
    use mixwright::settings::{Kind, Value};

    use super::*;

    fn assert_has_the_words_of_the_file<T: Options>() {
        let words = T::VALUES.iter().map(|value| match value.to_value() {
            Value::Text(word) => word,
            _ => "auto".into(),
        });
        assert_eq!(words.collect::<Vec<_>>(), T::IDS);
        let set = T::IDS.iter().copied().filter(|id| *id != "auto");
        assert_eq!(T::kind(), Kind::Choice(set.collect()));
    }

    #[test]
    fn every_word_of_the_settings_file_can_be_chosen_by_that_id() {
        // Speech has a switch of its own.
        assert_eq!(
            Preset::kind(),
            Kind::Choice([Preset::IDS, &["speech"]].concat())
        );
        assert_has_the_words_of_the_file::<Learning>();
        assert_has_the_words_of_the_file::<LoudnessWindow>();
        assert_has_the_words_of_the_file::<Gating>();
        assert_has_the_words_of_the_file::<LoudnessModel>();
        assert_has_the_words_of_the_file::<Field>();
        assert_has_the_words_of_the_file::<Option<Role>>();
    }
}
