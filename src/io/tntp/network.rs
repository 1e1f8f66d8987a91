//! A TNTP network file.

use rustc_hash::FxHashMap;

use super::columns::{Columns, header_names};
use super::{tag, without_terminator};
use crate::data::network::validity;
use crate::error::Error;
use crate::io::arc_list::Arcs;
use crate::io::draft::Draft;
use crate::io::limits::{self, MAX_IDLE_NODES, MAX_TITLE};
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::fields::{Fields, Numbers};
use crate::io::text::lines::{Fault, each_line};
use crate::io::text::source::Source;

/// A count from the metadata, and its line.
type Declared = Option<(u64, u64)>;

pub(in crate::io) fn read(source: &mut Source, options: &ReadOptions, notes: &mut Notes) -> Result<Draft, Error> {
    let mut reader = Reader {
        options,
        numbers: Numbers::new(options.parsed_decimal()?),
        nodes: None,
        links: None,
        first_through: 0,
        title: Some(0),
        header: None,
        columns: None,
        index: FxHashMap::default(),
        ids: Vec::new(),
        arcs: Arcs::default(),
        closed: Vec::new(),
        first_closed_line: 0,
    };
    let ending = each_line(source, |line, number| reader.line(line, number))?;
    let found = reader.arcs.len() as u64;
    if let Some((declared, line)) = reader.links.filter(|&(declared, _)| declared != found) {
        let cause =
            format!("line {line} declares {declared} links, but the file ends after {found}; it may be truncated");
        return Err(Error::input(&source.name, ending.line, cause));
    }
    let columns =
        reader.columns.take().ok_or_else(|| Error::input(&source.name, ending.line, "the file has no links"))?;
    if let Some((nodes, line)) = reader.nodes.filter(|&(nodes, _)| nodes > reader.ids.len() as u64 + MAX_IDLE_NODES) {
        let cause = format!("the links leave more of {nodes} nodes unused than the limit of {MAX_IDLE_NODES}");
        return Err(Error::input(&source.name, Some(line), cause));
    }
    notes.push(columns.note());
    if !reader.closed.is_empty() {
        notes.push(format!(
            "Closed links: {}, the first on line {}. They have an infinite cost, or an empty one and capacity 0.",
            reader.closed.len(),
            reader.first_closed_line
        ));
    }
    reader.into_draft(columns.objective_names())
}

struct Reader<'a> {
    options: &'a ReadOptions,
    numbers: Numbers,
    nodes: Declared,
    links: Declared,
    first_through: u64,
    /// Lines of title so far, until the metadata begins.
    title: Option<usize>,
    header: Option<Vec<String>>,
    /// Settled by the first link.
    columns: Option<Columns>,
    /// Nodes are indexed as they appear, since some files use ids in the billions.
    index: FxHashMap<u64, u32>,
    ids: Vec<u64>,
    arcs: Arcs,
    closed: Vec<usize>,
    first_closed_line: u64,
}

