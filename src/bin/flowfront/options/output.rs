//! Output flags against the `[output]` table.

use std::path::PathBuf;

use flowfront::settings::Output;

use crate::console;
use crate::failure::Failure;

/// A flag that was given replaces the file's value.
pub fn replace<T: Clone>(setting: &mut Option<T>, flag: &Option<T>) {
    *setting = flag.clone().or(setting.take());
}

/// Whether an output that needs a `partner` can be made. If not, its flag is an error, and its key in a file, which
/// may be meant for another command, gets a note.
pub fn has_partner(
    key: &str,
    is_flag: bool,
    is_set: bool,
    partner: &str,
    partner_is_set: bool,
) -> Result<bool, Failure> {
    if is_flag && !partner_is_set {
        return Err(Failure::Usage(format!("--{key} needs --{partner}")));
    } else if is_set && !partner_is_set {
        console::note(format_args!("output.{key} has no effect without --{partner}"));
    }
    Ok(is_set && partner_is_set)
}

/// Says which keys are set that `command` does not take.
pub fn note_unused(output: &Output, command: &str, taken: &[&str]) {
    let files: [(&str, &Option<PathBuf>); 9] = [
        ("flows", &output.flows),
        ("potentials", &output.potentials),
        ("node_flows", &output.node_flows),
        ("product_flows", &output.product_flows),
        ("routes", &output.routes),
        ("csv", &output.csv),
        ("report", &output.report),
        ("improved", &output.improved),
        ("output", &output.output),
    ];
    let others = [
        ("json", output.json),
        ("full", output.full),
        ("bom", output.bom),
        ("at", output.at.is_some()),
        ("title", output.title.is_some()),
    ];
    let set = files.map(|(key, path)| (key, path.is_some())).into_iter().chain(others).filter(|&(_, is_set)| is_set);
    for (key, _) in set.filter(|(key, _)| !taken.contains(key)) {
        console::note(format_args!("output.{key} has no effect on {command}"));
    }
}
