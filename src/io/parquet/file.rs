//! One Parquet file with its footer, checked before anything is allocated on its word.

use std::fs::File;
use std::io::Read;
use std::sync::Arc;

use ::parquet::basic::{CompressionCodec, Repetition};
use ::parquet::column::page::PageReader;
use ::parquet::file::metadata::{ParquetMetaData, ParquetMetaDataReader, RowGroupMetaData};
use ::parquet::file::reader::{ChunkReader, Length};
use ::parquet::file::serialized_reader::SerializedPageReader;
use bytes::Bytes;

use super::pages::{Codec, Pages};
use super::{damaged, guarded};
use crate::data::network::names::quote;
use crate::data::network::validity;
use crate::error::Error;
use crate::io::limits::{self, MAX_TABLE};
use crate::io::options::ReadOptions;
use crate::io::text::encoding::read_all;
use crate::io::text::source::Source;

const MAGIC: &[u8] = b"PAR1";

/// The footer is at the end, so what comes through a pipe or gzip is held in memory, or copied to a temporary file.
enum Store {
    Disk(File),
    Memory(Bytes),
}

impl Length for Store {
    fn len(&self) -> u64 {
        match self {
            Self::Disk(file) => file.len(),
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }
}

impl ChunkReader for Store {
    type T = Box<dyn Read>;

    fn get_read(&self, start: u64) -> ::parquet::errors::Result<Self::T> {
        Ok(match self {
            Self::Disk(file) => Box::new(file.get_read(start)?),
            Self::Memory(bytes) => Box::new(bytes.get_read(start)?),
        })
    }

    fn get_bytes(&self, start: u64, length: usize) -> ::parquet::errors::Result<Bytes> {
        match self {
            Self::Disk(file) => file.get_bytes(start, length),
            Self::Memory(bytes) => bytes.get_bytes(start, length),
        }
    }
}

impl Store {
    fn open(source: &mut Source, options: &ReadOptions) -> Result<Self, Error> {
        let file = source.path.as_ref().and_then(|path| File::open(path).ok());
        let whole = |source: &mut Source| {
            let bytes = read_all(source, MAX_TABLE, |size| limits::memory(size, options.memory_limit))?;
            Ok(Self::Memory(bytes.into()))
        };
        match file.filter(|file| file.get_bytes(0, MAGIC.len()).is_ok_and(|start| start == MAGIC)) {
            Some(file) => Ok(Self::Disk(file)),
            None if !options.may_spool() => whole(source),
            None => match source.keep(options)?.copy.as_ref().map(|copy| copy.file.try_clone()) {
                Some(copy) => {
                    copy.map(Self::Disk).map_err(|error| Error::Io { file: source.name.clone(), source: error })
                }
                None => whole(&mut source.again(options)?),
            },
        }
    }
}

pub(super) struct Part {
    pub name: String,
    pub metadata: ParquetMetaData,
    /// The number of rows in all groups.
    pub rows: u64,
    store: Arc<Store>,
}

impl Part {
    pub fn open(source: &mut Source, options: &ReadOptions) -> Result<Self, Error> {
        let name = source.name.clone();
        let refused = |cause: String| Error::input(&name, None, cause);
        source.expect_parquet(true)?;
        if !source.head.starts_with(MAGIC) {
            return Err(refused("this Parquet file is encrypted; write it without encryption".into()));
        }
        let store = Store::open(source, options)?;
        if !store.get_bytes(store.len() - MAGIC.len() as u64, MAGIC.len()).is_ok_and(|end| end == MAGIC) {
            return Err(damaged(&name, "its footer is missing"));
        }
        let metadata = guarded(|| ParquetMetaDataReader::new().parse_and_finish(&store));
        let metadata = metadata.map_err(|cause| damaged(&name, cause))?;
        let fields = metadata.file_metadata().schema().get_fields();
        let is_flat = |field: &::parquet::schema::types::Type| {
            field.is_primitive() && field.get_basic_info().repetition() != Repetition::REPEATED
        };
        if let Some(nested) = fields.iter().find(|field| !is_flat(field)) {
            let column = quote(nested.name());
            return Err(refused(format!(
                "column {column} is nested, as a list, map or struct is; flatten it or leave it out"
            )));
        }
        let counts = metadata.row_groups().iter().map(|group| u64::try_from(group.num_rows()).ok());
        let rows = counts.reduce(|sum, count| sum?.checked_add(count?)).unwrap_or(Some(0));
        let rows = rows.filter(|&rows| u64::try_from(metadata.file_metadata().num_rows()) == Ok(rows));
        let rows = rows.ok_or_else(|| damaged(&name, "its counts of rows disagree"))?;
        validity::size(0, if options.may_spool() { 0 } else { rows }).map_err(refused)?;
        Ok(Self { name, metadata, rows, store: Arc::new(store) })
    }

    /// The names of the stored columns.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.metadata.file_metadata().schema().get_fields().iter().map(|field| field.name())
    }

    /// The pages of one column in one group of rows.
    pub fn pages(&self, group: &RowGroupMetaData, column: usize) -> Result<Box<dyn PageReader>, Error> {
        let chunk = group.columns().get(column).ok_or_else(|| damaged(&self.name, "a column is missing"))?;
        let (start, length) =
            (chunk.dictionary_page_offset().unwrap_or(chunk.data_page_offset()), chunk.compressed_size());
        let is_within = start >= 0 && length >= 0 && start as u64 + length as u64 <= self.store.len();
        if !is_within || chunk.file_path().is_some_and(|path| !path.is_empty()) {
            return Err(damaged(&self.name, "a column lies outside the file"));
        }
        let codec = Codec::of(chunk.compression_codec()).map_err(|codec| {
            let cause =
                format!("this Parquet file is compressed with {codec}; write it with snappy, zstd, gzip or lz4");
            Error::input(&self.name, None, cause)
        })?;
        let open = || {
            // Told that the pages are not compressed, the crate hands them over as they are stored.
            let plain = chunk.clone().into_builder().set_compression_codec(CompressionCodec::UNCOMPRESSED).build()?;
            SerializedPageReader::new(self.store.clone(), &plain, group.num_rows() as usize, None)
        };
        let stored = guarded(open).map_err(|cause| damaged(&self.name, cause))?;
        let has_nulls = chunk.column_descr().max_def_level() > 0;
        Ok(Box::new(Pages {
            stored: Box::new(stored),
            codec,
            has_nulls,
            has_dictionary: false,
            rows_left: group.num_rows() as u64,
        }))
    }
}
