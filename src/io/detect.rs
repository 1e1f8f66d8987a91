//! What a file holds, as its first lines and its name show.

use super::options::ReadOptions;
use super::table::{NODE_TABLE, node_files};
use super::text::fields::Fields;
use super::text::source::Source;
use super::{coordinates, tntp};
use crate::data::settings::format::Format;
use crate::error::Error;

/// The format that a file's first lines prove, or else the one that its name or comments suggest.
pub(super) fn detect(source: &Source) -> Format {
    if let Some(format) = source.binary_format() {
        return format;
    }
    let mut only_comments = true;
    for line in source.head.split(|&byte| byte == b'\n' || byte == b'\r') {
        let line = line.trim_ascii().to_ascii_lowercase();
        let mut fields = Fields::new(&line);
        match [fields.next(), fields.next(), fields.next()] {
            [Some(b"p"), Some(b"min" | b"sp" | b"max" | b"asn"), Some([b'0'..=b'9', ..])] => return Format::Dimacs,
            [Some(b"<number"), Some(b"of"), _] => return Format::Tntp,
            [None | Some(b"c"), ..] => {}
            _ => only_comments = false,
        }
    }
    source.extension().parse().unwrap_or(if only_comments { Format::Dimacs } else { Format::Csv })
}

pub(super) fn is_table(source: &Source) -> bool {
    detect(source).is_table() && !coordinates::recognizes(source, false)
}

/// The fault of a further file that cannot be part of the network, with its place if it has another.
pub(super) fn misplaced(source: &mut Source, options: &ReadOptions) -> Error {
    let is_network = source.head.to_ascii_lowercase().windows(15).any(|words| words == b"number of links");
    let cause = if !is_network && tntp::trips::has_origins(source) {
        "this holds trips; give it with --trips"
    } else if !is_network
        && (coordinates::recognizes(source, false) || (is_table(source) && node_files::recognizes(source, options)))
    {
        NODE_TABLE
    } else {
        "only tables and matrices, or .gr files, make one network together; solve each network alone"
    };
    Error::input(&source.name, None, cause)
}
