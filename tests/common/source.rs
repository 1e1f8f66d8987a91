//! A network's arcs as implicit ones, and the way back from a result.

use flowfront::{ArcList, ArcSource, Error, Network};

const BLOCK: usize = 3;

/// Each arc's label is its number.
struct Source(Network);

impl ArcSource for Source {
    fn blocks(&self) -> usize {
        self.0.arc_count().div_ceil(BLOCK)
    }

    fn read(&self, block: usize, arcs: &mut ArcList) -> Result<(), Error> {
        for arc in (0..self.0.arc_count()).skip(block * BLOCK).take(BLOCK) {
            let ((from, to), (lower, upper)) = (self.0.ends(arc), self.0.bounds(arc));
            let costs: Vec<f64> = (0..self.0.objectives().len()).map(|k| self.0.cost(arc, k)).collect();
            arcs.push(from, to, lower, upper, &costs).label(&arc.to_string());
        }
        Ok(())
    }
}

/// The same network, with its arcs from a source.
pub fn implicit(network: &Network) -> Network {
    let mut stored = serde_json::to_value(network).unwrap();
    for field in ["tail", "head", "lower", "upper", "costs", "labels"] {
        stored[field] = serde_json::json!([]);
    }
    serde_json::from_value::<Network>(stored).unwrap().with_arc_source(Source(network.clone())).unwrap()
}

/// The first network's number for each arc that an [`implicit`] one holds.
pub fn numbers(network: &Network) -> impl Iterator<Item = usize> {
    (0..network.arc_count()).map(|arc| network.arc_label(arc).unwrap().parse().unwrap())
}

/// A result of `network`, which is [`implicit`], as a flow on each of the first network's arcs.
pub fn spread(network: &Network, listed: &ArcList, flows: &[f64]) -> Vec<f64> {
    let mut all = vec![0.0; network.arc_count() + network.implicit_arc_count() as usize];
    let network = network.holding(listed).unwrap();
    assert_eq!(flows.len(), network.arc_count());
    numbers(&network).zip(flows).for_each(|(arc, &flow)| all[arc] = flow);
    all
}
