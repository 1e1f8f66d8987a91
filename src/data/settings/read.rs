//! Settings from TOML text, and from one key and value.

use toml::de::DeTable;
use toml::{Table, Value};

use super::{PerObjective, Settings};
use crate::error::Error;

impl Settings {
    /// Reads and validates TOML text. Keys that it leaves out keep their defaults.
    pub fn from_toml(text: &str) -> Result<Self, Error> {
        parse(text.trim_start_matches('\u{feff}'), "settings")
    }

    /// Sets one value by its TOML key, such as `ipm.gap` or `preferences.limits.co2`.
    ///
    /// `value` is TOML, or the plainer `direct`, `0.7,0.3`, `cost=7,co2=3` or `cost,co2`.
    /// After an error the settings are as they were.
    pub fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        let path: Vec<&str> = key.splitn(3, '.').map(str::trim).collect();
        let [tables @ .., last] = &path[..] else { unreachable!("a split has at least one part") };
        if tables.is_empty() {
            return Err(Error::setting(key, "a key is written TABLE.KEY, such as ipm.gap"));
        }
        let mut root = Table::try_from(&*self).map_err(|error| Error::setting(key, error.to_string()))?;
        let mut table = &mut root;
        for name in tables {
            let entry = table.entry(*name).or_insert_with(|| Table::new().into());
            if entry.is_array() && entry.as_array().is_some_and(Vec::is_empty) {
                *entry = Table::new().into();
            }
            table = entry.as_table_mut().ok_or_else(|| Error::setting(key, format!("{name} is not a table")))?;
        }
        let value = plain_value(&path, value.trim()).map_err(|cause| Error::setting(key, cause))?;
        table.insert((*last).into(), value);
        // By way of text, so that the settings are compiled with one deserializer and not two.
        let changed: Self =
            toml::from_str(&root.to_string()).map_err(|error| Error::setting(key, in_our_words(&error)))?;
        changed.validate()?;
        *self = changed;
        Ok(())
    }
}

/// Reads a value as it would be typed after a flag.
fn plain_value(path: &[&str], text: &str) -> Result<Value, String> {
    match path {
        _ if text.starts_with(['[', '{']) => text.parse().map_err(|error| in_our_words(&error)),
        ["preferences", "weights" | "reference" | "limits"] | ["input", "supply"] => {
            Value::try_from(PerObjective::parse(text)?).map_err(|error| error.to_string())
        }
        ["preferences", "order" | "maximize"] | ["input", "objectives"] => {
            Ok(text.split(',').map(str::trim).collect::<Vec<_>>().into())
        }
        _ => Ok(text.parse().or_else(|_| text.parse().map(Value::Float)).unwrap_or_else(|_| text.into())),
    }
}

/// `file` names the text in messages.
pub(crate) fn parse(text: &str, file: &str) -> Result<Settings, Error> {
    let line_at = |offset: usize| text.bytes().take(offset).filter(|&byte| byte == b'\n').count();
    let settings: Settings = toml::from_str(text).map_err(|error| {
        let line = error.span().map(|span| line_at(span.start));
        let written: String = line.and_then(|line| text.lines().nth(line)).unwrap_or("").chars().take(80).collect();
        let cause = format!("in `{}`: {}", written.trim().escape_debug(), in_our_words(&error)).replace("\\\"", "\"");
        Error::input(file, line.map(|line| line as u64 + 1), cause)
    })?;
    settings.validate().map_err(|error| {
        let offset = if let Error::Setting { key, .. } = &error { offset_of(key, text) } else { None };
        Error::input(file, offset.map(|offset| line_at(offset) as u64 + 1), error.to_string())
    })?;
    Ok(settings)
}

/// Where the value of `table.key` starts in `text`.
fn offset_of(key: &str, text: &str) -> Option<usize> {
    let (table, key) = key.split_once('.')?;
    let root = DeTable::parse(text).ok()?;
    Some(root.get_ref().get(table)?.get_ref().get(key)?.span().start)
}

/// A parser's message without the vocabulary of Rust.
fn in_our_words(error: &toml::de::Error) -> String {
    [
        ("unknown field", "unknown key"),
        ("unknown variant", "unknown value"),
        ("expected f64", "expected a number"),
        ("expected usize", "expected a whole number, 0 or more"),
        ("a sequence", "a list"),
        ("a map", "a table"),
    ]
    .iter()
    .fold(error.message().trim().to_owned(), |message, (theirs, ours)| message.replace(theirs, ours))
}
