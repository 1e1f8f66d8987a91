//! What is known of many arcs without another pass over them.

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Summary {
    pub count: u64,
    pub has_whole_capacities: bool,
    /// One for each objective.
    pub costs: Vec<CostRange>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct CostRange {
    /// A small size of a cost that is not 0: the least, or for lanes about that. Infinite if all costs are 0.
    pub least: f64,
    /// No cost is larger in size.
    pub largest: f64,
    /// Whether an arc without a capacity may have a negative cost, and a positive one.
    pub open_signs: [bool; 2],
}

impl Summary {
    pub fn new(objectives: usize) -> Self {
        let none = CostRange { least: f64::INFINITY, largest: 0.0, open_signs: [false; 2] };
        Self { count: 0, has_whole_capacities: true, costs: vec![none; objectives] }
    }

    /// Takes in an arc's capacity and costs. It does not count the arc.
    #[inline]
    pub fn note(&mut self, upper: f64, costs: &[f64]) {
        let is_open = upper == f64::INFINITY;
        self.has_whole_capacities &= is_open || upper == upper.round();
        for (range, &cost) in self.costs.iter_mut().zip(costs) {
            if cost != 0.0 {
                (range.least, range.largest) = (range.least.min(cost.abs()), range.largest.max(cost.abs()));
                range.open_signs[usize::from(cost > 0.0)] |= is_open;
            }
        }
    }

    /// Takes in other arcs, which have each objective in the given column.
    pub fn merge(&mut self, other: &Self, columns: impl Iterator<Item = usize>) {
        self.count += other.count;
        self.has_whole_capacities &= other.has_whole_capacities;
        for (own, other) in self.costs.iter_mut().zip(columns.map(|column| other.costs[column])) {
            (own.least, own.largest) = (own.least.min(other.least), own.largest.max(other.largest));
            own.open_signs = [0, 1].map(|sign| own.open_signs[sign] || other.open_signs[sign]);
        }
    }

    pub fn largest_costs(&self) -> Vec<f64> {
        self.costs.iter().map(|range| range.largest).collect()
    }
}
