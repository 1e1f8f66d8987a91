//! A column's pages, decompressed.
//!
//! The `parquet` crate's own codecs need a C compiler for zstd, and allocate whatever size a page claims. These are pure
//! Rust, and stop at the limit on expansion.

use std::io::Read;

use ::parquet::basic::{CompressionCodec, Encoding};
use ::parquet::column::page::{Page, PageMetadata, PageReader};
use ::parquet::errors::Result;
use lz4_flex::block::DecompressError;

use super::invalid;
use crate::io::limits::{self, MAX_TABLE};

#[derive(Clone, Copy)]
pub(super) enum Codec {
    Snappy,
    Gzip,
    Zstd,
    Lz4,
    /// LZ4 in Hadoop's frames, as Spark writes it. Some writers mean bare LZ4 by it.
    HadoopLz4,
}

impl Codec {
    /// `None` for pages that are not compressed. The error names a codec that is not supported.
    pub fn of(codec: CompressionCodec) -> Result<Option<Self>, &'static str> {
        Ok(Some(match codec {
            CompressionCodec::UNCOMPRESSED => return Ok(None),
            CompressionCodec::SNAPPY => Self::Snappy,
            CompressionCodec::GZIP => Self::Gzip,
            CompressionCodec::ZSTD => Self::Zstd,
            CompressionCodec::LZ4_RAW => Self::Lz4,
            CompressionCodec::LZ4 => Self::HadoopLz4,
            CompressionCodec::BROTLI => return Err("brotli"),
            CompressionCodec::LZO => return Err("LZO"),
        }))
    }

    /// Appends what `packed` expands to.
    fn expand(self, packed: &[u8], page: &mut Vec<u8>) -> Result<()> {
        let admit =
            |size: usize| limits::expansion(packed.len() as u64, size as u64, MAX_TABLE as u64).map_err(invalid);
        let start = page.len();
        match self {
            _ if packed.is_empty() => {}
            Self::Snappy => {
                let size = snap::raw::decompress_len(packed).map_err(invalid)?;
                admit(size)?;
                page.resize(start + size, 0);
                snap::raw::Decoder::new().decompress(packed, &mut page[start..]).map_err(invalid)?;
            }
            Self::Gzip => drain(flate2::bufread::MultiGzDecoder::new(packed), page, &admit)?,
            Self::Zstd => {
                let mut frames = packed;
                while !frames.is_empty() {
                    drain(ruzstd::decoding::StreamingDecoder::new(&mut frames).map_err(invalid)?, page, &admit)?;
                }
            }
            Self::Lz4 => lz4_block(packed, 4 * packed.len(), page, &admit)?,
            Self::HadoopLz4 => match hadoop_frames(packed) {
                Some(frames) => {
                    frames.into_iter().try_for_each(|(size, block)| lz4_block(block, size, page, &admit))?
                }
                None => Self::Lz4.expand(packed, page)?,
            },
        }
        Ok(())
    }
}

fn drain(mut reader: impl Read, page: &mut Vec<u8>, admit: &dyn Fn(usize) -> Result<()>) -> Result<()> {
    while reader.by_ref().take(1 << 20).read_to_end(page).map_err(invalid)? > 0 {
        admit(page.len())?;
    }
    Ok(())
}

/// A block does not hold its size, so the room for it doubles from a guess.
fn lz4_block(block: &[u8], guess: usize, page: &mut Vec<u8>, admit: &dyn Fn(usize) -> Result<()>) -> Result<()> {
    let (start, mut room) = (page.len(), guess.max(64));
    loop {
        admit(start + room)?;
        page.resize(start + room, 0);
        match lz4_flex::block::decompress_into(block, &mut page[start..]) {
            Ok(size) => {
                page.truncate(start + size);
                return Ok(());
            }
            Err(DecompressError::OutputTooSmall { .. }) => room *= 2,
            Err(other) => return Err(invalid(other)),
        }
    }
}

/// The size and the block of each frame, if the bytes are just such frames.
fn hadoop_frames(mut packed: &[u8]) -> Option<Vec<(usize, &[u8])>> {
    let mut frames = Vec::new();
    while !packed.is_empty() {
        let (size, rest) = packed.split_first_chunk()?;
        let (length, rest) = rest.split_first_chunk()?;
        let block;
        (block, packed) = rest.split_at_checked(u32::from_be_bytes(*length) as usize)?;
        frames.push((u32::from_be_bytes(*size) as usize, block));
    }
    Some(frames)
}

