//! Lanes between points. With one metric they are lanes by rule, and with several a pass works out each of them.

use flowfront::{ArcList, ArcSource, Control, Distance, Error, Network, Rate, system};
use serde::Deserialize;

use super::Pairs;

/// The first nodes are the sources, and the rest the sinks.
#[derive(Deserialize)]
pub struct Points {
    /// The coordinates of each node in turn.
    #[serde(skip)]
    pub places: Vec<f64>,
    #[serde(skip)]
    pub dimension: usize,
    sources: usize,
    /// One for each objective.
    distances: Vec<Distance>,
    /// Each mode's label, and its cost in each objective for a unit of distance.
    modes: Vec<(String, Vec<f64>)>,
    capacity: Option<f64>,
    /// Whether the distances may differ.
    is_mixed: bool,
}

impl Points {
    pub fn added_to(self, network: Network, control: &Control) -> Result<Network, Error> {
        if self.is_mixed {
            return system::with_source(network, self, control);
        }
        let nodes = network.node_count();
        let rates = self.modes.into_iter().map(|(mode, per_distance)| {
            let mut rate = Rate::new(0..self.sources, self.sources..nodes, per_distance);
            (rate.mode, rate.capacity) = (mode, self.capacity);
            rate
        });
        network.with_lanes(self.places, self.dimension, self.distances[0], rates)
    }

    fn pairs(&self) -> Pairs {
        Pairs { lines: self.sources, length: self.places.len() / self.dimension - self.sources }
    }

    fn lanes(&self, block: usize, arcs: &mut ArcList, with_labels: bool) -> Result<(), Error> {
        let place = |node: usize| &self.places[node * self.dimension..][..self.dimension];
        let mut costs = vec![0.0; self.distances.len()];
        for (source, sinks) in self.pairs().runs(block) {
            for sink in sinks.map(|sink| self.sources + sink) {
                let differences = place(source).iter().zip(place(sink)).map(|(from, to)| from - to);
                let (sum, squares) =
                    differences.fold((0.0, 0.0), |(sum, squares), own| (sum + own.abs(), squares + own * own));
                for (mode, rates) in &self.modes {
                    for ((cost, rate), distance) in costs.iter_mut().zip(rates).zip(&self.distances) {
                        *cost = rate
                            * match distance {
                                Distance::Straight => f64::sqrt(squares),
                                Distance::Squared => squares,
                                Distance::Manhattan => sum,
                                _ => return Err(Error::Network("the great circle goes with no other metric".into())),
                            };
                    }
                    let arcs = arcs.push(source, sink, 0.0, self.capacity.unwrap_or(f64::INFINITY), &costs);
                    with_labels.then(|| arcs.label(mode));
                }
            }
        }
        Ok(())
    }
}

impl ArcSource for Points {
    fn blocks(&self) -> usize {
        self.pairs().blocks()
    }

    fn read(&self, block: usize, arcs: &mut ArcList) -> Result<(), Error> {
        self.lanes(block, arcs, true)
    }

    fn read_unlabelled(&self, block: usize, arcs: &mut ArcList) -> Result<(), Error> {
        self.lanes(block, arcs, false)
    }
}
