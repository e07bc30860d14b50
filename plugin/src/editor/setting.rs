//! One setting of the document, as a widget has it: something to read, to name and to set.

use mixwright::document::{Address, Command, Part};
use mixwright::settings::{Description, SettingType, Value};

use super::desk::Desk;
use super::strip::Strip;
use crate::params::full_name;

#[derive(Clone, Copy)]
pub struct Setting<'a> {
    desk: &'a Desk<'a>,
    address: Address,
    pub row: &'static Description,
    /// What it is called, where its parameter's name will not do or it has none.
    label: Option<&'a str>,
}

impl Desk<'_> {
    /// The mix's setting that has this key in the settings file.
    pub fn mix(&self, key: &str) -> Setting<'_> {
        self.setting(Part::Mix, key)
    }

    /// A track's setting, likewise.
    pub fn of(&self, track: &Strip, key: &str) -> Setting<'_> {
        self.setting(Part::Track(track.id), key)
    }

    pub fn setting(&self, part: Part, key: &str) -> Setting<'_> {
        let address = part.find(key);
        self.at(address.unwrap_or_else(|| panic!("the table of settings has no {key}")))
    }

    /// The settings of a part that have a caption, and so a place among the stages.
    pub fn captioned(&self, part: Part) -> impl Iterator<Item = Setting<'_>> {
        let all = part.addresses().map(|address| self.at(address));
        all.filter(|setting| setting.row.caption.is_some())
    }

    fn at(&self, address: Address) -> Setting<'_> {
        Setting {
            desk: self,
            address,
            row: address.row(),
            label: None,
        }
    }
}

impl<'a> Setting<'a> {
    pub fn called(self, label: &'a str) -> Self {
        let label = Some(label);
        Self { label, ..self }
    }

    /// Its accessible name, which is the one that a host shows if it is a parameter.
    pub fn name(self) -> String {
        let label = self.label.or(self.row.param.map(|param| param.label));
        let track = self.desk.index_of(self.address.part());
        full_name(track, label.unwrap_or(self.row.name))
    }

    pub fn caption(self) -> &'static str {
        self.row.caption.unwrap_or(self.row.name)
    }

    pub fn value(self) -> Value {
        self.desk.document.get(self.address).unwrap_or_default()
    }

    pub fn is_on(self) -> bool {
        self.value() == Value::Switch(true)
    }

    /// Its value, if it has one of this type.
    pub fn get<T: SettingType>(self) -> Option<T> {
        T::from_value(&self.value())
    }

    pub fn set(self, value: impl SettingType) {
        (self.desk).issue(Command::Set(self.address, value.to_value()));
    }

    pub fn reset(self) {
        (self.desk).issue(Command::Set(self.address, self.row.default.clone()));
    }
}
