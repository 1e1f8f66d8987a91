//! A column's values as cells, by their logical type.

use std::fmt::Write;

use ::parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type};
use ::parquet::column::page::PageReader;
use ::parquet::column::reader::ColumnReaderImpl;
use ::parquet::data_type::{
    BoolType, ByteArray, ByteArrayType, DataType, DoubleType, FixedLenByteArrayType, FloatType, Int32Type, Int64Type,
    Int96Type,
};
use ::parquet::errors::Result;
use ::parquet::file::metadata::ColumnChunkMetaData;
use ::parquet::schema::types::ColumnDescriptor;
use chrono::{DateTime, NaiveTime};

use super::invalid;
use crate::io::write::Decimal;

/// Whole numbers below this magnitude fit an `i64`.
const MAX_INTEGER: f64 = i64::MAX as f64;
const MICROS_PER_DAY: i64 = 86_400_000_000;

#[derive(Clone)]
pub(in crate::io) enum Cell {
    /// A null, or the NaN that data frames have for one.
    Empty,
    Integer(i64),
    Real(f64),
    /// Mostly UTF-8. Whatever is no number is text, such as `true` and `2031-05-17`.
    Text(ByteArray),
}

impl Cell {
    #[inline]
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(value) => Some(value as f64),
            Self::Real(value) => Some(value),
            Self::Empty | Self::Text(_) => None,
        }
    }

    /// The cell as a text file would have it, written to `buffer` if need be.
    #[inline]
    pub fn text<'a>(&'a self, buffer: &'a mut String) -> &'a str {
        buffer.clear();
        match self {
            Self::Empty => {}
            Self::Integer(value) => buffer.push_str(itoa::Buffer::new().format(*value)),
            Self::Real(value) => _ = write!(buffer, "{}", Decimal(*value)),
            Self::Text(bytes) => match str::from_utf8(bytes.data()) {
                Ok(text) => return text,
                Err(_) => _ = write!(buffer, "{}", bytes.data().escape_ascii()),
            },
        }
        buffer
    }

    fn word(text: impl ToString) -> Self {
        Self::Text(text.to_string().into_bytes().into())
    }

    /// A whole number is an integer, since data frames store ids as floats once one is missing.
    fn real(value: f64) -> Self {
        match value {
            _ if value.is_nan() => Self::Empty,
            _ if value.abs() < MAX_INTEGER && value as i64 as f64 == value => Self::Integer(value as i64),
            _ => Self::Real(value),
        }
    }

    /// The shortest decimal that the value stands for: 0.1, not 0.10000000149.
    fn single(value: f32) -> Self {
        if value.is_finite() && value.fract() != 0.0 {
            Self::Real(fast_float2::parse(zmij::Buffer::new().format_finite(value)).unwrap_or(value.into()))
        } else {
            Self::real(value.into())
        }
    }

    /// `digits` over ten to the `scale`. An id keeps all its digits.
    fn decimal(digits: i128, scale: i32) -> Self {
        match 10i128.checked_pow(scale.unsigned_abs()) {
            Some(unit) if digits % unit == 0 => {
                i64::try_from(digits / unit).map_or_else(|_| Self::word(digits / unit), Self::Integer)
            }
            // Both are exact, so their quotient is correctly rounded.
            Some(unit) if digits.unsigned_abs() < 1 << 53 && scale <= 22 => Self::Real(digits as f64 / unit as f64),
            _ => Self::Real(fast_float2::parse(format!("{digits}e-{scale}")).unwrap_or(f64::NAN)),
        }
    }

    /// A moment, as its date alone at midnight.
    fn moment(micros: i64) -> Self {
        match DateTime::from_timestamp_micros(micros).map(|moment| moment.naive_utc()) {
            Some(moment) if moment.time() == NaiveTime::MIN => Self::word(moment.date()),
            Some(moment) => Self::word(moment),
            None => Self::word("a date out of range"),
        }
    }
}

/// What a column's stored values stand for.
#[derive(Clone, Copy)]
enum Meaning {
    Plain,
    Unsigned,
    Decimal(i32),
    Date,
    /// With the nanoseconds in its unit, like the next.
    Time(i64),
    Moment(i64),
    Half,
    Uuid,
    Interval,
}

impl Meaning {
    fn of(column: &ColumnDescriptor) -> Self {
        use ConvertedType::*;
        let nanos = |unit: &TimeUnit| match unit {
            TimeUnit::MILLIS => 1_000_000,
            TimeUnit::MICROS => 1000,
            TimeUnit::NANOS => 1,
        };
        match (column.logical_type_ref(), column.converted_type()) {
            (Some(LogicalType::Time(time)), _) => Self::Time(nanos(&time.unit)),
            (Some(LogicalType::Timestamp(time)), _) => Self::Moment(nanos(&time.unit)),
            (Some(LogicalType::Float16), _) => Self::Half,
            (Some(LogicalType::Uuid), _) => Self::Uuid,
            (_, UINT_8 | UINT_16 | UINT_32 | UINT_64) => Self::Unsigned,
            (_, DECIMAL) => Self::Decimal(column.type_scale()),
            (_, DATE) => Self::Date,
            (_, TIME_MILLIS) => Self::Time(1_000_000),
            (_, TIME_MICROS) => Self::Time(1000),
            (_, TIMESTAMP_MILLIS) => Self::Moment(1_000_000),
            (_, TIMESTAMP_MICROS) => Self::Moment(1000),
            (_, INTERVAL) => Self::Interval,
            _ => Self::Plain,
        }
    }

