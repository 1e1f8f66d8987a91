//! A temporary file without a name, which the system takes back however the process ends.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use crate::error::Error;
use crate::io::options::ReadOptions;

/// Where Unix keeps large temporary files.
const ON_DISK: &str = "/var/tmp";

pub(in crate::io) struct Scratch {
    pub file: File,
    pub folder: PathBuf,
    length: u64,
    /// Without positioned reads, threads take turns at the file's one position.
    #[cfg(not(unix))]
    turn: std::sync::Mutex<()>,
}

impl Scratch {
    /// In the user's folder, or else the system's, unless that one is itself memory.
    pub fn new(options: &ReadOptions) -> Result<Self, Error> {
        let (usual, mounts) = (env::temp_dir(), fs::read_to_string("/proc/self/mounts").unwrap_or_default());
        match &options.spool_folder {
            Some(folder) => Self::within(folder),
            None if env::var_os("TMPDIR").is_none() && is_memory(&usual, &mounts) => {
                Self::within(Path::new(ON_DISK)).or_else(|_| Self::within(&usual))
            }
            None => Self::within(&usual),
        }
    }

    fn within(folder: &Path) -> Result<Self, Error> {
        // The crate's error names a file that never was.
        let file = tempfile::tempfile_in(folder).map_err(|error| failure(folder, error.kind().into()))?;
        Ok(Self {
            file,
            folder: folder.into(),
            length: 0,
            #[cfg(not(unix))]
            turn: Default::default(),
        })
    }

    pub fn len(&self) -> u64 {
        self.length
    }

    /// All of these calls come before the first read.
    pub fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.length += bytes.len() as u64;
        self.file.write_all(bytes).map_err(|error| failure(&self.folder, error))
    }

    /// Fills a buffer from a place in the file. Mapping the file would make its pages count as resident.
    pub fn read_at(&self, start: u64, buffer: &mut [u8]) -> Result<(), Error> {
        #[cfg(unix)]
        let read = std::os::unix::fs::FileExt::read_exact_at(&self.file, buffer, start);
        #[cfg(not(unix))]
        let read = {
            let (_turn, mut file) = (self.turn.lock(), &self.file);
            io::Seek::seek(&mut file, io::SeekFrom::Start(start)).and_then(|_| io::Read::read_exact(&mut file, buffer))
        };
        read.map_err(|error| failure(&self.folder, error))
    }
}

fn failure(folder: &Path, error: io::Error) -> Error {
    let remedy = "name a folder with room for the arcs, with --set sifting.spool_folder=FOLDER";
    let source = io::Error::new(error.kind(), format!("{error}; {remedy}"));
    Error::Io { file: format!("the temporary file in {}", folder.display()), source }
}

/// Whether a folder's files are kept in memory, by Linux's table of mounts.
fn is_memory(folder: &Path, mounts: &str) -> bool {
    let above = mounts.lines().filter_map(|line| {
        let mut fields = line.split(' ').skip(1);
        Some((fields.next().filter(|point| folder.starts_with(point))?, fields.next()?))
    });
    above.max_by_key(|(point, _)| point.len()).is_some_and(|(_, kind)| ["tmpfs", "ramfs"].contains(&kind))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_nearest_and_latest_mount_counts() {
        let mounts =
            "a / ext4 rw 0 0\nb /tmp tmpfs rw 0 0\nc /tmp/disk xfs rw 0 0\nd /run tmpfs rw 0 0\ne /run xfs rw 0 0\n";
        let found = ["/tmp", "/tmp/a", "/tmp/disk", "/tmp2", "/run"].map(|folder| is_memory(Path::new(folder), mounts));
        assert_eq!(found, [true, true, false, false, false]);
    }
}
