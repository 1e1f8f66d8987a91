//! A shortest-path search from each origin, which gives new routes and the Lagrangian bound.

use super::Stop;
use super::pool::{Bundle, Pool, Route, part_size};
use super::search::Search;
use crate::control::Control;
use crate::math::linalg::parallel;
use crate::math::lp::Sum;
use crate::model::products::{Links, NONE, Origin, Problem};

/// Each arc is longer by this share of a typical length, so that among equally short routes the search takes few arcs.
const ARC_SURCHARGE: f64 = 1e-14;
/// A route is new only if it is shorter by this share.
const LEAST_RELATIVE_GAIN: f64 = 1e-13;
/// The typical length where all are 0. Its surcharge is still a normal number.
const NEGLIGIBLE_LENGTH: f64 = 1e-200;
/// A search takes as long, for each arc, as this many steps of a sweep over the pool.
const STEPS_AN_ARC: usize = 4;

pub(super) struct Pricing<'a> {
    pub problem: &'a Problem,
    pub weights: &'a [f64],
    pub prices: &'a [f64],
    /// Whether every pair moves to its shortest route.
    pub reroutes: bool,
    /// A route joins the master only if it would save its pair this much.
    pub least_gain: f64,
}

#[derive(Default)]
pub(super) struct Priced {
    /// Σ amount × distance.
    pub total: f64,
    /// The most that the arcs' surcharges add to that.
    pub excess: f64,
    /// The routes that joined the master.
    pub added: usize,
}

/// One product's arcs under the current lengths.
struct Graph {
    class: usize,
    links: Links,
    potential: Vec<f64>,
}

struct Worker<'a> {
    pricing: &'a Pricing<'a>,
    /// By arc, for the current product.
    lengths: Vec<f64>,
    search: Search,
    sums: Vec<f64>,
    /// For each node, the step at which the search's path to it ends.
    steps: Vec<u32>,
    path: Vec<u32>,
}

impl Pricing<'_> {
    /// A pair's first route gets its whole amount.
    pub fn run(&self, pool: &mut Pool, control: &Control) -> Result<Priced, Stop> {
        let (problem, origins) = (self.problem, &self.problem.origins);
        let (size, surcharge) = (
            part_size(origins.len(), STEPS_AN_ARC * origins.len() * problem.arcs()),
            ARC_SURCHARGE * self.typical_length(),
        );
        // Most often every origin is of the first one's product.
        let mut first_lengths = vec![0.0; problem.arcs()];
        let first = self.graph(origins.first().map_or(0, |origin| origin.class), surcharge, &mut first_lengths);
        let parts = parallel::map(pool.0.chunks_mut(size).enumerate(), |(part, bundles)| {
            let (lengths, search) = (first_lengths.clone(), Search::new(problem.nodes()));
            let mut worker =
                Worker { pricing: self, lengths, search, sums: Vec::new(), steps: Vec::new(), path: Vec::new() };
            let (mut graph, mut found) = (None, Vec::new());
            for (bundle, number) in bundles.iter_mut().zip(part * size..) {
                control.check()?;
                let origin = &origins[number];
                if graph.take_if(|graph: &mut Graph| graph.class != origin.class).is_some() {
                    worker.lengths.copy_from_slice(&first_lengths);
                }
                if graph.is_none() && origin.class != first.class {
                    graph = Some(self.graph(origin.class, surcharge, &mut worker.lengths));
                }
                let graph = graph.as_ref().unwrap_or(&first);
                found.push(
                    worker.price(graph, origin, bundle).map_err(|pair| Stop::Unreachable { origin: number, pair })?,
                );
            }
            Ok::<_, Stop>(found)
        });
        let found: Vec<Priced> = parts.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten().collect();
        let excess = surcharge * problem.nodes() as f64 * problem.pairs().map(|pair| pair.amount).sum::<f64>();
        Ok(Priced {
            total: Sum::of(found.iter().map(|own| own.total)),
            excess,
            added: found.iter().map(|own| own.added).sum(),
        })
    }

    /// The geometric mean of the lengths that are not 0, or else a negligible one.
    fn typical_length(&self) -> f64 {
        let length = |arc: usize| self.problem.length(0, arc as u32, self.weights) + self.prices[arc];
        let sizes = (0..self.problem.arcs()).map(|arc| length(arc).abs()).filter(|&size| size > 0.0);
        let (count, total) = sizes.fold((0, 0), |(count, total), size| (count + 1, total + u128::from(size.to_bits())));
        total.checked_div(count).map_or(NEGLIGIBLE_LENGTH, |mean| f64::from_bits(mean as u64))
    }

    /// Also sets the `lengths` of the product's arcs.
    fn graph(&self, class: usize, surcharge: f64, lengths: &mut [f64]) -> Graph {
        let Self { problem, weights, prices, .. } = *self;
        let mut links = Links::new(problem, problem.arcs_of(class), |arc| {
            lengths[arc as usize] = problem.length(class, arc, weights) + prices[arc as usize] + surcharge;
            lengths[arc as usize]
        });
        let (potential, _) = links.reduce();
        Graph { class, links, potential }
    }
}

