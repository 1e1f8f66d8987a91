//! The shadow prices that a page shows, and what it may spend on finding them.

use rustc_hash::FxHashMap;

use crate::data::outcome::Solution;
use crate::io::report::words::currency;

/// Points × arcs for the further solves that find them: about a second's work.
pub const PRICING_WORK: usize = 60_000;

/// The highest shadow prices of capacities, in the unit of one objective.
pub struct Prices {
    pub objective: usize,
    pub by_arc: Vec<(usize, f64)>,
    /// By node and position among its limits. `None` where raising the limit would ship more.
    pub by_limit: FxHashMap<(usize, usize), Option<f64>>,
}

impl Prices {
    pub fn of(solution: &Solution) -> Self {
        let objective = currency(solution);
        let price = |shadow_price: f64| shadow_price / solution.prices[objective].abs();
        let by_arc = solution.bottlenecks.iter().map(|full| (full.arc, price(full.shadow_price)));
        let mut by_limit = FxHashMap::default();
        for (node, flow) in solution.nodes.iter().enumerate() {
            for (position, limit) in flow.limits.iter().enumerate() {
                let price = Some(price(limit.shadow_price)).filter(|price| price.is_normal());
                by_limit.extend((limit.is_blocking || price.is_some()).then_some(((node, position), price)));
            }
        }
        Self { objective, by_arc: by_arc.filter(|(_, price)| price.is_finite()).collect(), by_limit }
    }
}
