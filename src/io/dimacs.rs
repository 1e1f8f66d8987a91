//! DIMACS files, read as a stream straight into the network's arrays, or into a spool.
//!
//! ```text
//! p min NODES ARCS                     p asn NODES ARCS    p max NODES ARCS        p sp NODES ARCS
//! n ID SUPPLY                          n SOURCE            n ID s, n ID t
//! a TAIL HEAD LOWER UPPER COST1 ...    a TAIL HEAD COST    a TAIL HEAD CAPACITY    a TAIL HEAD COST
//! ```

use super::arc_list::Arcs;
use super::draft::Draft;
use super::limits::{self, MAX_IDLE_NODES, MAX_TITLE};
use super::notes::Notes;
use super::options::ReadOptions;
use super::spool::{BLOCK, Spooling};
use super::text::fields::{Fields, Numbers, shown};
use super::text::lines::{Fault, abrupt_end, each_line};
use super::text::source::Source;
use super::write::dimacs::UNLIMITED;
use crate::data::network::{Network, NodeRule, names, validity};
use crate::data::settings::format::Format;
use crate::error::Error;

/// Reads any kind of problem and says which it was. With `twin`, the file must be a shortest-path
/// graph with that network's arcs.
pub(super) fn read(
    source: &mut Source,
    twin: Option<&Network>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Draft, Format), Error> {
    // Several `.gr` files are joined in memory.
    let options = &options.clone().spooling(if options.gr.is_empty() { options.spooling } else { Spooling::Never });
    let mut numbers = Numbers::new(options.parsed_decimal()?);
    let mut problem: Option<Problem> = None;
    let (mut title, mut unlimited) = (Vec::new(), -1.0);
    let ending = each_line(source, |line, number| {
        let mut fields = Fields::new(line);
        match (fields.next(), &mut problem) {
            (Some(b"a" | b"A"), Some(problem)) => problem.arc(fields, &mut numbers),
            (Some(b"n" | b"N"), Some(problem)) => problem.node(fields, &mut numbers),
            (Some(b"c"), None) if line.starts_with(UNLIMITED.as_bytes()) => {
                unlimited = fast_float2::parse(line[UNLIMITED.len()..].trim_ascii()).unwrap_or(unlimited);
                Ok(())
            }
            (None | Some([b'c' | b'C' | b'#' | b'%', ..]), _) => Ok(()),
            (Some(b"p" | b"P"), Some(first)) => {
                Err(format!("a second problem line; the first is line {}", first.line).into())
            }
            (Some(b"p" | b"P"), None) => {
                problem = Some(Problem { unlimited, ..Problem::new(fields, &mut numbers, number, twin, options)? });
                Ok(())
            }
            (Some(other), Some(_)) => Err(format!("a line starts with c, p, n or a, not {}", shown(other)).into()),
            (Some(b"a" | b"A" | b"n" | b"N"), None) if matches!(fields.next(), Some([b'0'..=b'9', ..])) => {
                Err("the problem line, p min NODES ARCS, must come before nodes and arcs".into())
            }
            (Some(_), None) if title.len() < MAX_TITLE => {
                title.push(number);
                Ok(())
            }
            (Some(_), None) => Err(no_problem_line().into()),
        }
    })?;
    let name = &source.name;
    let problem =
        problem.ok_or_else(|| Error::input(name, title.first().copied().or(ending.line), no_problem_line()))?;
    if problem.arcs.len() < problem.declared_arcs {
        let cause = format!(
            "line {} declares {} arcs, but the file ends after {}; it may be truncated",
            problem.line,
            problem.declared_arcs,
            problem.arcs.len()
        );
        return Err(Error::input(name, ending.line, cause));
    }
    if let Some(first) = title.first() {
        notes.push(format!("{name}: the text from line {first} up to the problem line is taken as a title."));
    }
    if ending.abrupt {
        notes.push(abrupt_end(name));
    }
    let format = if problem.kind == Kind::ShortestPath { Format::Gr } else { Format::Dimacs };
    Ok((problem.into_draft(name)?, format))
}

fn no_problem_line() -> &'static str {
    "there is no problem line, p min NODES ARCS; if this is not a DIMACS file, name its format with --format"
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    MinCost,
    Assignment,
    MaxFlow,
    ShortestPath,
}

