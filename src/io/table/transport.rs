//! Matrices with the same ends as one tier: an objective each, with their cells matched by name.

use rustc_hash::FxHashMap;

use super::matrix::Matrix;
use super::roles::{CAPACITY, LOWER, is_cost, says};
use super::unmodelled::{Unmodelled, objectives_flag};
use crate::data::network::names::{self, quote};
use crate::data::network::validity;
use crate::error::Error;
use crate::io::arc_list::Arcs;
use crate::io::draft::Draft;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::tiers::{Margin, Margins, Tier};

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

/// Each matrix comes with the name of its file or sheet. `is_whole` says that there is no other tier, and `has_amounts` that
/// supplies will come from elsewhere.
pub(super) fn combine(
    mut matrices: Vec<(String, Matrix)>,
    is_whole: bool,
    has_amounts: bool,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<Tier, Error> {
    let (name, title) = (matrices[0].0.clone(), matrices[0].1.title.clone());
    let mut sides = [Side::default(), Side::default()];
    for (_, matrix) in &mut matrices {
        let numbers = [sides[0].add(matrix, 0)?, sides[1].add(matrix, 1)?];
        matrix.cells.iter_mut().for_each(|(pair, ..)| *pair = [0, 1].map(|side| numbers[side][pair[side] as usize]));
        matrix.cells.sort_by_key(|cell| cell.0);
    }
    let are_limits = matrices.iter().any(|(_, matrix)| matrix.supplies_are_limits);
    let may_hold_bounds = matrices.len() > 1 || !is_whole;
    if !is_whole {
        name_by_objective(&mut matrices);
    }
    let [lower, capacity] = [LOWER, CAPACITY].map(|role| {
        let at = matrices.iter().position(|(name, _)| may_hold_bounds && role.fit(name).is_some());
        at.map(|at| matrices.remove(at).1)
    });
    let keeps_name = is_whole && may_hold_bounds;
    let is_unnamed = matches!(&matrices[..], [(name, _)]
        if !keeps_name && !is_cost(name) && names::find(&options.objectives, name, "").is_err());
    if is_unnamed {
        matrices[0].0 = "cost".into();
    }
    screen(&matrices, options, notes)?;

    let is_assignment = is_whole && !has_amounts && sides.iter().all(|side| side.amounts.iter().all(Option::is_none));
    if is_assignment {
        sides.iter_mut().for_each(|side| side.amounts.fill(Some(1.0)));
        notes.warn(
            "No supply or demand is given, so each source is assigned to one sink. Margins called supply and demand, \
             --nodes or --supply give amounts."
                .into(),
        );
    }
    let (names, sink_nodes) = nodes(&sides);
    let mut arcs = Arcs::default();
    let first = &matrices[0].1;
    for (_, other) in &matrices[1..] {
        same_cells(first, other, &sides).and_then(|()| same_cells(other, first, &sides))?;
    }
    for (at, &(pair, _, line)) in first.cells.iter().enumerate() {
        let (ends, costs) =
            ([pair[0], sink_nodes[pair[1] as usize]], matrices.iter().map(|(_, matrix)| matrix.cells[at].1));
        let bound = |matrix: &Option<Matrix>| {
            matrix.as_ref().and_then(|matrix| value(matrix, pair)).filter(|&bound| bound != -1.0)
        };
        let pushed = arcs.push(ends, bound(&lower).unwrap_or(0.0), bound(&capacity).unwrap_or(f64::INFINITY));
        pushed.map_err(|cause| Error::input(&first.title, Some(line.into()), cause))?;
        arcs.costs.extend(costs);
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
    let mut margins = Margins::new();
    for (side, is_limit) in [(0, are_limits || may_spare[0]), (1, may_spare[1])] {
        for (place, amount) in sides[side].amounts.iter().enumerate().filter_map(|(at, amount)| Some((at, (*amount)?)))
        {
            let node = if side == 0 { place } else { sink_nodes[place] as usize };
            margins.entry(node).or_default()[side] = Some(Margin { amount, is_limit });
        }
    }
    let objectives: Vec<String> = matrices.iter().map(|(name, _)| name.clone()).collect();
    validity::objectives(&objectives)
        .map_err(|cause| Error::input(&first.title, None, cause + "; a matrix is named after its file or sheet"))?;
    let network = arcs.into_network(objectives, vec![0.0; names.len()])?.with_names(names)?;
    let draft = Draft { is_matrix: true, ..Draft::new(network) };
    Ok(Tier { name, title, is_sheet: false, draft, is_unnamed, kinds: [None, None], margins })
}

/// Takes the tier's own name out of its matrices': `inbound cost` and `inbound co2` are `cost` and `co2`.
fn name_by_objective(matrices: &mut [(String, Matrix)]) {
    let all: Vec<Vec<String>> = matrices.iter().map(|(name, _)| names::words(names::without_unit(name))).collect();
    for ((name, _), words) in matrices.iter_mut().zip(&all) {
        let tells = |word: &&String| match all.len() {
            1 => is_cost(word),
            _ => !all.iter().all(|other| other.contains(word)),
        };
        let kept = words.iter().filter(tells).cloned().collect::<Vec<_>>();
        if !kept.is_empty() && kept.len() < words.len() {
            *name = format!("{} {}", kept.join(" "), &name[names::without_unit(name).len()..]).trim_end().into();
        }
    }
}

/// Stops at a matrix that is named like something not modelled, unless the user chose the objectives.
fn screen(matrices: &[(String, Matrix)], options: &ReadOptions, notes: &mut Notes) -> Result<(), Error> {
    if matrices.is_empty() {
        return Err(Error::setting("objectives", "the matrices hold bounds, but no cost"));
    }
    let is_tier = |(name, matrix): &(String, Matrix)| {
        let is_numbered = matrix.names.iter().flatten().all(|id| id.parse::<u64>().is_ok());
        (is_numbered || says(name, "to inbound outbound tier stage leg echelon")) && !is_cost(name)
    };
    if let [one @ (first, _), other @ (_, matrix), ..] = matrices
        && is_tier(one)
        && is_tier(other)
    {
        notes.warn(format!(
            "{} has the ends of {}, so it is a further objective and no further tier. If they are different nodes, name \
             them apart; if not, name the matrices after their costs.",
            matrix.title,
            quote(first)
        ));
    }
    let is_modelled = |name: &&str| Unmodelled::of_header(name).or(Unmodelled::of_numbered(name)).is_none();
    let all = || matrices.iter().map(|(name, _)| name.as_str());
    let costs: Vec<&str> = all().filter(is_modelled).collect();
    let remedy = objectives_flag(&if costs.is_empty() { all().take(1).collect() } else { costs });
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
            return Err(Error::input(&matrix.title, None, format!("{cause}. To go on all the same, give {remedy}")));
        }
        notes.warn(format!("{} is left out: {cause}.", matrix.title));
    }
    Ok(())
}

/// All nodes' names, sources first, and each sink's node. A name on both sides is one node so far.
fn nodes([sources, sinks]: &[Side; 2]) -> (Vec<String>, Vec<u32>) {
    let mut names = sources.names.clone();
    let place = |name: &String| {
        sources.index.get(name).copied().unwrap_or_else(|| {
            names.push(name.clone());
            names.len() as u32 - 1
        })
    };
    let sink_nodes = sinks.names.iter().map(place).collect();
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
