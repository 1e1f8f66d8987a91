//! Matrices as one network: an objective each, with their cells matched by name.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::matrix::Matrix;
use super::roles::{CAPACITY, LOWER, is_cost};
use super::unmodelled::Unmodelled;
use crate::data::network::names::{self, list, quote};
use crate::data::network::{NodeRule, validity};
use crate::error::Error;
use crate::io::arc_list::Arcs;
use crate::io::draft::Draft;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;

/// The sources or the sinks of all the matrices.
#[derive(Default)]
struct Side {
    index: FxHashMap<String, u32>,
    names: Vec<String>,
    amounts: Vec<Option<f64>>,
}

impl Side {
    /// The numbers of one matrix's names.
    fn add(&mut self, matrix: &Matrix, side: usize) -> Result<Vec<u32>, Error> {
        let add = |(name, &amount): (&String, &Option<f64>)| {
            let number = *self.index.entry(name.clone()).or_insert_with(|| {
                self.names.push(name.clone());
                self.amounts.push(None);
                self.names.len() as u32 - 1
            });
            let known = &mut self.amounts[number as usize];
            if known.zip(amount).is_some_and(|(known, amount)| known != amount) {
                return Err(Error::input(
                    &matrix.title,
                    None,
                    format!("an earlier matrix has another amount for {}", quote(name)),
                ));
            }
            *known = known.or(amount);
            Ok(number)
        };
        matrix.names[side].iter().zip(&matrix.amounts[side]).map(add).collect()
    }
}