/// A file from its problem line on.
struct Problem<'a> {
    kind: Kind,
    /// The capacity that stands for none, beside −1.
    unlimited: f64,
    line: u64,
    declared_arcs: usize,
    /// Set by the first arc.
    objectives: usize,
    /// Of a maximum flow, 1 at a source and −1 at a sink.
    supply: Vec<f64>,
    has_node_line: Vec<bool>,
    arcs: Arcs,
    twin: Option<&'a Network>,
    options: &'a ReadOptions,
}

impl<'a> Problem<'a> {
    fn new(
        mut fields: Fields,
        numbers: &mut Numbers,
        line: u64,
        twin: Option<&'a Network>,
        options: &'a ReadOptions,
    ) -> Result<Self, Fault> {
        let kind = fields.next().unwrap_or_default();
        let kind = match &kind.to_ascii_lowercase()[..] {
            b"min" if twin.is_none() => Kind::MinCost,
            b"asn" if twin.is_none() => Kind::Assignment,
            b"max" if twin.is_none() => Kind::MaxFlow,
            b"sp" => Kind::ShortestPath,
            _ => {
                let expected = if twin.is_some() { "sp" } else { "min, asn, max or sp" };
                return Err(format!("the problem type is {}, not {expected}", shown(kind)).into());
            }
        };
        let nodes = numbers.whole(fields.next().unwrap_or_default(), "number of nodes")?;
        let arcs = numbers.whole(fields.next().unwrap_or_default(), "number of arcs")?;
        expect_end(fields)?;
        let held = if options.may_spool() { 0 } else { arcs };
        validity::size(nodes, held)?;
        if nodes.saturating_sub(MAX_IDLE_NODES) > arcs.saturating_mul(2) {
            return Err(
                format!("{arcs} arcs leave more of {nodes} nodes unused than the limit of {MAX_IDLE_NODES}").into()
            );
        }
        if let Some(twin) = twin
            && (twin.node_count() as u64, twin.arc_count() as u64) != (nodes, arcs)
        {
            let (first_nodes, first_arcs) = (twin.node_count(), twin.arc_count());
            return Err(format!(
                "{nodes} nodes and {arcs} arcs, but the first file has {first_nodes} and {first_arcs}"
            )
            .into());
        }
        limits::memory(limits::network_bytes(nodes, held, 1), options.memory_limit)?;
        Ok(Self {
            kind,
            unlimited: -1.0,
            line,
            declared_arcs: arcs as usize,
            objectives: 0,
            // Zeroed pages take no memory until they are written.
            supply: vec![0.0; nodes as usize],
            has_node_line: vec![false; nodes as usize],
            arcs: Arcs::default(),
            twin,
            options,
        })
    }

    #[inline(always)]
    fn node_index(&self, fields: &mut Fields, numbers: &mut Numbers, what: &str) -> Result<u32, String> {
        let number = numbers.next(fields, what)?;
        let id = number as u32;
        if f64::from(id) == number && (1..=self.supply.len()).contains(&(id as usize)) {
            return Ok(id - 1);
        }
        Err(self.unknown_node(number, what))
    }

    #[cold]
    fn unknown_node(&self, number: f64, what: &str) -> String {
        format!(
            "the {what} {number} is not among the nodes 1 to {} that line {} declares",
            self.supply.len(),
            self.line
        )
    }

    fn node(&mut self, mut fields: Fields, numbers: &mut Numbers) -> Result<(), Fault> {
        let node = self.node_index(&mut fields, numbers, "node")? as usize;
        if std::mem::replace(&mut self.has_node_line[node], true) {
            return Err(format!("node {} is repeated: an earlier line gives its supply", node + 1).into());
        }
        self.supply[node] = match self.kind {
            Kind::Assignment if self.arcs.len() > 0 => return Err("the sources must come before the arcs".into()),
            Kind::Assignment => 1.0,
            Kind::MaxFlow => match fields.next() {
                Some(b"s" | b"S") => 1.0,
                Some(b"t" | b"T") => -1.0,
                _ => return Err("a node line is n ID s for the source, or n ID t for the sink".into()),
            },
            _ => validity::amount(numbers.next(&mut fields, "supply")?, "supply")?,
        };
        Ok(expect_end(fields)?)
    }

