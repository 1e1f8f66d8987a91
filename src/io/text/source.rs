//! An opened input: decompressed, free of UTF-16 and byte-order marks, and stoppable.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::gzip::Gunzip;
use super::kept::Kept;
use super::pipe::Pipe;
use super::utf16::{self, Utf16};
use super::{carry, parts, unload};
use crate::control::Control;
use crate::data::settings::format::Format;
use crate::error::Error;
use crate::io::frame::Frame;
use crate::io::limits::{self, MAX_STREAM};
use crate::io::options::ReadOptions;

/// How much of a file's start is kept for telling its format: far more than any title.
const HEAD: usize = 64 << 10;
/// Enough for every signature in [`FOREIGN`].
const SIGNATURE: usize = 8;

/// Signatures of files that people bring by mistake, and what to do with each.
const FOREIGN: [(&[u8], &str); 9] = [
    (b"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as a plain .xlsx or as CSV"),
    (b"BZh9", "compressed with bzip2; decompress it, or use gzip"),
    (b"\xfd7zXZ", "compressed with xz; decompress it, or use gzip"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it, or use gzip"),
    (b"\x1f\x8b", "gzipped twice; decompress it once"),
    (b"\xff\xfe\0\0", "UTF-32 text; save it as UTF-8"),
    (b"\0\0\xfe\xff", "UTF-32 text; save it as UTF-8"),
    (b"%PDF-", "a PDF document; export the table as CSV or .xlsx"),
    (b"ARROW1\0\0", "Arrow or Feather; write it as Parquet or CSV"),
];

type Stream<'a> = Box<dyn Read + 'a>;

pub(in crate::io) struct Source<'a> {
    /// As the user gave it.
    pub name: String,
    /// The first bytes that `fill` will give.
    pub head: Vec<u8>,
    pub is_workbook: bool,
    pub is_parquet: bool,
    /// The files of a folder that holds a Parquet table.
    pub parts: Vec<PathBuf>,
    /// The size on disk, where there is one.
    pub size: Option<u64>,
    /// Where a file that can be read again is.
    pub path: Option<PathBuf>,
    /// The table, if it is in memory already.
    pub frame: Option<Arc<Frame>>,
    /// What has been taken from the stream to be read more than once.
    pub kept: Option<Kept>,
    stream: Stream<'a>,
}

impl<'a> Source<'a> {
    /// Opens a file, standard input for `-`, or the frame of this name.
    pub fn open(path: &Path, options: &ReadOptions) -> Result<Self, Error> {
        let control = &options.control;
        if let Some(frame) = options.frames.iter().find(|frame| path.as_os_str() == frame.name.as_str()) {
            // This text is the start of no other format.
            let source = Self::new(&b"frame"[..], &frame.name, control)?;
            return Ok(Self { frame: Some(frame.clone()), path: Some(path.into()), ..source });
        }
        if path == Path::new("-") {
            let name = "standard input";
            let pipe = Pipe::new(|| Ok(io::stdin()), control).map_err(|error| unload(name, error))?;
            return Self::new(pipe, name, control);
        }
        let name = path.display().to_string();
        let failed = |error| unload(&name, error);
        let metadata = path.metadata().map_err(failed)?;
        if metadata.is_dir() {
            let parts = parts::list(path, &name)?;
            let first = Self::open(&parts[0], options)?;
            first.expect_parquet(true)?;
            Ok(Self { name, path: Some(path.into()), parts, ..first })
        } else if metadata.is_file() {
            Ok(Self {
                size: Some(metadata.len()),
                path: Some(path.into()),
                ..Self::new(File::open(path).map_err(failed)?, &name, control)?
            })
        } else {
            let path = path.to_owned();
            Self::new(Pipe::new(|| File::open(path), control).map_err(failed)?, &name, control)
        }
    }

