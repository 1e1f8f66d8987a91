//! Which field of a TNTP link is which.

use crate::data::network::{names, validity};
use crate::error::Error;
use crate::io::options::ReadOptions;
use crate::io::text::fields::Fields;
use crate::io::text::lines::Fault;

/// The usual columns in their usual order, each with the other names it goes by.
const STANDARD: [(&str, &[&str]); 10] = [
    ("init_node", &["from", "tail", "tailnode", "fromnode", "init", "a"]),
    ("term_node", &["to", "head", "headnode", "tonode", "term"]),
    ("capacity", &["cap"]),
    ("length", &[]),
    ("free_flow_time", &["fftt", "ftime", "fft", "freeflowtraveltime"]),
    ("b", &[]),
    ("power", &[]),
    ("speed", &["speedlimit"]),
    ("toll", &[]),
    ("link_type", &["type"]),
];
const DEFAULT_OBJECTIVES: [&str; 2] = ["free_flow_time", "length"];

fn standard_name(header: &str) -> String {
    let words = names::words(names::without_unit(header));
    let key = words.concat();
    let known = STANDARD.iter().find(|(name, others)| names::key(name) == key || others.contains(&key.as_str()));
    known.map_or_else(|| words.join("_"), |(name, _)| (*name).into())
}

/// A line's column names, if it is a header.
pub(super) fn header_names(line: &[u8]) -> Option<Vec<String>> {
    let line = String::from_utf8_lossy(line);
    let line = line.split(';').next()?.trim_start().trim_start_matches('~').trim();
    let mut names = Vec::new();
    if line.contains('\t') {
        names.extend(line.split('\t').map(standard_name).filter(|name| !name.is_empty()));
    } else {
        // Spaces separate both the names and their words, so take the longest known name each time.
        let words: Vec<&str> = line.split_whitespace().filter(|word| !word.contains(['(', ')'])).collect();
        let mut rest = &words[..];
        while !rest.is_empty() {
            let name = |count: usize| standard_name(&rest[..count].join(" "));
            let known = |&count: &usize| STANDARD.iter().any(|(standard, _)| *standard == name(count));
            let count = (1..=rest.len().min(4)).rev().find(known).unwrap_or(1);
            names.push(name(count));
            rest = &rest[count..];
        }
    }
    let has = |wanted: &str| names.iter().any(|name| name == wanted);
    // Three known names keep a comment such as "links from 1990 to 1995" from passing.
    (has("init_node") && has("term_node") && ["capacity", "length", "free_flow_time"].into_iter().any(has))
        .then_some(names)
}

pub(super) struct Columns {
    /// Those of the leading fields; later ones may have none.
    pub names: Vec<String>,
    width: usize,
    has_header: bool,
    pub ends: [usize; 2],
    pub capacity: Option<usize>,
    pub objectives: Vec<usize>,
}

impl Columns {
    /// The columns by the header and the first link's row.
    pub fn new(header: Option<Vec<String>>, row: &[u8], options: &ReadOptions) -> Result<Self, Fault> {
        let has_header = header.is_some();
        let mut names = header.unwrap_or_else(|| STANDARD.iter().map(|(name, _)| (*name).into()).collect());
        let width = match split(row, names.len()) {
            Some(fields) if has_header => fields.len(),
            _ => Fields::new(row).count(),
        };
        if width != names.len() {
            // A header that disagrees with its rows is trusted only as far as it is the usual one.
            let usual = names.iter().zip(STANDARD).take_while(|(name, (standard, _))| name == standard).count();
            if usual.min(width) < 5 {
                let count = names.len();
                return Err(format!(
                    "the link has {width} fields, but there are {count} columns: {}",
                    names::list(&names)
                )
                .into());
            }
            names.truncate(usual.min(width));
        }
        let position = |wanted: &str| names.iter().position(|name| name == wanted);
        let find =
            |wanted: &str| position(&standard_name(wanted)).map_or_else(|| names::find(&names, wanted, "column"), Ok);
        let objectives: Vec<usize> = if options.objectives.is_empty() {
            let found = DEFAULT_OBJECTIVES.map(find).into_iter().collect::<Result<_, _>>();
            found.map_err(|cause| cause + "; choose among them with --objectives")?
        } else {
            let found = options.objectives.iter().map(|name| find(name)).collect::<Result<_, _>>();
            found.map_err(|cause| Error::setting("objectives", cause))?
        };
        let (ends, capacity) = ([find("init_node")?, find("term_node")?], position("capacity"));
        let columns = Self { names, width, has_header, ends, capacity, objectives };
        validity::objectives(&columns.objective_names()).map_err(|cause| Error::setting("objectives", cause))?;
        Ok(columns)
    }

    pub fn split<'a>(&self, row: &'a [u8]) -> Result<Vec<&'a [u8]>, String> {
        split(row, self.width).ok_or_else(|| {
            format!("the link has {} fields, but the first has {}", Fields::new(row).count(), self.width)
        })
    }

    pub fn objective_names(&self) -> Vec<String> {
        self.objectives.iter().map(|&column| self.names[column].clone()).collect()
    }

    pub fn note(&self) -> String {
        let used =
            |column: &usize| self.ends.iter().chain(&self.capacity).chain(&self.objectives).any(|at| at == column);
        let others =
            names::list((0..self.names.len()).filter(|column| !used(column)).map(|column| &self.names[column]));
        format!(
            "Objectives: {}.{}{}",
            names::list(self.objective_names()),
            if others.is_empty() { others } else { format!(" Not used: {others}.") },
            if self.has_header { "" } else { " The file has no header, so the usual column order is assumed." }
        )
    }
}

/// A row's `width` fields. Only tabs can show an empty one.
fn split(row: &[u8], width: usize) -> Option<Vec<&[u8]>> {
    let mut fields = Vec::with_capacity(width);
    fields.extend(Fields::new(row));
    if fields.len() != width {
        fields = row.trim_ascii_start().split(|&byte| byte == b'\t').map(<[u8]>::trim_ascii).collect();
        // The tab before the closing semicolon ends the last field, and starts none.
        fields.pop_if(|last| last.is_empty());
    }
    (fields.len() == width).then_some(fields)
}