    #[inline]
    fn arc(&mut self, mut fields: Fields, numbers: &mut Numbers) -> Result<(), Fault> {
        let arc = self.arcs.len();
        if arc == self.declared_arcs {
            return Err(format!("more arcs than the {arc} that line {} declares", self.line).into());
        }
        let ends = [self.node_index(&mut fields, numbers, "tail")?, self.node_index(&mut fields, numbers, "head")?];
        let (mut lower, mut upper) = (0.0, f64::INFINITY);
        let is_limit = |&upper: &f64| upper != -1.0 && upper != self.unlimited;
        if self.kind == Kind::MinCost {
            lower = numbers.next(&mut fields, "lower bound")?;
            upper = Some(numbers.next(&mut fields, "capacity")?).filter(is_limit).unwrap_or(upper);
        } else if self.kind == Kind::MaxFlow {
            upper = Some(numbers.next(&mut fields, "capacity")?).filter(is_limit).unwrap_or(upper);
            expect_end(fields.clone())?;
        } else if self.kind == Kind::Assignment && ends.map(|end| self.has_node_line[end as usize]) != [true, false] {
            return Err("an arc of an assignment runs from a source, which has an n line, to a node without one".into());
        } else if let Some(twin) = self.twin
            && ends != [twin.tail[arc], twin.head[arc]]
        {
            let (from, to) = (twin.tail[arc] + 1, twin.head[arc] + 1);
            return Err(
                format!("arc {} runs from {from} to {to} in the first file; the order must match", arc + 1).into()
            );
        }
        if arc.is_multiple_of(BLOCK) {
            if arc == 0 {
                self.count_objectives(fields.clone())?;
            }
            self.arcs.make_room(self.supply.len(), self.objectives, self.options)?;
        }
        self.arcs.push(ends, lower, upper)?;
        if self.kind == Kind::MaxFlow {
            // The sources may be named later.
            self.arcs.costs.push(0.0);
            return Ok(());
        }
        let mut costs = 0;
        while !fields.at_end() {
            self.arcs.costs.push(validity::amount(numbers.next(&mut fields, "cost")?, "cost")?);
            costs += 1;
        }
        if costs != self.objectives {
            return Err(format!("the first arc has {} costs, but this one has {costs}", self.objectives).into());
        }
        Ok(())
    }

    fn into_draft(mut self, file: &str) -> Result<Draft, Error> {
        if self.kind == Kind::MaxFlow {
            return self.into_maximum_flow(file);
        } else if self.kind == Kind::Assignment {
            self.supply.iter_mut().filter(|supply| **supply == 0.0).for_each(|supply| *supply = -1.0);
        }
        self.arcs.into_draft(names::numbered_objectives(self.objectives.max(1)), self.supply, self.options)
    }

    /// The sources ship and the sinks receive any amount, and the objective is the net flow out of the sources.
    fn into_maximum_flow(self, file: &str) -> Result<Draft, Error> {
        if !self.supply.contains(&1.0) || !self.supply.contains(&-1.0) {
            return Err(Error::input(
                file,
                Some(self.line),
                "a maximum flow needs a source, n ID s, and a sink, n ID t",
            ));
        }
        let mut draft = self.arcs.into_draft(vec!["flow".into()], vec![0.0; self.supply.len()], self.options)?;
        let is_source = |node: &u32| self.supply[*node as usize].max(0.0);
        draft.edit_pieces(self.options, |piece, _| {
            let gains = piece.tail.iter().zip(&piece.head).map(|(tail, head)| is_source(tail) - is_source(head));
            piece.cost = vec![gains.collect()];
            Ok(())
        })?;
        let rules = self.supply.iter().enumerate().filter(|(_, sign)| **sign != 0.0).map(|(node, &sign)| {
            (
                node,
                if sign > 0.0 {
                    NodeRule::new().supply(0.0, f64::INFINITY)
                } else {
                    NodeRule::new().demand(0.0, f64::INFINITY)
                },
            )
        });
        draft.rules = rules.collect();
        draft.network.maximized = vec![0];
        Ok(draft)
    }

    fn count_objectives(&mut self, mut costs: Fields) -> Result<(), Fault> {
        self.objectives = usize::from(self.kind == Kind::MaxFlow);
        while !costs.at_end() && costs.next().is_some() {
            self.objectives += 1;
        }
        if self.objectives == 0 {
            let bounds = if self.kind == Kind::MinCost { "LOWER UPPER " } else { "" };
            return Err(format!("the cost is missing; an arc is a TAIL HEAD {bounds}COST").into());
        }
        validity::objectives(&names::numbered_objectives(self.objectives))?;
        self.arcs.reserve(self.declared_arcs as u64, self.objectives);
        Ok(())
    }
}

fn expect_end(mut fields: Fields) -> Result<(), String> {
    if fields.at_end() {
        return Ok(());
    }
    Err(format!("{} is one field too many", shown(fields.next().unwrap_or_default())))
}