    pub fn new(reader: impl Read + 'a, name: &str, control: &Control) -> Result<Self, Error> {
        let watched = Watched { reader, control: control.clone(), count: 0, file: name.into() };
        let (mut signature, mut stream) = peek(watched, SIGNATURE, name)?;
        if signature.starts_with(b"\x1f\x8b") {
            (signature, stream) = peek(Gunzip::new(stream, name), SIGNATURE, name)?;
        }
        if let Some((_, what)) = FOREIGN.iter().find(|(start, _)| signature.starts_with(start)) {
            return Err(Error::input(name, None, format!("this file is {what}")));
        }
        if let Some(encoding) = utf16::detect(&signature) {
            stream = Box::new(Utf16::new(stream, encoding, name));
        } else if signature.starts_with(b"\xef\xbb\xbf") {
            stream.read_exact(&mut [0; 3]).map_err(|error| unload(name, error))?;
        }
        let (head, stream) = peek(stream, HEAD, name)?;
        Ok(Self {
            name: name.into(),
            is_workbook: head.starts_with(b"PK\x03\x04"),
            is_parquet: is_parquet(&head),
            parts: Vec::new(),
            head,
            size: None,
            path: None,
            frame: None,
            kept: None,
            stream,
        })
    }

    /// Takes in as much of a stream as the options allow, so that it can be read [`again`](Self::again).
    pub fn keep(&mut self, options: &ReadOptions) -> Result<&Kept, Error> {
        let kept = self.kept.take().map_or_else(|| Kept::new(self, options), Ok)?;
        Ok(self.kept.insert(kept))
    }

    /// The file from its start, or as much of a stream as is kept.
    pub fn again(&self, options: &ReadOptions) -> Result<Source<'static>, Error> {
        match (&self.kept, &self.path) {
            (None, Some(path)) => Source::open(path, options),
            _ => Ok(Source {
                name: self.name.clone(),
                head: self.head.clone(),
                is_workbook: self.is_workbook,
                is_parquet: self.is_parquet,
                kept: self.kept.clone(),
                ..Source::new(io::empty(), &self.name, &options.control)?
            }),
        }
    }

    /// The format of a file that is no text.
    pub fn binary_format(&self) -> Option<Format> {
        self.is_workbook.then_some(Format::Xlsx).or(self.is_parquet.then_some(Format::Parquet))
    }

    /// Fails if the file `is_expected` to be Parquet, and is not.
    pub fn expect_parquet(&self, is_expected: bool) -> Result<(), Error> {
        if is_expected && !self.is_parquet {
            return Err(Error::input(&self.name, None, "this is not a Parquet file, or its start is damaged"));
        }
        Ok(())
    }

    /// The file's name without its folder and any `.gz`.
    fn inner_name(&self) -> &Path {
        let path = Path::new(&self.name);
        let gzipped = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"));
        Path::new(if gzipped { path.file_stem() } else { path.file_name() }.unwrap_or_default())
    }

    /// The extension under any `.gz`, in lower case.
    pub fn extension(&self) -> String {
        self.inner_name().extension().unwrap_or_default().to_string_lossy().to_lowercase()
    }

    /// The name without folder and extension.
    pub fn stem(&self) -> String {
        if self.frame.is_some() {
            return self.name.clone();
        }
        self.inner_name().file_stem().unwrap_or_default().to_string_lossy().into()
    }

    /// Reads some bytes, or none at the end.
    pub fn fill(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        if let Some(count @ 1..) = self.kept.as_mut().map(|kept| kept.fill(buffer)).transpose()? {
            return Ok(count);
        }
        loop {
            match self.stream.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.map_err(|error| unload(&self.name, error)),
            }
        }
    }
}

/// Whether a file starts as Parquet does, plain or encrypted, and not as a header such as `PARENT`.
fn is_parquet(head: &[u8]) -> bool {
    let is_binary = |byte: &u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    matches!(head, [b'P', b'A', b'R', b'1' | b'E', rest @ ..] if rest.is_empty() || rest.iter().take(4).any(is_binary))
}

/// The first bytes of a reader, and a stream that still starts with them.
fn peek<'a>(mut reader: impl Read + 'a, count: usize, file: &str) -> Result<(Vec<u8>, Stream<'a>), Error> {
    let mut head = Vec::new();
    reader.by_ref().take(count as u64).read_to_end(&mut head).map_err(|error| unload(file, error))?;
    Ok((head.clone(), Box::new(Cursor::new(head).chain(reader))))
}

/// Fails on a stop, and on a stream that never ends.
struct Watched<R> {
    reader: R,
    control: Control,
    count: u64,
    file: String,
}

impl<R: Read> Read for Watched<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.control.check().map_err(|reason| carry(Error::Stopped(reason)))?;
        let count = self.reader.read(buffer)?;
        self.count += count as u64;
        if self.count > MAX_STREAM {
            return Err(carry(Error::input(&self.file, None, limits::too_large("the file", MAX_STREAM))));
        }
        Ok(count)
    }
}
