//! A stream's bytes, kept to be read more than once.
//!
//! A table is streamed on trial, and read whole if that fails. So text is kept up to the size that could be read whole.
//! Parquet is read from its end, so all of it is kept, in a temporary file if it is large.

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

/// Parquet in memory may take one part in this many of the limit.
const PARQUET_SHARE: u64 = 16;

#[derive(Clone)]
pub(in crate::io) struct Kept {
    /// Each is freed once every copy has read it.
    chunks: VecDeque<Bytes>,
    /// Whether the stream has nothing more.
    pub is_all: bool,
    /// Parquet that is not in the chunks.
    pub copy: Option<Arc<Scratch>>,
    control: Control,
}

impl Kept {
    pub(super) fn new(source: &mut Source, options: &ReadOptions) -> Result<Self, Error> {
        let share = if source.is_parquet { PARQUET_SHARE } else { MEMORY_PER_BYTE };
        let most = (options.memory_limit.unwrap_or(u64::MAX) / share).min(MAX_TABLE as u64) as usize;
        let mut kept = Self { chunks: VecDeque::new(), is_all: false, copy: None, control: options.control.clone() };
        let (mut buffer, mut size, mut line) = (vec![0; CHUNK], 0, 0);
        while size <= most.max(MAX_LINE) && (line <= MAX_LINE || source.is_parquet) && !kept.is_all {
            let count = source.fill(&mut buffer)?;
            kept.chunks.extend((count > 0).then(|| Bytes::copy_from_slice(&buffer[..count])));
            line = memchr::memrchr2(b'\n', b'\r', &buffer[..count]).map_or(line + count, |end| count - end - 1);
            (size, kept.is_all) = (size + count, count == 0);
        }
        if source.is_parquet && !kept.is_all {
            let mut copy = Scratch::new(options)?;
            kept.chunks.drain(..).try_for_each(|chunk| copy.append(&chunk))?;
            while let count @ 1.. = source.fill(&mut buffer)? {
                copy.append(&buffer[..count])?;
            }
            (kept.is_all, kept.copy) = (true, Some(copy.into()));
        }
        Ok(kept)
    }

    /// What it takes in memory.
    pub fn bytes(&self) -> u64 {
        self.chunks.iter().map(|chunk| chunk.len() as u64).sum()
    }

    /// Reads some bytes, if any are left.
    pub(super) fn fill(&mut self, buffer: &mut [u8]) -> Option<Result<usize, Error>> {
        let chunk = self.chunks.front_mut()?;
        let count = chunk.len().min(buffer.len());
        buffer[..count].copy_from_slice(&chunk.split_to(count));
        self.chunks.pop_front_if(|chunk| chunk.is_empty());
        Some(self.control.check().map(|()| count).map_err(Error::Stopped))
    }
}