impl Worker<'_> {
    /// Fails with a pair that has no route.
    fn price(&mut self, graph: &Graph, origin: &Origin, bundle: &mut Bundle) -> Result<Priced, usize> {
        let Pricing { problem, weights, reroutes, least_gain, .. } = *self.pricing;
        let is_first = bundle.routes.is_empty();
        for (number, pair) in origin.pairs.iter().enumerate().filter(|(_, pair)| pair.waiver != NONE) {
            self.lengths[pair.waiver as usize] = problem.length(origin.class, pair.waiver, weights);
            if is_first {
                let step = bundle.step(0, pair.waiver);
                bundle.routes.push(Route { is_kept: true, ..Route::new(number, step) });
            }
        }
        self.search.run(&graph.links, origin.node, origin.pairs.iter().map(|pair| pair.sink));
        bundle.sums(&mut self.sums, |arc| self.lengths[arc as usize]);

        // Each pair's shortest route that is known, and the length of the shortest in the master.
        let mut best = vec![(f64::INFINITY, usize::MAX, f64::INFINITY); origin.pairs.len()];
        for (number, route) in bundle.routes.iter().enumerate() {
            let (length, (known, place, active)) = (self.sums[route.step as usize], &mut best[route.pair as usize]);
            if length < *known {
                (*known, *place) = (length, number);
            }
            if route.is_active() {
                *active = active.min(length);
            }
        }
        let is_shorter = |length: f64, than: f64| length + LEAST_RELATIVE_GAIN * length.abs() < than;
        let (mut total, mut added) = (Sum::default(), 0);
        for route in &mut bundle.routes {
            if !route.is_active()
                && is_shorter(
                    self.sums[route.step as usize] + least_gain / origin.pairs[route.pair as usize].amount,
                    best[route.pair as usize].2,
                )
            {
                (route.idle, route.returns, added) = (0, route.returns.saturating_add(1), added + 1);
            }
            route.flow *= f64::from(!reroutes);
        }
        self.steps.clear();
        for (number, (pair, (mut known, mut place, _))) in origin.pairs.iter().zip(best).enumerate() {
            let shift = graph.potential[pair.sink as usize] - graph.potential[origin.node as usize];
            let distance = self.search.distance(pair.sink) + shift;
            if is_shorter(distance + least_gain / pair.amount, known) {
                let step = self.trace(bundle, origin.node, pair.sink);
                if self.sums[step as usize] < known {
                    (known, place, added) = (self.sums[step as usize], bundle.routes.len(), added + 1);
                    bundle.routes.push(Route::new(number, step));
                }
            }
            let route = bundle.routes.get_mut(place).ok_or(number)?;
            if is_first || reroutes {
                (route.flow, route.idle) = (pair.amount, 0);
            }
            total += pair.amount * known.min(distance);
        }
        Ok(Priced { total: total.value(), excess: 0.0, added })
    }

    /// The last step of the search's path to `sink`. Steps that the bundle lacks are added.
    fn trace(&mut self, bundle: &mut Bundle, origin: u32, sink: u32) -> u32 {
        let problem = self.pricing.problem;
        if self.steps.is_empty() {
            self.steps.resize(problem.nodes(), NONE);
            self.steps[origin as usize] = 0;
            for (step, number) in bundle.steps.iter().zip(0..).skip(1) {
                let head = problem.head[step.arc as usize];
                if self.search.last_arc(head) == step.arc
                    && self.steps[problem.tail[step.arc as usize] as usize] == step.parent
                {
                    self.steps[head as usize] = number;
                }
            }
        }
        let mut node = sink;
        while self.steps[node as usize] == NONE {
            self.path.push(self.search.last_arc(node));
            node = problem.tail[self.search.last_arc(node) as usize];
        }
        let mut step = self.steps[node as usize];
        while let Some(arc) = self.path.pop() {
            self.sums.push(self.sums[step as usize] + self.lengths[arc as usize]);
            step = bundle.step(step, arc);
            self.steps[problem.head[arc as usize] as usize] = step;
        }
        step
    }
}
