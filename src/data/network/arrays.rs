//! Making and changing a network a whole array at a time.

use super::{Labels, Network, validity};
use crate::error::Error;
use crate::math::packed::Packed;

impl Network {
    /// A network from plain arrays, which it takes over. Bounds and costs are kept in the fewest bytes that hold them exactly.
    ///
    /// There is one node for each entry of `supply`. `tail` and `head` index them from 0, and they
    /// are called 1, 2, ... until [`with_names`](Self::with_names). `costs` holds the first arc's
    /// cost in each objective, then the second arc's, and so on. Flows range from 0 to infinity
    /// until [`with_bounds`](Self::with_bounds).
    pub fn from_arrays(
        objectives: impl IntoIterator<Item = impl Into<String>>,
        supply: Vec<f64>,
        tail: Vec<u32>,
        head: Vec<u32>,
        costs: Vec<f64>,
    ) -> Result<Self, Error> {
        let objectives = objectives.into_iter().map(Into::into).collect();
        let upper = vec![f64::INFINITY; tail.len()];
        Self::assemble(objectives, supply, [tail, head], [Vec::new(), upper], costs)
    }

    /// [`from_arrays`](Self::from_arrays) and [`with_bounds`](Self::with_bounds) in one step.
    pub(crate) fn assemble(
        objectives: Vec<String>,
        supply: Vec<f64>,
        [tail, head]: [Vec<u32>; 2],
        [lower, upper]: [Vec<f64>; 2],
        costs: Vec<f64>,
    ) -> Result<Self, Error> {
        let (nodes, arcs, width) = (supply.len(), tail.len(), objectives.len());
        validity::objectives(&objectives).and(validity::size(nodes as u64, arcs as u64)).map_err(Error::Network)?;
        expect_length("head", head.len(), arcs)?;
        expect_length("costs", costs.len(), arcs * width)?;
        if let Some(arc) = tail.iter().zip(&head).position(|(&tail, &head)| tail.max(head) as usize >= nodes) {
            let node = tail[arc].max(head[arc]);
            return Err(at("arc", arc, format!("there is no node index {node} among {nodes} nodes")));
        }
        for (entry, &cost) in costs.iter().enumerate() {
            validity::amount(cost, "cost").map_err(|cause| at("arc", entry / width, cause))?;
        }
        let network = Self {
            supply: checked_supplies(supply)?,
            tail: tight(tail).into(),
            head: tight(head).into(),
            cost: Packed::columns(costs, width),
            ..Self::blank(objectives)
        };
        network.with_bounds(lower, upper)
    }

    /// Without nodes or arcs.
    pub(crate) fn blank(objectives: Vec<String>) -> Self {
        Self {
            names: Default::default(),
            supply: Vec::new(),
            coordinates: Vec::new(),
            tail: Default::default(),
            head: Default::default(),
            lower: Packed::default(),
            upper: Packed::default(),
            cost: vec![Packed::default(); objectives.len()],
            objectives,
            labels: Labels::default(),
            maximized: Vec::new(),
            rules: Default::default(),
            products: Vec::new(),
            zones: Vec::new(),
            warnings: Default::default(),
            implicit: Default::default(),
            written_lanes: 0..0,
        }
    }

    /// Replaces the arcs' bounds. An empty `lower` means 0 throughout, and an infinite entry of
    /// `upper` means no capacity.
    pub fn with_bounds(mut self, lower: Vec<f64>, mut upper: Vec<f64>) -> Result<Self, Error> {
        expect_length("upper", upper.len(), self.arc_count())?;
        if !lower.is_empty() {
            expect_length("lower", lower.len(), self.arc_count())?;
        }
        for (arc, upper) in upper.iter_mut().enumerate() {
            let lower = lower.get(arc).copied().unwrap_or(0.0);
            *upper = validity::bounds(lower, *upper).map_err(|cause| at("arc", arc, cause))?;
        }
        self.lower = if lower.iter().all(|&lower| lower == 0.0) { Packed::default() } else { lower.into() };
        self.upper = upper.into();
        self.agreeing_with_rules()
    }

    /// Replaces what each node ships (positive) or receives (negative).
    pub fn with_supplies(mut self, supply: Vec<f64>) -> Result<Self, Error> {
        expect_length("supply", supply.len(), self.node_count())?;
        self.supply = checked_supplies(supply)?;
        self.agreeing_with_rules()
    }

    /// Gives each node a name of its own.
    pub fn with_names(mut self, names: Vec<String>) -> Result<Self, Error> {
        expect_length("names", names.len(), self.node_count())?;
        validity::distinct(&names, "node name").map_err(Error::Network)?;
        let numbered = names.iter().zip(1u64..).all(|(name, number)| *name == number.to_string());
        self.names = if numbered { Default::default() } else { names.into() };
        Ok(self)
    }

    /// Gives each node a position for drawing, or none.
    pub fn with_coordinates(mut self, coordinates: Vec<Option<[f64; 2]>>) -> Result<Self, Error> {
        expect_length("coordinates", coordinates.len(), self.node_count())?;
        for (node, position) in coordinates.iter().enumerate() {
            for &value in position.iter().flatten() {
                validity::amount(value, "coordinate").map_err(|cause| at("node", node, cause))?;
            }
        }
        self.coordinates = if coordinates.iter().all(Option::is_none) { Vec::new() } else { tight(coordinates) };
        Ok(self)
    }

    /// Gives each arc a label, such as its mode or id. An empty one is none.
    pub fn with_arc_labels(mut self, labels: &[impl AsRef<str>]) -> Result<Self, Error> {
        expect_length("labels", labels.len(), self.arc_count())?;
        self.labels = labels.iter().collect();
        Ok(self)
    }
}

fn checked_supplies(supply: Vec<f64>) -> Result<Vec<f64>, Error> {
    for (node, &value) in supply.iter().enumerate() {
        validity::amount(value, "supply").map_err(|cause| at("node", node, cause))?;
    }
    Ok(tight(supply))
}

fn tight<T>(mut values: Vec<T>) -> Vec<T> {
    values.shrink_to_fit();
    values
}

fn expect_length(what: &str, length: usize, expected: usize) -> Result<(), Error> {
    if length == expected {
        return Ok(());
    }
    Err(Error::Network(format!("{what} has {length} entries where {expected} are needed")))
}

fn at(what: &str, index: usize, cause: String) -> Error {
    Error::Network(format!("{what} at index {index}: {cause}"))
}
