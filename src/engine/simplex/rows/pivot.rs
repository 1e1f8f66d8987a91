//! Pivots that keep the rows satisfied.
//!
//! As the entering column `a` rises, the basic columns change at the rates `−B⁻¹a`, and each tree arc at
//! the sum of the rates of the cycles through it.
//!
//! Ties in the ratio test are broken by a symbolic perturbation: every node ships an infinitesimal amount to
//! the artificial root, and every row's bound moves by one. That extends the rule of the strongly feasible tree
//! to the rows. The infinitesimal flow up a branch is the size of its subtree plus those of the cycles through it.

use super::Rows;
use super::crossings::Crossing;
use super::pool::{Column, Kind, Pool};
use super::working_basis::Inverse;
use crate::control::StopReason;
use crate::engine::simplex::basic::{BasicFlow, Edge, State};
use crate::engine::simplex::primal::{Simplex, VISIT_WORK};
use crate::engine::simplex::tree::{Branch, arc_of};

/// Steps within this share of each other tie.
const STEP_TIE_TOLERANCE: f64 = 1e-12;
/// Columns gather round-off and the pool grows stale, so a round has a pivot for each of its arcs and so many a row.
const ROUND_PIVOTS_PER_ROW: usize = 8;

/// Moves `change` from the residual capacity `ahead` to that `behind`, leaving no round-off at a bound.
fn advance(ahead: &mut f64, behind: &mut f64, change: f64) {
    let settle = |residual: f64| if residual <= 2.0 * STEP_TIE_TOLERANCE * change.abs() { 0.0 } else { residual };
    (*ahead, *behind) = (settle(*ahead - change), settle(*behind + change));
}

/// A pivot marks the nodes on one side of an arc, which are about one in so many.
const NODES_PER_VISIT: usize = 8;

impl Rows {
    /// Pivots among the pool and the rows' own columns, and moves the multipliers to those of the last
    /// basis. Returns whether it went on until nothing improved.
    pub(super) fn pivot_among(&mut self, simplex: &mut Simplex<'_>, pool: &mut Pool) -> Result<bool, StopReason> {
        let count = self.sides.len();
        let typical = &simplex.prices.scales.typical;
        let row_size: Vec<f64> = self.program.rows.iter().map(|row| row.scale * typical[row.objective]).collect();
        let mut basis = std::mem::take(&mut self.basis);
        basis.iter_mut().for_each(|column| self.set_cost(column));
        self.basis = basis;
        let last_pivot = simplex.pivots + pool.edges.len() + ROUND_PIVOTS_PER_ROW * count;
        let (shift, finished) = loop {
            let columns: Vec<&[f64]> = self.basis.iter().map(|column| &column.entries[..count]).collect();
            let inverse = Inverse::new(&columns, &row_size).ok_or(StopReason::Numerics)?;
            let costs: Vec<f64> = self.basis.iter().map(|column| -column.entries[count]).collect();
            let shift = inverse.solve_transposed(&costs);
            if simplex.pivots >= last_pivot {
                break (shift, false);
            }
            let Some((entering, rates)) = self.choose(&simplex.flow, pool, &inverse, &shift) else {
                break (shift, true);
            };
            simplex.count_pivot()?;
            simplex.work +=
                (count + 1) * pool.edges.len() + VISIT_WORK * simplex.flow.tree.nodes.len() / NODES_PER_VISIT;
            self.basis.push(entering);
            self.step(&mut simplex.flow, pool, &rates, simplex.pivots as u32)?;
        };
        self.multiplier.iter_mut().zip(shift).for_each(|(multiplier, shift)| *multiplier += shift);
        for column in self.basis.iter().filter(|column| column.ahead > 0.0) {
            if let Kind::Slack(row) = column.kind {
                self.multiplier[row] = self.sides[row].bounds[0];
            }
        }
        Ok(finished)
    }

    /// Sets the reduced cost of α, a slack or an excess.
    fn set_cost(&self, column: &mut Column) {
        let is_fixed = column.ahead == 0.0;
        let cost = match column.kind {
            Kind::Arc(_) => return,
            Kind::Slack(_) | Kind::Excess(_) if is_fixed => 0.0,
            Kind::Slack(row) => -self.sides[row].bounds[0],
            Kind::Excess(row) => self.sides[row].bounds[1],
            Kind::Alpha => self.alpha_cost,
        };
        let terms = column.entries.iter().zip(&self.multiplier).map(|(entry, multiplier)| entry * multiplier);
        let (worth, size) = terms.fold((0.0, cost.abs()), |(sum, size), term| (sum + term, size + term.abs()));
        column.entries[self.sides.len()] = cost + worth;
        column.noise = f64::EPSILON * size;
    }

