//! Writing an output. A file is replaced only by a complete new one.

use std::fs::{self, File, OpenOptions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::NamedTempFile;

use crate::failure::Failure;
use crate::{console, stop};

/// The temporary file being written, for a forced exit to remove.
static UNFINISHED: Mutex<Option<PathBuf>> = Mutex::new(None);

/// A checked place to write.
pub struct Output {
    pub name: PathBuf,
    pub kind: Kind,
}

pub enum Kind {
    Stdout,
    /// A device, a pipe or an inherited descriptor, which must not be replaced.
    Stream,
    /// A regular file, at this path with all links followed.
    File(PathBuf),
}

pub fn temporary_beside(target: &Path) -> io::Result<NamedTempFile> {
    // Created like any other file, so that the user's umask decides who may read it.
    tempfile::Builder::new().prefix(".flowfront-").make_in(target.with_file_name(""), |path| File::create_new(path))
}

impl Output {
    pub fn stdout() -> Self {
        Self { name: "standard output".into(), kind: Kind::Stdout }
    }

    /// Says why there is nothing to write, since an older file of this name would mislead.
    pub fn skip(&self, why: &str) {
        let old =
            if matches!(&self.kind, Kind::File(path) if path.exists()) { " and keeps its old content" } else { "" };
        console::note(format_args!("{} is not written{old}: {why}", self.name.display()));
    }

    /// Writes a result. A stop lets it finish, as long as it moves.
    pub fn write(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        stop::still_writing();
        self.write_stoppably(|sink| {
            let mut buffered = BufWriter::with_capacity(1 << 16, Watched(sink));
            content(&mut buffered).and_then(|()| buffered.flush())
        })
    }

    /// Writes something that a stop may abandon. A reader that closes its pipe has what it wanted, which is no fault.
    pub fn write_stoppably(&self, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
        let written = match &self.kind {
            Kind::Stdout => console::hidden(|| content(&mut io::stdout()).and_then(|()| io::stdout().flush())),
            Kind::Stream => OpenOptions::new().append(true).open(&self.name).and_then(|mut file| content(&mut file)),
            Kind::File(target) => replace(target, content),
        };
        match written {
            Err(error) if error.kind() != ErrorKind::BrokenPipe => Err(Failure::writing(self.name.display(), &error)),
            _ => Ok(()),
        }
    }
}

fn replace(target: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut temporary = temporary_beside(target)?;
    *UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner) = Some(temporary.path().into());
    if let Ok(old) = target.metadata() {
        // Some file systems have no permissions to keep.
        let _ = temporary.as_file().set_permissions(old.permissions());
    }
    content(temporary.as_file_mut())?;
    // After a stop, waiting for the disk could use up the second that is left.
    if stop::due().is_none() {
        temporary.as_file().sync_data()?;
    }
    temporary.persist(target).map(drop).map_err(|failed| failed.error)
}

/// Removes a half-written file before a forced exit.
pub fn discard_unfinished() {
    if let Some(path) = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner).take() {
        let _ = fs::remove_file(path);
    }
}

struct Watched<'a>(&'a mut dyn Write);

impl Write for Watched<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        stop::still_writing();
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
