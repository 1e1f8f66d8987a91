//! A stream's bytes, kept to be read more than once.
//!
//! A table is streamed on trial, and read whole if that fails. So text is kept up to the size that could be read whole.
//! Parquet is read from its end, so all of it is kept. What is large beside the memory limit goes to a temporary file.

use std::collections::VecDeque;
use std::sync::Arc;

use bytes::Bytes;

use super::lines::CHUNK;
use super::source::Source;
use crate::control::Control;
use crate::error::Error;
use crate::io::limits::{MAX_LINE, MAX_TABLE, MEMORY_PER_BYTE};
use crate::io::options::ReadOptions;
use crate::io::spool::scratch::Scratch;

/// The bytes may take one part in this many of the memory limit.
const MEMORY_SHARE: u64 = 16;

#[derive(Clone)]
pub(in crate::io) struct Kept {
    /// Each is freed once every clone has read it.
    chunks: VecDeque<Bytes>,
    /// Has the bytes in place of the chunks.
    pub copy: Option<Arc<Scratch>>,
    /// The bytes that have been read from that.
    position: u64,
    /// Whether the stream has nothing more.
    pub is_all: bool,
    control: Control,
}

impl Kept {
    pub(super) fn new(source: &mut Source, options: &ReadOptions) -> Result<Self, Error> {
        let share = |parts: u64| {
            (options.memory_limit.unwrap_or(u64::MAX) / parts).clamp(MAX_LINE as u64, MAX_TABLE as u64) as usize
        };
        let (mut chunks, mut copy) = (VecDeque::new(), None);
        let (mut buffer, mut size, mut line, mut is_all) = (vec![0; CHUNK], 0, 0, false);
        while !is_all && (source.is_parquet || (size <= share(MEMORY_PER_BYTE) && line <= MAX_LINE)) {
            let count = source.fill(&mut buffer)?;
            chunks.extend((count > 0).then(|| Bytes::copy_from_slice(&buffer[..count])));
            line = memchr::memrchr2(b'\n', b'\r', &buffer[..count]).map_or(line + count, |end| count - end - 1);
            (size, is_all) = (size + count, count == 0);
            if size > share(MEMORY_SHARE) {
                let copy = if let Some(copy) = &mut copy { copy } else { copy.insert(Scratch::new(options)?) };
                chunks.drain(..).try_for_each(|chunk| copy.append(&chunk))?;
            }
        }
        Ok(Self { chunks, copy: copy.map(Arc::new), position: 0, is_all, control: options.control.clone() })
    }

    /// What it takes in memory.
    pub fn bytes(&self) -> u64 {
        self.chunks.iter().map(|chunk| chunk.len() as u64).sum()
    }

    /// Reads some bytes, or none once all have been read.
    pub(super) fn fill(&mut self, buffer: &mut [u8]) -> Result<usize, Error> {
        self.control.check().map_err(Error::Stopped)?;
        if let Some(copy) = &self.copy {
            let count = (copy.len() - self.position).min(buffer.len() as u64) as usize;
            copy.read_at(self.position, &mut buffer[..count])?;
            self.position += count as u64;
            return Ok(count);
        }
        let Some(chunk) = self.chunks.front_mut() else { return Ok(0) };
        let count = chunk.len().min(buffer.len());
        buffer[..count].copy_from_slice(&chunk.split_to(count));
        self.chunks.pop_front_if(|chunk| chunk.is_empty());
        Ok(count)
    }
}
