//! The input formats, and telling them apart.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, de};

use super::text::fields::Fields;
use super::text::source::Source;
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
}

impl Format {
    /// The format that a file's first lines prove, or else the one that its name or comments suggest.
    pub(super) fn detect(source: &Source) -> Self {
        if source.is_workbook {
            return Self::Xlsx;
        }
        let mut only_comments = true;
        for line in source.head.split(|&byte| byte == b'\n' || byte == b'\r') {
            let line = line.trim_ascii().to_ascii_lowercase();
            let mut fields = Fields::new(&line);
            match [fields.next(), fields.next(), fields.next()] {
                [Some(b"p"), Some(b"min" | b"sp" | b"max" | b"asn"), Some([b'0'..=b'9', ..])] => return Self::Dimacs,
                [Some(b"<number"), Some(b"of"), _] => return Self::Tntp,
                [None | Some(b"c"), ..] => {}
                _ => only_comments = false,
            }
        }
        source.extension().parse().unwrap_or(if only_comments { Self::Dimacs } else { Self::Csv })
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Dimacs => "dimacs",
            Self::Tntp => "tntp",
            Self::Csv => "csv",
            Self::Xlsx => "xlsx",
            Self::Gr => "gr",
        })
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
            _ => Err(Error::setting("format", format!("{} is none of dimacs, tntp, csv, xlsx and gr", quote(name)))),
        }
    }
}

impl<'de> Deserialize<'de> for Format {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        String::deserialize(deserializer)?.parse().map_err(de::Error::custom)
    }
}
