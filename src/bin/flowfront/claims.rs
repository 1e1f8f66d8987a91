//! Checking the output files before the work starts.

use std::fs::OpenOptions;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use same_file::Handle;

use crate::answer;
use crate::failure::Failure;
use crate::output::{Kind, Output, temporary_beside};

/// Linux follows at most this many links in a path.
const MOST_LINKS: usize = 40;

/// The files that a command reads and writes, so that none is written over another.
pub struct Outputs {
    taken: Vec<(Identity, String)>,
}

#[derive(PartialEq)]
enum Identity {
    Stdout,
    /// A regular file, under whatever name or link, by the hash of its device and its number there.
    Existing(u64),
    New(PathBuf),
}

impl Identity {
    /// Closes the file, since Windows refuses to rename a new one over a file that is open.
    fn of(file: Handle) -> Self {
        Self::Existing(BuildHasherDefault::<DefaultHasher>::new().hash_one(file))
    }
}

impl Outputs {
    pub fn beside<'a>(inputs: impl IntoIterator<Item = &'a PathBuf>) -> Self {
        let identify = |path: &PathBuf| {
            let handle = if path == "-" { Handle::stdin().ok() } else { regular_file(path) };
            Some((Identity::of(handle?), format!("the input {}", path.display())))
        };
        let json = answer::is_json().then(|| (Identity::Stdout, "--json".into()));
        Self { taken: inputs.into_iter().filter_map(identify).chain(json).collect() }
    }

    /// Checks the path given to `flag`, if one was.
    pub fn optional(&mut self, flag: &str, path: &Option<PathBuf>) -> Result<Option<Output>, Failure> {
        path.as_deref().map(|path| self.claim(flag, path)).transpose()
    }

    /// Checks `count` files named like `path`: itself if there is one, else `flows-1.csv`, `flows-2.csv` and so on.
    pub fn numbered(&mut self, flag: &str, path: &Option<PathBuf>, count: usize) -> Result<Vec<Output>, Failure> {
        let Some(path) = path else { return Ok(Vec::new()) };
        if count == 1 {
            return Ok(vec![self.claim(flag, path)?]);
        }
        if matches!(classify(path), Ok(Kind::Stdout | Kind::Stream)) {
            return Err(Failure::Usage(format!(
                "{flag} {}: {count} solves need a file name to number",
                path.display()
            )));
        }
        let claim = |number: usize| {
            let mut name = path.file_stem().unwrap_or_default().to_owned();
            name.push(format!("-{number}"));
            self.claim(flag, &path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default()))
        };
        (1..=count).map(claim).collect()
    }

    /// Checks that `path` can be written, and is neither an input nor another output.
    pub fn claim(&mut self, flag: &str, path: &Path) -> Result<Output, Failure> {
        let refuse = |cause: String| Failure::Usage(format!("{flag} {}: {cause}", path.display()));
        let kind = classify(path).map_err(|error| refuse(format!("cannot write there: {error}")))?;
        let existing = regular_file(path).filter(|_| path != "-").map(Identity::of);
        let place = match &kind {
            Kind::Stdout => Some(Identity::Stdout),
            Kind::Stream => None,
            Kind::File(target) => Some(Identity::New(target.clone())),
        };
        for identity in existing.into_iter().chain(place) {
            if let Some((_, user)) = self.taken.iter().find(|(taken, _)| *taken == identity) {
                return Err(refuse(format!("this would write over {user}; choose another file")));
            }
            self.taken.push((identity, format!("the output of {flag}")));
        }
        if matches!(kind, Kind::Stdout) {
            answer::yield_stdout();
        }
        Ok(Output { name: path.into(), kind })
    }
}

fn regular_file(path: &Path) -> Option<Handle> {
    // Opening anything else, such as a named pipe, may block.
    path.is_file().then(|| Handle::from_path(path).ok()).flatten()
}

fn classify(path: &Path) -> io::Result<Kind> {
    if path == "-" || regular_file(path).is_some_and(|file| Handle::stdout().is_ok_and(|stdout| stdout == file)) {
        return Ok(Kind::Stdout);
    }
    if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) {
        return Err(ErrorKind::IsADirectory.into());
    }
    let mut target = std::path::absolute(path)?;
    for _ in 0..MOST_LINKS {
        let (Some(folder), Some(name)) = (target.parent(), target.file_name()) else { break };
        let folder = folder.canonicalize()?;
        if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
            return target.metadata().map(|_| if name == "1" { Kind::Stdout } else { Kind::Stream });
        }
        target = folder.join(name);
        if let Ok(link) = target.read_link() {
            target = folder.join(link);
            continue;
        }
        match target.metadata() {
            Ok(found) if !found.is_file() => return Ok(Kind::Stream),
            Ok(_) => drop(OpenOptions::new().write(true).open(&target)?),
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            Err(_) => {}
        }
        // The error would name the temporary file, which the user has never heard of.
        temporary_beside(&target).map_err(|error| error.kind())?;
        return Ok(Kind::File(target));
    }
    Err(io::Error::other("it does not lead to a file"))
}
