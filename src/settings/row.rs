//! What a row of the table says.
#![allow(missing_docs)]

use std::ops::{Deref, RangeInclusive};

use super::MixSettings;
use super::value::{Kind, SettingType, Value};

/// When a saved settings file has a key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Written {
    /// Even at its default, as an invitation to change it.
    Always,
    IfChanged,
}

/// When a settings file that is loaded in the editor sets a parameter.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Loaded {
    #[default]
    Always,
    IfSet,
    Never,
}

/// How a number is shown and typed.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Unit {
    /// A share of 1, which the plugin shows as a percentage.
    #[default]
    Amount,
    Decibels,
    Pan,
    Factor,
    Seconds,
    /// Whole steps of the unit that follows the number, such as `" phon"`.
    Steps(&'static str),
}

/// Stages that are seldom touched, which the editor folds away together.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum List {
    /// Those for the faults of a raw recording, which make the findings.
    CleanUp,
    /// Those that finish the sound.
    Finish,
    /// What only `speech` has. It takes the place of what only a band needs.
    Speech,
}

/// A plugin parameter's ID, and the name that a host shows.
#[derive(Clone, Copy, Debug)]
pub struct ParamName {
    pub id: &'static str,
    pub label: &'static str,
}

/// A second parameter, which says whether an optional number is set.
#[derive(Clone, Copy, Debug)]
pub struct Enabler {
    pub name: ParamName,
    /// Its state while the number counts.
    pub set_when: bool,
    /// Where the number's own parameter starts.
    pub start: f32,
}

/// Declares [`Description`]. Each optional field comes with a method of its name, which sets it.
macro_rules! description {
    ($($(#[$doc:meta])* $field:ident: $type:ty,)*) => {
        /// All that is known of a setting.
        #[derive(Clone, Debug, Default)]
        pub struct Description {
            /// Its field's name.
            pub name: &'static str,
            pub help: &'static str,
            pub default: Value,
            pub param: Option<ParamName>,
            pub enabler: Option<Enabler>,
            pub in_effect: Option<fn(&MixSettings) -> bool>,
            pub added_in: u32,
            pub earlier: Option<Value>,
            $($(#[$doc])* pub $field: $type,)*
        }

        impl Description {
            $(pub fn $field(self, $field: impl Into<$type>) -> Self {
                Self { $field: $field.into(), ..self }
            })*
        }
    };
}

description! {
    kind: Kind,
    unit: Unit,
    /// Whether it is in the settings file.
    file: Option<Written>,
    /// Its key in the file, which is its name unless the row says otherwise.
    key: &'static str,
    /// What the file calls `None`, which is "auto" unless the row says otherwise.
    unset_word: Option<&'static str>,
    /// Its flag of `mixwright mix`. A switch's flag turns it from its default.
    flag: Option<&'static str>,
    /// Whether its flag says how the mix is heard, so that `mixwright analyze` has it too.
    listening: bool,
    /// The range that its parameter was released with, where that is not its own.
    param_range: Option<RangeInclusive<f32>>,
    /// Whether the stage has a parameter for the mix, but none for each track.
    mix_param_only: bool,
    /// Within one format, the parameters of a later batch come after all earlier ones.
    param_batch: u8,
    loaded: Loaded,
    /// The editor shows it among the stages, as a switch or a knob with this caption.
    caption: Option<&'static str>,
    /// It does so in this list, and not on the panel.
    list: Option<List>,
}

impl Description {
    pub(super) fn new<T: SettingType>(name: &'static str, help: &'static str, default: T) -> Self {
        let mut new = Self::default().key(name).kind(T::kind());
        (new.name, new.help, new.added_in) = (name, help.trim(), 1);
        (new.default, new.unset_word) = (default.to_value(), T::UNSET_WORD);
        new
    }

    /// Makes it a plugin parameter. A track's other settings are saved as its rules.
    pub fn param(mut self, id: &'static str, label: &'static str) -> Self {
        self.param = Some(ParamName { id, label });
        self
    }

    /// Gives the parameter of an optional number its switch.
    pub fn enabler(
        mut self,
        id: &'static str,
        label: &'static str,
        set_when: bool,
        start: f32,
    ) -> Self {
        let name = ParamName { id, label };
        self.enabler = Some(Enabler {
            name,
            set_when,
            start,
        });
        self
    }

    /// Greys its knob unless `test` holds.
    pub fn in_effect(mut self, test: fn(&MixSettings) -> bool) -> Self {
        self.in_effect = Some(test);
        self
    }

    /// It came with `format`, and has the value `earlier` in files and plugin state from before.
    pub fn added_in(mut self, format: u32, earlier: impl SettingType) -> Self {
        (self.added_in, self.earlier) = (format, Some(earlier.to_value()));
        self
    }

    /// The row with its value in a file or state of `format`, if that is too old to know of it.
    pub fn before(&self, format: u32) -> Option<(&Self, &Value)> {
        (format < self.added_in).then_some((self, self.earlier.as_ref()?))
    }
}

/// A struct whose fields are rows of the table.
pub trait Table: Clone + Default + 'static {
    fn rows() -> Vec<Setting<Self>>;
}

/// Sets a field if it is given a value of its kind, and then reads it.
type Access<S> = dyn Fn(&mut S, Option<&Value>) -> Value + Send + Sync;

/// A row of the table: a description, and the way to its field in `S`.
pub struct Setting<S> {
    pub description: Description,
    access: Box<Access<S>>,
}

impl<S> Deref for Setting<S> {
    type Target = Description;

    fn deref(&self) -> &Description {
        &self.description
    }
}

impl<S: Clone + 'static> Setting<S> {
    pub(super) fn new<T: SettingType>(
        description: Description,
        field: fn(&mut S) -> &mut T,
    ) -> Self {
        let access: Box<Access<S>> = Box::new(move |settings, value| {
            if let Some(value) = value.and_then(T::from_value) {
                *field(settings) = value;
            }
            field(settings).to_value()
        });
        Self {
            description,
            access,
        }
    }

    /// The same setting, reached from a struct that holds an `S`.
    pub(super) fn inside<Outer: 'static>(self, part: fn(&mut Outer) -> &mut S) -> Setting<Outer> {
        let (description, inner) = (self.description, self.access);
        let access: Box<Access<Outer>> = Box::new(move |outer, value| inner(part(outer), value));
        Setting {
            description,
            access,
        }
    }

    pub fn get(&self, settings: &S) -> Value {
        (self.access)(&mut settings.clone(), None)
    }

    /// Ignores a value of another kind. Allocates only for free text.
    pub fn set(&self, settings: &mut S, value: &Value) {
        (self.access)(settings, Some(value));
    }
}
