//! Gzip data of one or more members, which tapes and some servers pad with zeros.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use super::carry;
use crate::error::Error;
use crate::io::limits::{self, MAX_STREAM};

pub(super) struct Gunzip<R> {
    /// `None` after the last member. `Take` serves to count the compressed bytes.
    member: Option<GzDecoder<BufReader<io::Take<R>>>>,
    unpacked: u64,
    file: String,
}

impl<R: Read> Gunzip<R> {
    pub fn new(reader: R, file: &str) -> Self {
        let member = GzDecoder::new(BufReader::with_capacity(32 << 10, reader.take(u64::MAX)));
        Self { member: Some(member), unpacked: 0, file: file.into() }
    }

    fn next_member(&mut self) -> io::Result<()> {
        let Some(mut rest) = self.member.take().map(GzDecoder::into_inner) else { return Ok(()) };
        loop {
            let bytes = rest.fill_buf()?;
            match bytes.iter().take_while(|&&byte| byte == 0).count() {
                _ if bytes.is_empty() => return Ok(()),
                0 => break,
                zeros => rest.consume(zeros),
            }
        }
        self.member = Some(GzDecoder::new(rest));
        Ok(())
    }
}

impl<R: Read> Read for Gunzip<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use io::ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        while let Some(member) = self.member.as_mut().filter(|_| !buffer.is_empty()) {
            let fault = |cause: String| carry(Error::input(&self.file, None, cause));
            let count = member.read(buffer).map_err(|error| match error.kind() {
                UnexpectedEof => fault("the gzip data is truncated".into()),
                InvalidData | InvalidInput => fault(format!("the gzip data is damaged: {error}")),
                _ => error,
            })?;
            if count > 0 {
                self.unpacked += count as u64;
                let packed = u64::MAX - member.get_ref().get_ref().limit();
                return limits::expansion(packed, self.unpacked, MAX_STREAM).map(|()| count).map_err(fault);
            }
            self.next_member()?;
        }
        Ok(0)
    }
}