impl Reader<'_> {
    fn line(&mut self, line: &[u8], number: u64) -> Result<(), Fault> {
        if let Some((tag, value)) = tag(line) {
            self.title = None;
            return self.metadata(&tag, value, number);
        }
        let row = without_terminator(line);
        match Fields::new(row).next() {
            None | Some([b'#', ..]) => Ok(()),
            Some([b'0'..=b'9', ..]) => self.link(row, number),
            Some([first, ..]) if self.columns.is_none() => {
                match (header_names(line), &mut self.title) {
                    (Some(names), _) => self.header = Some(names),
                    (None, _) if *first == b'~' => {}
                    (None, Some(title)) if *title < MAX_TITLE => *title += 1,
                    (None, _) => return Err("this is neither a <TAG>, a ~ comment nor a link".into()),
                }
                Ok(())
            }
            Some([b'~', ..]) => Ok(()),
            Some(_) => self.link(row, number),
        }
    }

    fn metadata(&mut self, tag: &str, value: &[u8], line: u64) -> Result<(), Fault> {
        if self.columns.is_some() {
            return Err("metadata must come before the links".into());
        }
        let mut count = |what| self.numbers.whole(Fields::new(value).next().unwrap_or_default(), what);
        match tag {
            "numberofnodes" => self.nodes = Some((count("number of nodes")?, line)),
            "numberoflinks" => self.links = Some((count("number of links")?, line)),
            "firstthrunode" => self.first_through = count("first through node")?,
            "totalodflow" => return Err("this is a trip table; give it with --trips, beside its network".into()),
            "endofmetadata" => self.header = header_names(value),
            _ => {}
        }
        let [nodes, links] = [self.nodes, self.links].map(|declared| declared.map_or(0, |(count, _)| count));
        validity::size(nodes, links)?;
        Ok(limits::memory(limits::network_bytes(nodes, links, 1), self.options.memory_limit)?)
    }

    fn link(&mut self, row: &[u8], line: u64) -> Result<(), Fault> {
        let arc = self.arcs.len();
        if let Some((declared, line)) = self.links.filter(|&(declared, _)| declared == arc as u64) {
            return Err(format!("more links than the {declared} that line {line} declares").into());
        }
        let columns = match &mut self.columns {
            Some(columns) => columns,
            unset => unset.insert(Columns::new(self.header.take(), row, self.options)?),
        };
        let (nodes, arcs) = (self.ids.len() as u64, arc as u64 + 1);
        validity::size(nodes, arcs)?;
        limits::memory(limits::network_bytes(nodes, arcs, columns.objectives.len()), self.options.memory_limit)?;
        let fields = columns.split(row)?;
        let mut ends = [0; 2];
        for (end, column) in ends.iter_mut().zip(columns.ends) {
            let id = self.numbers.whole(fields[column], "node")?;
            *end = *self.index.entry(id).or_insert_with(|| {
                self.ids.push(id);
                self.ids.len() as u32 - 1
            });
            if let Some((declared, line)) = self.nodes.filter(|&(declared, _)| self.ids.len() as u64 > declared) {
                return Err(format!("node {id} makes more nodes than the {declared} that line {line} declares").into());
            }
        }
        let capacity = columns.capacity.map_or(Ok(f64::INFINITY), |at| self.numbers.parse(fields[at], "capacity"))?;
        self.arcs.push(ends, 0.0, capacity)?;
        let mut closed = false;
        for &column in &columns.objectives {
            let (field, name) = (fields[column], &columns.names[column]);
            let cost =
                if field.is_empty() && capacity == 0.0 { f64::INFINITY } else { self.numbers.parse(field, name)? };
            closed |= cost == f64::INFINITY;
            self.arcs.costs.push(if cost == f64::INFINITY { 0.0 } else { validity::amount(cost, name)? });
        }
        if closed {
            if self.closed.is_empty() {
                self.first_closed_line = line;
            }
            self.closed.push(arc);
        }
        Ok(())
    }

    /// Numbers the nodes 1, 2, ... if their ids fit the declared count, and otherwise names them by id.
    fn into_draft(mut self, objectives: Vec<String>) -> Result<Draft, Error> {
        let declared = self.nodes.map_or(self.ids.len() as u64, |(count, _)| count);
        let numbered = self.ids.iter().all(|id| (1..=declared).contains(id));
        let mut sorted = if numbered { (1..=declared).collect() } else { self.ids.clone() };
        sorted.sort_unstable();
        let place: Vec<u32> = self.ids.iter().map(|id| sorted.partition_point(|other| other < id) as u32).collect();
        self.arcs.ends.iter_mut().flatten().for_each(|end| *end = place[*end as usize]);
        let mut network = self.arcs.into_network(objectives, vec![0.0; sorted.len()])?;
        if !numbered {
            network = network.with_names(sorted.iter().map(u64::to_string).collect())?;
        }
        let zone = sorted.iter().map(|&id| id < self.first_through).collect();
        Ok(Draft { closed: self.closed, zone, ..Draft::new(network) })
    }
}
