//! Each kind of model as a sparse linear program with one column for each flow on each arc.

use smallvec::smallvec;

use super::Model;
use super::products::{NONE, Problem};
use crate::math::sparse_program::{Column, Name, SparseProgram};

/// An arc's entries in the equations of its two ends. A self-loop has none.
fn incidence(tail: usize, head: usize) -> impl Iterator<Item = (usize, f64)> {
    [(tail, 1.0), (head, -1.0)].into_iter().filter(move |_| tail != head)
}

/// Column `xN` is the flow on arc N of the lowered network, and equation `nodeN` is conservation at node N.
impl SparseProgram for Model<'_> {
    fn offsets(&self) -> Vec<f64> {
        vec![0.0; self.senses.len()]
    }

    fn right_sides(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        Box::new(self.network().supply.iter().copied())
    }

    fn equation_name(&self, node: usize) -> Name {
        Name("node", None, node)
    }

    fn columns(&self) -> Box<dyn Iterator<Item = Column> + '_> {
        let network = self.network();
        Box::new((0..network.arc_count()).map(move |arc| {
            let (tail, head) = network.ends(arc);
            Column {
                name: Name("x", None, arc),
                bounds: network.bounds(arc),
                costs: self.senses.iter().enumerate().map(|(k, sense)| sense * network.cost(arc, k)).collect(),
                entries: incidence(tail, head).collect(),
            }
        }))
    }
}

/// Column `fC_N` is the flow of commodity C on arc N, and `wC_P` what its pair P waives. Equation `totalN` makes column
/// `xN` the sum of the flows on arc N, and after those comes `nodeC_N`, conservation of commodity C at node N.
impl SparseProgram for Problem {
    fn offsets(&self) -> Vec<f64> {
        self.offsets.clone()
    }

    fn right_sides(&self) -> Box<dyn Iterator<Item = f64> + '_> {
        let supplies = self.origins.iter().flat_map(|origin| {
            let mut supply = vec![0.0; self.nodes()];
            for pair in &origin.pairs {
                supply[origin.node as usize] += pair.amount;
                supply[pair.sink as usize] -= pair.amount;
            }
            supply
        });
        Box::new(std::iter::repeat_n(0.0, self.arcs()).chain(supplies))
    }

    fn equation_name(&self, equation: usize) -> Name {
        match equation.checked_sub(self.arcs()) {
            Some(place) => Name("node", Some(place / self.nodes()), place % self.nodes()),
            None => Name("total", None, equation),
        }
    }

    fn columns(&self) -> Box<dyn Iterator<Item = Column> + '_> {
        let totals = (0..self.arcs()).map(|arc| Column {
            name: Name("x", None, arc),
            bounds: (self.lower[arc], self.upper[arc]),
            costs: smallvec![0.0; self.objectives()],
            entries: smallvec![(arc, -1.0)],
        });
        let flows = self.origins.iter().enumerate().flat_map(move |(commodity, origin)| {
            let equation = move |node: u32| self.arcs() + commodity * self.nodes() + node as usize;
            let column = move |name: Name, arc: u32, [tail, head]: [u32; 2], most: f64| Column {
                name,
                bounds: (0.0, most),
                costs: self.costs(origin.class, arc).into(),
                entries: [(arc as usize, 1.0)].into_iter().chain(incidence(equation(tail), equation(head))).collect(),
            };
            let on_arcs = self.arcs_of(origin.class).map(move |arc| {
                let ends = [self.tail[arc as usize], self.head[arc as usize]];
                column(Name("f", Some(commodity), arc as usize), arc, ends, f64::INFINITY)
            });
            let waivers = origin.pairs.iter().enumerate().filter(|(_, pair)| pair.waiver != NONE);
            on_arcs.chain(waivers.map(move |(place, pair)| {
                column(Name("w", Some(commodity), place), pair.waiver, [origin.node, pair.sink], pair.amount)
            }))
        });
        Box::new(totals.chain(flows))
    }
}
