//! DIMACS files, read as a stream straight into the network's arrays.
//!
//! ```text
//! p min NODES ARCS                         p sp NODES ARCS
//! n ID SUPPLY                              a TAIL HEAD COST
//! a TAIL HEAD LOWER UPPER COST1 ...
//! ```

use super::draft::Arcs;
use super::format::Format;
use super::limits::{self, MAX_IDLE_NODES, MAX_TITLE};
use super::options::ReadOptions;
use super::text::fields::{Fields, Numbers, shown};
use super::text::lines::{Fault, abrupt_end, each_line};
use super::text::source::Source;
use crate::error::Error;
use crate::network::{Network, names, rules};

/// Reads either kind of problem and says which it was. With `twin`, the file must be a shortest-path
/// graph with that network's arcs.
pub(super) fn read(
    source: &mut Source,
    twin: Option<&Network>,
    options: &ReadOptions,
    notes: &mut Vec<String>,
) -> Result<(Network, Format), Error> {
    let mut numbers = Numbers::new(options.parsed_decimal()?);
    let mut problem: Option<Problem> = None;
    let mut title = Vec::new();
    let ending = each_line(source, |line, number| {
        let mut fields = Fields::new(line);
        match (fields.next(), &mut problem) {
            (Some(b"a" | b"A"), Some(problem)) => problem.arc(fields, &mut numbers),
            (Some(b"n" | b"N"), Some(problem)) => problem.node(fields, &mut numbers),
            (None | Some([b'c' | b'C' | b'#' | b'%', ..]), _) => Ok(()),
            (Some(b"p" | b"P"), Some(first)) => {
                Err(format!("a second problem line; the first is line {}", first.line).into())
            }
            (Some(b"p" | b"P"), None) => {
                problem = Some(Problem::new(fields, &mut numbers, number, twin, options.memory_limit)?);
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
    let objectives = names::numbered_objectives(problem.objectives.max(1));
    Ok((problem.arcs.into_network(objectives, problem.supply)?, problem.format))
}

fn no_problem_line() -> &'static str {
    "there is no problem line, p min NODES ARCS; if this is not a DIMACS file, name its format with --format"
}

/// A file from its problem line on.
struct Problem<'a> {
    format: Format,
    line: u64,
    declared_arcs: usize,
    /// Set by the first arc.
    objectives: usize,
    supply: Vec<f64>,
    has_node_line: Vec<bool>,
    arcs: Arcs,
    twin: Option<&'a Network>,
    memory_limit: Option<u64>,
}

impl<'a> Problem<'a> {
    fn new(
        mut fields: Fields,
        numbers: &mut Numbers,
        line: u64,
        twin: Option<&'a Network>,
        memory_limit: Option<u64>,
    ) -> Result<Self, Fault> {
        let kind = fields.next().unwrap_or_default();
        let format = match &kind.to_ascii_lowercase()[..] {
            b"min" if twin.is_none() => Format::Dimacs,
            b"sp" => Format::Gr,
            _ => {
                let expected = if twin.is_some() { "sp" } else { "min or sp" };
                return Err(format!("the problem type is {}, not {expected}", shown(kind)).into());
            }
        };
        let nodes = numbers.whole(fields.next().unwrap_or_default(), "number of nodes")?;
        let arcs = numbers.whole(fields.next().unwrap_or_default(), "number of arcs")?;
        expect_end(fields)?;
        rules::size(nodes, arcs)?;
        if nodes > 2 * arcs + MAX_IDLE_NODES {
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
        limits::memory(limits::network_bytes(nodes, arcs, 1), memory_limit)?;
        Ok(Self {
            format,
            line,
            declared_arcs: arcs as usize,
            objectives: 0,
            // Zeroed pages take no memory until they are written.
            supply: vec![0.0; nodes as usize],
            has_node_line: vec![false; nodes as usize],
            arcs: Arcs::default(),
            twin,
            memory_limit,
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
        self.supply[node] = rules::amount(numbers.next(&mut fields, "supply")?, "supply")?;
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
        if self.format == Format::Dimacs {
            lower = numbers.next(&mut fields, "lower bound")?;
            upper = Some(numbers.next(&mut fields, "capacity")?).filter(|&upper| upper != -1.0).unwrap_or(upper);
        } else if let Some(twin) = self.twin
            && ends != [twin.tail[arc], twin.head[arc]]
        {
            let (from, to) = (twin.tail[arc] + 1, twin.head[arc] + 1);
            return Err(
                format!("arc {} runs from {from} to {to} in the first file; the order must match", arc + 1).into()
            );
        }
        if arc == 0 {
            self.count_objectives(fields.clone())?;
        }
        self.arcs.push(ends, lower, upper)?;
        let mut costs = 0;
        while !fields.at_end() {
            self.arcs.costs.push(rules::amount(numbers.next(&mut fields, "cost")?, "cost")?);
            costs += 1;
        }
        if costs != self.objectives {
            return Err(format!("the first arc has {} costs, but this one has {costs}", self.objectives).into());
        }
        Ok(())
    }

    fn count_objectives(&mut self, mut costs: Fields) -> Result<(), Fault> {
        while !costs.at_end() && costs.next().is_some() {
            self.objectives += 1;
        }
        if self.objectives == 0 {
            let bounds = if self.format == Format::Dimacs { "LOWER UPPER " } else { "" };
            return Err(format!("the cost is missing; an arc is a TAIL HEAD {bounds}COST").into());
        }
        rules::objectives(&names::numbered_objectives(self.objectives))?;
        let (nodes, arcs) = (self.supply.len() as u64, self.declared_arcs as u64);
        limits::memory(limits::network_bytes(nodes, arcs, self.objectives), self.memory_limit)?;
        self.arcs.reserve(arcs, self.objectives);
        Ok(())
    }
}

fn expect_end(mut fields: Fields) -> Result<(), String> {
    if fields.at_end() {
        return Ok(());
    }
    Err(format!("{} is one field too many", shown(fields.next().unwrap_or_default())))
}
