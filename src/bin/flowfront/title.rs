//! A page's title, where the user gives none.

use std::ffi::OsStr;
use std::path::{self, Path};

use flowfront::Settings;

/// Names of a report that say nothing of what is in it.
const PLAIN_NAMES: [&str; 9] = ["-", "front", "index", "out", "output", "page", "report", "result", "solve"];

/// The network's file with its folder, since most studies call that file the same, and before them any telling name of
/// the report: `no rail · bottler/lanes.csv`.
pub fn title(network: &Path, settings: &Settings) -> String {
    let name = |path: &Path| Some(path.file_name()?.to_string_lossy().into_owned());
    let folder = path::absolute(network).ok().and_then(|file| name(&file.parent()?.canonicalize().ok()?));
    let source = match network == "-" {
        true => "Standard input".into(),
        false => folder.into_iter().chain(name(network)).collect::<Vec<_>>().join("/"),
    };
    let report =
        settings.output.report.as_deref().filter(|report| !report.starts_with("/dev")).and_then(Path::file_stem);
    let is_telling = |stem: &&OsStr| {
        Some(*stem) != network.file_stem() && !PLAIN_NAMES.iter().any(|plain| stem.eq_ignore_ascii_case(plain))
    };
    report.filter(is_telling).into_iter().fold(source, |source, stem| format!("{} · {source}", stem.display()))
}
