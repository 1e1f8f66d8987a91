//! UTF-16 input as a stream of UTF-8.

use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, UTF_16BE, UTF_16LE};

use super::carry;
use crate::error::Error;

/// The kind of UTF-16 that a byte-order mark shows, or that zeros in every other byte show.
pub(super) fn detect(head: &[u8]) -> Option<&'static Encoding> {
    match head {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, 1..=0x7f, 0, ..] => Some(UTF_16LE),
        [0xfe, 0xff, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => Some(UTF_16BE),
        _ => None,
    }
}

pub(super) struct Utf16<R> {
    file: String,
    input: BufReader<R>,
    /// `None` once the input has ended.
    decoder: Option<Decoder>,
    decoded: Cursor<Vec<u8>>,
}

impl<R: Read> Utf16<R> {
    pub fn new(input: R, encoding: &'static Encoding, file: &str) -> Self {
        let decoder = Some(encoding.new_decoder_with_bom_removal());
        Self { file: file.into(), input: BufReader::new(input), decoder, decoded: Cursor::default() }
    }
}

impl<R: Read> Read for Utf16<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.position() == self.decoded.get_ref().len() as u64 {
            let Some(decoder) = &mut self.decoder else { return Ok(0) };
            let input = self.input.fill_buf()?;
            let last = input.is_empty();
            // Two bytes become at most three, and a character may be waiting from the last call.
            let mut output = vec![0; 2 * input.len() + 8];
            let (result, read, written) = decoder.decode_to_utf8_without_replacement(input, &mut output, last);
            if let DecoderResult::Malformed(..) = result {
                return Err(carry(Error::input(&self.file, None, "the UTF-16 text is cut short or damaged")));
            }
            self.input.consume(read);
            output.truncate(written);
            self.decoded = Cursor::new(output);
            if last {
                self.decoder = None;
            }
        }
        self.decoded.read(buffer)
    }
}