    /// `unsigned` is the same bits without a sign.
    #[inline]
    fn integer(self, value: i64, unsigned: u64) -> Cell {
        let micros = |nanos: i64| if nanos == 1 { value / 1000 } else { value.saturating_mul(nanos / 1000) };
        match self {
            Self::Unsigned => Cell::decimal(unsigned.into(), 0),
            Self::Decimal(scale) => Cell::decimal(value.into(), scale),
            Self::Date => Cell::moment(value.saturating_mul(MICROS_PER_DAY)),
            Self::Moment(nanos) => Cell::moment(micros(nanos)),
            Self::Time(nanos) => Cell::word(DateTime::from_timestamp_micros(micros(nanos)).unwrap_or_default().time()),
            _ => Cell::Integer(value),
        }
    }

    #[inline]
    fn bytes(self, value: ByteArray) -> Cell {
        match (self, value.data()) {
            (Self::Decimal(scale), bytes @ [first, ..]) => {
                let sign = -i128::from(first >> 7);
                let digits =
                    bytes.iter().try_fold(sign, |digits, &byte| Some(digits.checked_mul(256)? | i128::from(byte)));
                digits.map_or_else(|| Cell::word("39 digits or more"), |digits| Cell::decimal(digits, scale))
            }
            (Self::Half, &[low, high]) => Cell::real(half::f16::from_le_bytes([low, high]).into()),
            (Self::Uuid, bytes) if let Ok(bytes) = bytes.try_into() => {
                let hex = format!("{:032x}", u128::from_be_bytes(bytes));
                Cell::word([&hex[..8], &hex[8..12], &hex[12..16], &hex[16..20], &hex[20..]].join("-"))
            }
            (Self::Interval, bytes) if let &[months, days, millis] = bytes.as_chunks().0 => {
                let [months, days, millis] = [months, days, millis].map(u32::from_le_bytes);
                Cell::word(format!("{months} months {days} days {millis} ms"))
            }
            _ => Cell::Text(value),
        }
    }
}

/// Appends the cells of the next so many rows.
type Read = Box<dyn FnMut(usize, &mut Vec<Cell>) -> Result<()>>;

/// A place in a column.
pub(super) enum Cursor {
    Stored(Read),
    Range { next: i64, step: i64 },
}

impl Cursor {
    pub fn stored(pages: Box<dyn PageReader>, chunk: &ColumnChunkMetaData) -> Self {
        let meaning = Meaning::of(chunk.column_descr());
        let words = ["false", "true"].map(Cell::word);
        Self::Stored(match chunk.column_type() {
            Type::BOOLEAN => reader::<BoolType>(pages, chunk, move |value| words[usize::from(value)].clone()),
            Type::INT32 => {
                reader::<Int32Type>(pages, chunk, move |value| meaning.integer(value.into(), (value as u32).into()))
            }
            Type::INT64 => reader::<Int64Type>(pages, chunk, move |value| meaning.integer(value, value as u64)),
            Type::INT96 => reader::<Int96Type>(pages, chunk, |value| Cell::moment(value.to_micros())),
            Type::FLOAT => reader::<FloatType>(pages, chunk, Cell::single),
            Type::DOUBLE => reader::<DoubleType>(pages, chunk, Cell::real),
            Type::BYTE_ARRAY => reader::<ByteArrayType>(pages, chunk, move |value| meaning.bytes(value)),
            Type::FIXED_LEN_BYTE_ARRAY => {
                reader::<FixedLenByteArrayType>(pages, chunk, move |value| meaning.bytes(value.into()))
            }
        })
    }

    /// Replaces `cells` by those of the next `rows` rows.
    pub fn read(&mut self, rows: usize, cells: &mut Vec<Cell>) -> Result<()> {
        cells.clear();
        match self {
            Self::Stored(read) => read(rows, cells)?,
            Self::Range { next, step } => {
                cells.extend((0..rows as i64).map(|row| Cell::Integer(*next + row * *step)));
                *next += rows as i64 * *step;
            }
        }
        if cells.len() == rows { Ok(()) } else { Err(invalid("it has fewer values than the file has rows")) }
    }
}

fn reader<T: DataType>(
    pages: Box<dyn PageReader>,
    chunk: &ColumnChunkMetaData,
    cell: impl Fn(T::T) -> Cell + 'static,
) -> Read {
    let mut column = ColumnReaderImpl::<T>::new(chunk.column_descr_ptr(), pages);
    // A row's level is 1 if it has a value. There are none in a column that cannot have nulls.
    let (mut levels, mut values) = (Vec::new(), Vec::new());
    Box::new(move |rows, cells| {
        levels.clear();
        column.read_records(rows, Some(&mut levels), None, &mut values)?;
        let has_nulls = values.len() < levels.len();
        let mut filled = values.drain(..).map(&cell);
        if has_nulls {
            cells.extend(levels.iter().map_while(|&level| if level == 1 { filled.next() } else { Some(Cell::Empty) }));
        } else {
            cells.extend(filled);
        }
        Ok(())
    })
}
