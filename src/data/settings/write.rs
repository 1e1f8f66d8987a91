//! Settings as commented TOML.

use toml::{Table, Value};

use super::Settings;

/// Gives the order of the keys and their comments. A key without a default is itself a comment.
const TEMPLATE: &str = include_str!("../../../config/default.toml");

impl Settings {
    /// Every setting as commented TOML, which [`Settings::from_toml`] reads back.
    pub fn to_toml(&self) -> String {
        let mut representable = self.clone();
        for count in [&mut representable.ipm.max_iterations, &mut representable.newton.max_pcg_iterations]
            .into_iter()
            .chain(&mut representable.front.points)
            .chain([&mut representable.ipm.correctors, &mut representable.run.threads])
        {
            *count = (*count).min(isize::MAX as usize);
        }
        representable.files_mut().for_each(|file| *file = file.to_string_lossy().into_owned().into());
        let root = Table::try_from(representable).expect("every setting has a TOML form");
        let mut table = None;
        let mut text = String::new();
        for line in TEMPLATE.lines() {
            if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                table = root.get(name);
            }
            let key = line.trim_start_matches("# ").split_once(" = ").map_or("", |(key, _)| key);
            match table.and_then(|table| table.get(key)) {
                Some(Value::Float(small)) if small.abs() < 1e-4 && *small != 0.0 => {
                    text += &format!("{key} = {small:e}")
                }
                Some(value) => text += &format!("{key} = {value}"),
                None => text += line,
            }
            text.push('\n');
        }
        text
    }
}