    /// A column that improves, with the rates of the basic columns and, last, its own.
    ///
    /// The rows' own columns go first, so that arcs are priced only by multipliers inside the box.
    fn choose(
        &self,
        flow: &BasicFlow<'_>,
        pool: &mut Pool,
        inverse: &Inverse,
        shift: &[f64],
    ) -> Option<(Column, Vec<f64>)> {
        let count = self.sides.len();
        // The rates, or the round-off that the improvement drowns in.
        let rates_if_improving = |column: &Column| {
            let rates: Vec<f64> =
                inverse.solve(&column.entries[..count]).iter().map(|rate| -rate).chain([1.0]).collect();
            let (mut reduced, mut noise) = (0.0, 0.0);
            for (column, rate) in self.basis.iter().chain([column]).zip(&rates) {
                reduced += rate * column.entries[count];
                noise += rate.abs() * (column.noise + STEP_TIE_TOLERANCE * column.entries[count].abs());
            }
            (reduced < -noise).then_some(rates)
        };
        for (row, side) in self.sides.iter().enumerate().filter(|(_, side)| !side.held) {
            let multiplier = self.multiplier[row] + shift[row];
            if multiplier < side.bounds[0] || multiplier > side.bounds[1] {
                let kind = if multiplier < side.bounds[0] { Kind::Slack(row) } else { Kind::Excess(row) };
                let mut column = Column::of_row(kind, &self.program, 0.0, 0.0);
                self.set_cost(&mut column);
                if let Some(rates) = rates_if_improving(&column) {
                    return Some((column, rates));
                }
            }
        }
        loop {
            let index = pool.best(shift)?;
            let (edge, entries) = (pool.edges[index], pool.entries(index).to_vec());
            let ahead = flow.open_branch(edge).up;
            let column = Column {
                kind: Kind::Arc(edge),
                entries,
                noise: pool.noise[index],
                behind: 0.0,
                ahead,
                perturbation: 0.0,
            };
            pool.remove(index);
            if let Some(rates) = rates_if_improving(&column) {
                return Some((column, rates));
            }
        }
    }

    /// Raises the last column of the basis until something blocks, and takes that out.
    fn step(&mut self, flow: &mut BasicFlow<'_>, pool: &mut Pool, rates: &[f64], stamp: u32) -> Result<(), StopReason> {
        let Self { basis, workspace, .. } = self;
        workspace.cross(flow, basis, rates);
        let columns = basis.iter().zip(rates).map(|(column, &rate)| {
            // A column that is fixed at 0 leaves at the first chance.
            let is_fixed = column.ahead == 0.0 && column.behind == 0.0;
            (rate, column.ahead, column.behind, if is_fixed { rate * f64::INFINITY } else { column.perturbation })
        });
        let branches = workspace.crossings.iter().map(|crossing| {
            let Branch { up, down, .. } = flow.tree.nodes[crossing.node as usize].branch;
            (crossing.rate, up, down, crossing.perturbation)
        });
        let limits = columns.chain(branches).enumerate().filter(|(_, limit)| limit.0 != 0.0);
        let limits = limits.map(|(index, (rate, ahead, behind, perturbation))| {
            (index, if rate > 0.0 { ahead / rate } else { -behind / rate }, -perturbation / rate)
        });
        let step = limits.clone().map(|limit| limit.1).fold(f64::INFINITY, f64::min);
        let blocking = limits.filter(|limit| step.is_finite() && limit.1 <= step * (1.0 + STEP_TIE_TOLERANCE));
        let Some((blocker, _, perturbation_step)) = blocking.min_by(|a, b| a.2.total_cmp(&b.2)) else {
            // Only round-off makes an unbounded cycle look as if it paid.
            let Some(Kind::Arc(edge)) = basis.pop().map(|column| column.kind) else { return Err(StopReason::Numerics) };
            flow.state[arc_of(edge.link)] = flow.state[arc_of(edge.link)].held();
            return Ok(());
        };

        for (column, rate) in basis.iter_mut().zip(rates) {
            advance(&mut column.ahead, &mut column.behind, rate * step);
            column.perturbation += if perturbation_step.is_finite() { rate * perturbation_step } else { 0.0 };
        }
        for crossing in &workspace.crossings {
            let branch = &mut flow.tree.nodes[crossing.node as usize].branch;
            advance(&mut branch.up, &mut branch.down, crossing.rate * step);
        }
        if let Some(Kind::Arc(edge)) = basis.last().map(|column| column.kind) {
            flow.state[arc_of(edge.link)] = State::Basic;
        }
        if let Some(crossing) = blocker.checked_sub(basis.len()).map(|index| workspace.crossings[index]) {
            let entered = basis.swap_remove(crossing.owner);
            self.move_into_tree(flow, pool, &entered, crossing, stamp);
        } else if let Column { kind: Kind::Arc(edge), entries, noise, .. } = basis.swap_remove(blocker) {
            let (link, sign) = if rates[blocker] > 0.0 { (!edge.link, -1.0) } else { (edge.link, 1.0) };
            flow.state[arc_of(link)] = State::open_along(link);
            pool.push(Edge::new(flow.problem, link), entries.iter().map(|entry| sign * entry), noise);
        }
        Ok(())
    }

    /// Puts a superbasic arc in the tree in place of a branch on its cycle that has reached a bound.
    fn move_into_tree(
        &mut self,
        flow: &mut BasicFlow<'_>,
        pool: &mut Pool,
        entered: &Column,
        cut: Crossing,
        stamp: u32,
    ) {
        let Kind::Arc(edge) = entered.kind else { unreachable!("only arcs own crossings") };
        let mut climbs = false;
        let apex = flow.tree.path(edge.to, edge.from, |node, up| climbs |= up && node == cut.node);
        let branch = Branch { link: edge.link, up: entered.ahead, down: entered.behind };
        let exchange = flow.exchange(edge, branch, apex, (cut.node, climbs), cut.rate > 0.0);
        if let Some(left) = exchange.left {
            pool.push(Edge::new(flow.problem, left), std::iter::repeat(0.0), 0.0);
        }
        if let Some((root, sign)) = exchange.moved {
            let mark = &mut self.workspace.mark;
            flow.tree.visit_smaller_side(root, |node| mark[node] = stamp);
            pool.follow(&mut self.basis, entered, sign, |node| mark[node as usize] == stamp);
        }
    }
}
