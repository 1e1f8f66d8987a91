//! Settings as a command line that needs no settings file.

use std::fmt;

use toml::{Table, Value};

use crate::data::settings::Settings;

/// Stands for a number that is filled in later. No argument of a real command can hold it.
pub const BLANK: char = '\0';

/// The keys outside `[input]` and `[preferences]` that have a flag of their own name, and those two tables' that have none.
const FLAGS: [&str; 5] = ["points", "tolerance", "threads", "time_limit", "memory_limit"];
const NOT_FLAGS: [&str; 1] = ["whole_gap"];

pub struct Command(Vec<String>);

impl Command {
    /// `flowfront VERB` with a flag for each setting that is not the default, without the outputs. `NETWORK` stands for
    /// a network that was not read from the settings' files.
    pub fn new(verb: &str, settings: &Settings) -> Self {
        let mut settings = settings.clone();
        let (input, mut command) = (&mut settings.input, Self(vec!["flowfront".into(), verb.into()]));
        for file in std::mem::take(&mut input.network) {
            let file = file.to_string_lossy();
            command.0.push(if file.starts_with('-') && file != "-" { format!("./{file}") } else { file.into() });
        }
        if command.0.len() == 2 && input.rates.is_none() {
            command.0.push("NETWORK".into());
        }
        // A table would lose their order, and a name that is given twice.
        let (supplies, columns) = (std::mem::take(&mut input.supply), std::mem::take(&mut input.column));
        input.flows = None;

        let [given, default] = [&settings, &Settings::default()].map(|own| own.to_toml().parse::<Table>());
        let [given, default] = [given, default].map(|table| table.expect("settings are written as TOML"));
        for table in ["input", "preferences", "front", "run", "sifting", "ipm", "newton"] {
            let keys = given.get(table).and_then(Value::as_table).into_iter().flatten();
            for (key, value) in keys.filter(|&(key, value)| default[table].get(key) != Some(value)) {
                command.set(table, key, value);
            }
            if table == "input" {
                columns.iter().for_each(|(role, header)| command.flag("column", &format!("{role}={header}")));
                supplies.iter().for_each(|(node, amount)| command.flag("supply", &format!("{node}={amount}")));
            }
        }
        command
    }

    pub fn flag(&mut self, name: &str, value: &str) {
        match value.starts_with('-') {
            true => self.0.push(format!("--{name}={value}")),
            false => self.0.extend([format!("--{name}"), value.into()]),
        }
    }

    fn set(&mut self, table: &str, key: &str, value: &Value) {
        let has_flag = ["input", "preferences"].contains(&table) && !NOT_FLAGS.contains(&key) || FLAGS.contains(&key);
        let is_repeated = ["nodes", "gr", "limits"].contains(&key);
        let items: Vec<String> = match value {
            Value::Array(list) => list.iter().map(plain).collect(),
            Value::Table(named) => named.iter().map(|(name, value)| format!("{name}={}", plain(value))).collect(),
            _ => vec![plain(value)],
        };
        let is_list = !is_repeated && (value.is_array() || value.is_table());
        let name = if key == "limits" { "limit".into() } else { key.replace('_', "-") };
        if !has_flag || *value == Value::Boolean(false) || is_list && items.iter().any(|item| item.contains(',')) {
            let text = if is_list { value.to_string() } else { plain(value) };
            self.flag("set", &format!("{table}.{key}={text}"));
        } else if value.is_bool() {
            self.0.push(format!("--{name}"));
        } else if is_repeated {
            items.iter().for_each(|item| self.flag(&name, item));
        } else {
            self.flag(&name, &items.join(","));
        }
    }
}

impl fmt::Display for Command {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.iter().map(|word| shell_word(word)).collect::<Vec<_>>().join(" "))
    }
}

/// A value as it is typed after a flag.
fn plain(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Float(number) => format!("{number:?}").trim_end_matches(".0").into(),
        other => other.to_string(),
    }
}

/// One argument as a shell takes it. Where double quotes will do they are used, since Windows knows no others. This serves
/// the command line and is not part of the stable interface.
pub fn shell_word(word: &str) -> String {
    let is_escape = |letter: char| letter == '\\' && !cfg!(windows);
    let is_plain = |letter: char| letter.is_alphanumeric() || letter == BLANK || "_-+.,/:=".contains(letter);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.into()
    } else if word.contains(|letter| is_escape(letter) || "\"$`!".contains(letter)) {
        format!("'{}'", word.replace('\'', r"'\''"))
    } else {
        format!("\"{word}\"")
    }
}
