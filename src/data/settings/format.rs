//! The input formats and their names.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, de};

use crate::data::network::names::quote;
use crate::error::Error;

/// A network file's format.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Format {
    /// DIMACS minimum-cost flow, with one or more costs an arc.
    Dimacs,
    /// A road network of the Transportation Networks for Research collection.
    Tntp,
    /// A text table, with any delimiter.
    Csv,
    /// An Excel workbook.
    Xlsx,
    /// A shortest-path graph of the 9th DIMACS challenge.
    Gr,
    /// A table in Apache Parquet.
    Parquet,
}

impl Format {
    pub(crate) fn is_table(self) -> bool {
        !matches!(self, Self::Dimacs | Self::Gr | Self::Tntp)
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(f)
    }
}

/// Takes a format's name or one of its file extensions.
impl FromStr for Format {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name.trim().to_ascii_lowercase().as_str() {
            "dimacs" | "min" | "dmx" => Ok(Self::Dimacs),
            "tntp" => Ok(Self::Tntp),
            "csv" | "tsv" => Ok(Self::Csv),
            "xlsx" | "xlsm" => Ok(Self::Xlsx),
            "gr" => Ok(Self::Gr),
            "parquet" | "parq" | "pq" => Ok(Self::Parquet),
            _ => Err(Error::setting(
                "format",
                format!("{} is none of dimacs, tntp, csv, xlsx, parquet and gr", quote(name)),
            )),
        }
    }
}

impl<'de> Deserialize<'de> for Format {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