pub(super) struct Pages {
    pub stored: Box<dyn PageReader>,
    pub codec: Option<Codec>,
    pub has_nulls: bool,
    pub has_dictionary: bool,
    /// The rows that further pages may hold.
    pub rows_left: u64,
}

impl Pages {
    fn expand(&self, page: &mut Page) -> Result<()> {
        let (plain, bytes) = match page {
            Page::DataPageV2 { is_compressed: false, .. } => return Ok(()),
            Page::DataPageV2 { buf, def_levels_byte_len, rep_levels_byte_len, .. } => {
                (*def_levels_byte_len as usize + *rep_levels_byte_len as usize, buf)
            }
            Page::DataPage { buf, .. } | Page::DictionaryPage { buf, .. } => (0, buf),
        };
        if let Some(codec) = self.codec {
            let (levels, packed) = bytes.split_at_checked(plain).ok_or_else(|| invalid("a page is cut short"))?;
            let mut expanded = levels.to_vec();
            codec.expand(packed, &mut expanded)?;
            *bytes = expanded.into();
        }
        Ok(())
    }

    /// Whether the decoder can take the page at its word: it allocates for the counts, and expects any dictionary.
    fn is_plausible(&mut self, page: &Page) -> bool {
        self.has_dictionary |= page.is_dictionary_page();
        if matches!(page.encoding(), Encoding::PLAIN_DICTIONARY | Encoding::RLE_DICTIONARY) && !self.has_dictionary {
            return false;
        }
        let (bytes, count) = (page.buffer(), u64::from(page.num_values()));
        let levels = match *page {
            Page::DictionaryPage { .. } => return count <= 8 * bytes.len() as u64,
            Page::DataPageV2 { def_levels_byte_len, rep_levels_byte_len, .. } => {
                def_levels_byte_len as usize + rep_levels_byte_len as usize
            }
            Page::DataPage { .. } if self.has_nulls => {
                bytes.first_chunk().map_or(0, |length| 4 + u32::from_le_bytes(*length) as usize)
            }
            Page::DataPage { .. } => 0,
        };
        let Some(rows_left) = self.rows_left.checked_sub(count) else { return false };
        self.rows_left = rows_left;
        // The third number of such a page is how many lengths it has.
        let has_lengths = matches!(page.encoding(), Encoding::DELTA_LENGTH_BYTE_ARRAY | Encoding::DELTA_BYTE_ARRAY);
        let mut numbers = bytes.get(levels..).unwrap_or_default().split_inclusive(|&byte| byte < 0x80);
        let value = |digits: &[u8]| {
            digits.iter().rfold(0u64, |value, &digit| value.saturating_mul(0x80) | u64::from(digit & 0x7f))
        };
        levels <= bytes.len() && (!has_lengths || numbers.nth(2).is_none_or(|lengths| value(lengths) <= count))
    }
}

impl Iterator for Pages {
    type Item = Result<Page>;

    fn next(&mut self) -> Option<Result<Page>> {
        self.get_next_page().transpose()
    }
}

impl PageReader for Pages {
    fn get_next_page(&mut self) -> Result<Option<Page>> {
        let Some(mut page) = self.stored.get_next_page()? else { return Ok(None) };
        self.expand(&mut page)?;
        if self.is_plausible(&page) { Ok(Some(page)) } else { Err(invalid("a page is not what its header says")) }
    }

    fn peek_next_page(&mut self) -> Result<Option<PageMetadata>> {
        self.stored.peek_next_page()
    }

    fn skip_next_page(&mut self) -> Result<()> {
        self.stored.skip_next_page()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lz4_is_read_with_and_without_hadoops_frames() {
        let text = b"Mill,Shop,".repeat(500);
        let block = lz4_flex::block::compress(&text);
        let frame = [&(text.len() as u32).to_be_bytes()[..], &(block.len() as u32).to_be_bytes(), &block].concat();
        for (packed, copies) in [(frame.repeat(2), 2), (block, 1)] {
            let mut page = Vec::new();
            Codec::HadoopLz4.expand(&packed, &mut page).unwrap();
            assert_eq!(page, text.repeat(copies));
        }
    }

    #[test]
    fn a_page_that_claims_gigabytes_is_refused_before_they_are_allocated() {
        let claims = [(Codec::Snappy, &b"\xff\xff\xff\xff\x03\0"[..]), (Codec::HadoopLz4, b"\x70\0\0\0\0\0\0\x01\0")];
        for (codec, packed) in claims {
            let mut page = Vec::new();
            assert!(codec.expand(packed, &mut page).unwrap_err().to_string().contains("limit"));
            assert_eq!(page.capacity(), 0);
        }
    }
}
