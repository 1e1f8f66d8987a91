//! A network as whole flows see it: its bounds tightened to whole numbers.

use std::borrow::Cow;

use crate::data::network::Network;
use crate::data::network::names::quote;
use crate::data::outcome::{Indivisible, Infeasibility};
use crate::data::settings::Settings;
use crate::error::Error;
use crate::math::tolerance::whole_number_error;
use crate::model::halt::Halt;

/// The whole number that an amount misses only by round-off, or else the amount.
fn cleaned(amount: f64) -> f64 {
    if (amount - amount.round()).abs() <= whole_number_error(amount.abs()) { amount.round() } else { amount }
}

fn is_whole(amount: f64) -> bool {
    amount == amount.round()
}

impl Network {
    /// Whether every supply, trip, bound and range is a whole number.
    pub(crate) fn has_whole_amounts(&self) -> bool {
        let of_rules = self.all_rules().flat_map(|(_, rule)| rule.bounds());
        let of_products =
            self.products.iter().flat_map(|own| own.supplies.values().chain(own.trips.iter().map(|trip| &trip.2)));
        let of_nodes = self.supply.iter().chain(of_products).copied().chain(of_rules);
        self.implicit.summary(0).has_whole_capacities && of_nodes.chain(&self.lower).chain(&self.upper).all(is_whole)
    }
}

/// `network` itself, unless whole flows are asked for and some bound is not whole. Then it is a copy, which shares the
/// arcs' ends and costs.
pub(crate) fn tightened<'a>(network: &'a Network, settings: &Settings) -> Result<Cow<'a, Network>, Halt> {
    if !settings.preferences.whole || network.has_whole_amounts() {
        return Ok(Cow::Borrowed(network));
    }
    let (mut tight, name) = (network.clone(), |node: usize| quote(&network.node_name(node)));
    tight.implicit.is_tightened = true;
    let fixed = |amount: &mut f64, what: &dyn Fn() -> String| {
        *amount = cleaned(*amount);
        match is_whole(*amount) {
            true => Ok(()),
            false => Err(Error::Network(format!("whole flows cannot carry {}, which is {}", what(), amount.abs()))),
        }
    };
    let side = |amount: f64| if amount > 0.0 { "supply" } else { "demand" };
    for (node, supply) in tight.supply.iter_mut().enumerate() {
        fixed(supply, &|| format!("the {} of node {}", side(network.supply[node]), name(node)))?;
    }
    for product in &mut tight.products {
        for (&node, supply) in &mut product.supplies {
            let side = side(*supply);
            fixed(supply, &|| format!("the {side} of {} at node {}", quote(&product.name), name(node)))?;
        }
        for (origin, destination, amount) in &mut product.trips {
            fixed(amount, &|| format!("the number of trips from {} to {}", name(*origin), name(*destination)))?;
        }
    }

    let narrowed = |(least, most): (f64, f64), what: &dyn Fn() -> String| match (
        cleaned(least).ceil() + 0.0,
        cleaned(most).floor(),
    ) {
        (lower, upper) if lower <= upper => Ok((lower, upper)),
        _ => Err(Halt::from(Infeasibility::Indivisible(Indivisible {
            limits: Vec::new(),
            range: Some(format!("{}, {least} to {most}", what())),
        }))),
    };
    let narrowed_arc = |arc: usize| {
        let (tail, head) = network.ends(arc);
        narrowed(network.bounds(arc), &|| format!("the range of the arc from {} to {}", name(tail), name(head)))
    };
    let (mut lower, mut upper) = (network.lower.to_vec(), network.upper.to_vec());
    for (arc, upper) in upper.iter_mut().enumerate() {
        let least;
        (least, *upper) = narrowed_arc(arc)?;
        lower.get_mut(arc).into_iter().for_each(|own| *own = least);
    }
    (tight.lower, tight.upper) = (lower.into(), upper.into());
    let rules = tight.rules.iter_mut().chain(tight.products.iter_mut().flat_map(|product| &mut product.rules));
    for (&node, rule) in rules {
        let (least, most) = narrowed(rule.throughput_bounds(), &|| format!("the throughput of node {}", name(node)))?;
        (rule.min_throughput, rule.capacity) = ((least > 0.0).then_some(least), rule.capacity.and(Some(most)));
        for range in rule.supply.iter_mut().chain(&mut rule.demand) {
            *range = narrowed(*range, &|| format!("the range of node {}", name(node)))?;
        }
    }
    Ok(Cow::Owned(tight))
}