/// Each matrix comes with the name of its file or sheet. `has_amounts` says whether supplies will come from elsewhere.
pub(super) fn combine(
    mut matrices: Vec<(String, Matrix)>,
    has_amounts: bool,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Draft, Error> {
    let is_alone = matrices.len() == 1;
    let mut sides = [Side::default(), Side::default()];
    for (_, matrix) in &mut matrices {
        let numbers = [sides[0].add(matrix, 0)?, sides[1].add(matrix, 1)?];
        matrix.cells.iter_mut().for_each(|(pair, ..)| *pair = [0, 1].map(|side| numbers[side][pair[side] as usize]));
        matrix.cells.sort_by_key(|cell| cell.0);
    }
    let are_limits = matrices.iter().any(|(_, matrix)| matrix.supplies_are_limits);
    let [lower, capacity] = [LOWER, CAPACITY].map(|role| {
        let at = matrices.iter().position(|(name, _)| matrices.len() > 1 && role.fit(name).is_some());
        at.map(|at| matrices.remove(at).1)
    });
    if is_alone && !is_cost(&matrices[0].0) && names::find(&options.objectives, &matrices[0].0, "").is_err() {
        matrices[0].0 = "cost".into();
    }
    screen(&mut matrices, options, notes)?;

    let is_assignment = !has_amounts && sides.iter().all(|side| side.amounts.iter().all(Option::is_none));
    if is_assignment {
        sides.iter_mut().for_each(|side| side.amounts.fill(Some(1.0)));
        notes.warn(
            "No supply or demand is given, so each source is assigned to one sink. Margins called supply and demand, \
             --nodes or --supply give amounts."
                .into(),
        );
    }
    let (names, sink_nodes) = nodes(&sides, notes);
    let mut arcs = Arcs::default();
    let first = &matrices[0].1;
    for (_, other) in &matrices[1..] {
        same_cells(first, other, &sides).and_then(|()| same_cells(other, first, &sides))?;
    }
    for (at, &(pair, _, line)) in first.cells.iter().enumerate() {
        let (ends, costs) =
            ([pair[0], sink_nodes[pair[1] as usize]], matrices.iter().map(|(_, matrix)| matrix.cells[at].1));
        if ends[0] != ends[1] || costs.clone().any(|cost| cost != 0.0) {
            let bound = |matrix: &Option<Matrix>| {
                matrix.as_ref().and_then(|matrix| value(matrix, pair)).filter(|&bound| bound != -1.0)
            };
            let pushed = arcs.push(ends, bound(&lower).unwrap_or(0.0), bound(&capacity).unwrap_or(f64::INFINITY));
            pushed.map_err(|cause| Error::input(&first.title, Some(line.into()), cause))?;
            arcs.costs.extend(costs);
        }
    }
    if let Some(lower) = lower.as_ref() {
        let forced = Matrix {
            cells: lower.cells.iter().copied().filter(|cell| cell.1 > 0.0).collect(),
            title: lower.title.clone(),
            names: Default::default(),
            amounts: Default::default(),
            ..*lower
        };
        same_cells(&forced, first, &sides)?;
    }

    // Of two unequal sides in an assignment, the larger has some to spare.
    let may_spare = [0, 1].map(|side| is_assignment && sides[side].names.len() > sides[1 - side].names.len());
    let (mut supply, mut rules) = (vec![0.0; names.len()], BTreeMap::new());
    for (node, amount) in sides[0].amounts.iter().enumerate().filter_map(|(node, amount)| Some((node, (*amount)?))) {
        if are_limits || may_spare[0] {
            rules.insert(node, NodeRule::new().supply(0.0, amount));
        } else {
            supply[node] = amount;
        }
    }
    for (node, amount) in
        sink_nodes.iter().zip(&sides[1].amounts).filter_map(|(&node, amount)| Some((node as usize, (*amount)?)))
    {
        if may_spare[1] {
            rules.insert(node, NodeRule::new().demand(0.0, amount));
        } else {
            supply[node] -= amount;
        }
    }
    let objectives: Vec<String> = matrices.iter().map(|(name, _)| name.clone()).collect();
    validity::objectives(&objectives)
        .map_err(|cause| Error::input(&first.title, None, cause + "; a matrix is named after its file or sheet"))?;
    let network = arcs.into_network(objectives, supply)?.with_names(names)?.with_node_rules(rules)?;
    Ok(Draft { is_matrix: true, ..Draft::choosing(network, options)? })
}

/// Stops at a matrix that is named like something not modelled, unless the user chose the objectives.
fn screen(matrices: &mut [(String, Matrix)], options: &ReadOptions, notes: &mut Notes) -> Result<(), Error> {
    if matrices.is_empty() {
        return Err(Error::setting("objectives", "the matrices hold bounds, but no cost"));
    }
    for (name, matrix) in matrices {
        let is_named = options
            .objectives
            .iter()
            .chain(&options.named_objectives)
            .any(|wanted| names::find(&[&name], wanted, "").is_ok());
        let Some(kind) = Unmodelled::of_header(name).or(Unmodelled::of_numbered(name)).filter(|_| !is_named) else {
            continue;
        };
        let cause = format!("this matrix looks like {}", kind.explanation(name));
        if options.objectives.is_empty() {
            return Err(Error::input(
                &matrix.title,
                None,
                cause + ". To go on all the same, name the costs with --objectives",
            ));
        }
        notes.warn(format!("{} is left out: {cause}.", matrix.title));
    }
    Ok(())
}

/// All nodes' names, sources first, and each sink's node. A name on both sides is one node, through which flow may
/// pass, unless the margins have such a name both ship and receive: rows and columns are then things of two kinds.
fn nodes([sources, sinks]: &[Side; 2], notes: &mut Notes) -> (Vec<String>, Vec<u32>) {
    let twin = |sink: usize| sources.index.get(&sinks.names[sink]).map(|&source| source as usize);
    let amounts =
        |source: usize, sink: usize| [sources.amounts[source], sinks.amounts[sink]].map(|amount| amount.unwrap_or(0.0));
    let are_two_kinds =
        (0..sinks.names.len()).any(|sink| twin(sink).is_some_and(|source| !amounts(source, sink).contains(&0.0)));
    let (mut names, mut parted) = (sources.names.clone(), Vec::new());
    let mut place = |sink: usize| {
        let name = &sinks.names[sink];
        match twin(sink) {
            Some(source) if !are_two_kinds || amounts(source, sink) == [0.0; 2] => return source as u32,
            Some(source) => {
                names[source] = format!("{name} (from)");
                names.push(format!("{name} (to)"));
                parted.push(name);
            }
            None => names.push(name.clone()),
        }
        names.len() as u32 - 1
    };
    let sink_nodes = (0..sinks.names.len()).map(&mut place).collect();
    if !parted.is_empty() {
        notes
            .push(format!("Each of {} is two nodes: one that ships (from), and one that receives (to).", list(parted)));
    }
    (names, sink_nodes)
}

fn value(matrix: &Matrix, pair: [u32; 2]) -> Option<f64> {
    matrix.cells.binary_search_by_key(&pair, |cell| cell.0).ok().map(|at| matrix.cells[at].1)
}

/// Fails if `other` lacks a cell that `one` has.
fn same_cells(one: &Matrix, other: &Matrix, sides: &[Side; 2]) -> Result<(), Error> {
    let Some(&(pair, _, line)) = one.cells.iter().find(|cell| value(other, cell.0).is_none()) else { return Ok(()) };
    let [from, to] = [0, 1].map(|side| quote(&sides[side].names[pair[side] as usize]));
    Err(Error::input(
        &one.title,
        Some(line.into()),
        format!("the arc from {from} to {to} has no value in {}", other.title),
    ))
}
