//! The flags that come from the table of settings.

use std::any::TypeId;
use std::marker::PhantomData;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::parser::ValueSource;
use clap::{Arg, ArgAction, ArgMatches, Command};
use mixwright::TrackSettings;
use mixwright::settings::{Description, Kind, Setting, Table, Unit, Value};

use crate::values::{named, number};

/// The flags of `S` that were given: of those that say how the mix is heard, or else of the rest.
#[derive(Debug)]
pub struct Flags<S, const LISTENING: bool = false>(pub Vec<Given>, PhantomData<S>);

/// One use of a flag.
#[derive(Debug)]
pub struct Given {
    pub flag: &'static str,
    /// The name of the tracks that it is for, or empty for the mix.
    pub track: String,
    value: Value,
}

impl<S: Table, const LISTENING: bool> Flags<S, LISTENING> {
    fn rows() -> impl Iterator<Item = (&'static str, Setting<S>)> {
        let rows = S::rows().into_iter();
        rows.filter_map(|row| Some((row.flag.filter(|_| row.listening == LISTENING)?, row)))
    }

    pub fn has(&self, flag: &str) -> bool {
        self.0.iter().any(|given| given.flag == flag)
    }

    /// Puts the flags that `is_for` picks on top of `settings`.
    pub fn apply(&self, settings: &mut S, is_for: impl Fn(&Given) -> bool) {
        for (flag, row) in Self::rows() {
            let uses = self.0.iter().filter(|it| it.flag == flag && is_for(it));
            uses.for_each(|given| row.set(settings, &given.value));
        }
    }
}

impl<S: Table, const LISTENING: bool> clap::Args for Flags<S, LISTENING> {
    fn augment_args(command: Command) -> Command {
        let names_tracks = TypeId::of::<S>() == TypeId::of::<TrackSettings>();
        command.args(Self::rows().map(|(flag, row)| argument(flag, &row, names_tracks)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl<S: Table, const LISTENING: bool> clap::FromArgMatches for Flags<S, LISTENING> {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        // A switch that was left out has a value too.
        let was_typed = |flag: &str| matches.value_source(flag) == Some(ValueSource::CommandLine);
        let typed = Self::rows().filter(|(flag, _)| was_typed(flag));
        let uses = typed.flat_map(|(flag, _)| {
            let values = matches.get_many(flag).into_iter().flatten().cloned();
            values.map(move |(track, value)| Given { flag, track, value })
        });
        Ok(Self(uses.collect(), PhantomData))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|more| self.0.extend(more.0))
    }
}

/// Every flag is parsed to a track's name and a value.
fn argument(flag: &'static str, row: &Description, names_tracks: bool) -> Arg {
    let (kind, is_on) = (row.kind.clone(), row.default == Value::Switch(true));
    let read = move |text: &str| match &kind {
        Kind::Switch => Ok(Value::Switch(!is_on)),
        Kind::Number(range) => number(range.clone())(text).map(Value::Number),
        Kind::Whole(range) => number(range.clone())(text).map(|n| Value::Whole(n.round() as i64)),
        Kind::Text => Ok(Value::Text(text.to_owned().into())),
        Kind::Choice(words) => match words.iter().find(|word| word.eq_ignore_ascii_case(text)) {
            Some(&word) => Ok(Value::Text(word.into())),
            None => Err(format!("the {flag}s are {}", words.join(", "))),
        },
    };
    let (alone, after_name) = match (&row.kind, row.unit) {
        (Kind::Switch, _) => ("", "NAME"),
        (Kind::Text | Kind::Choice(_), _) => ("WORD", "NAME=WORD"),
        (_, Unit::Amount) => ("AMOUNT", "NAME=AMOUNT"),
        (_, Unit::Decibels) => ("DB", "NAME=DB"),
        _ => ("NUMBER", "NAME=NUMBER"),
    };
    let arg = Arg::new(flag).long(flag).help(help(row)).ignore_case(true);
    if names_tracks {
        let arg = arg.action(ArgAction::Append).value_name(after_name);
        return match row.kind {
            Kind::Switch => {
                arg.value_parser(move |name: &str| read(name).map(|on| (name.to_owned(), on)))
            }
            _ => arg.value_parser(named(read)),
        };
    }
    let read = move |text: &str| read(text).map(|value| (String::new(), value));
    match &row.kind {
        Kind::Switch => arg.action(ArgAction::SetTrue).value_parser(read),
        Kind::Choice(words) => {
            let parser = PossibleValuesParser::new(words).try_map(move |word| read(&word));
            arg.value_name(alone).value_parser(parser)
        }
        _ => arg.value_name(alone).value_parser(read),
    }
}

fn help(row: &Description) -> String {
    let help = row.help.trim_end_matches('.');
    let range = match (&row.kind, row.unit) {
        (Kind::Number(it), Unit::Steps(unit)) => format!(" [{} to {}{unit}]", it.start(), it.end()),
        (Kind::Number(it), _) => format!(" [{} to {}]", it.start(), it.end()),
        _ => String::new(),
    };
    match &row.default {
        // The flag of a switch that is on does the opposite of what the switch does.
        Value::Switch(true) => match help.strip_prefix("Do not ") {
            Some(action) => format!("{}{}", action[..1].to_uppercase(), &action[1..]),
            None => format!("Do not {}{}", help[..1].to_lowercase(), &help[1..]),
        },
        Value::Number(default) => format!("{help}{range} [default: {default}]"),
        Value::Text(default) => format!("{help} [default: {default}]"),
        _ => format!("{help}{range}"),
    }
}
