//! Why several products have no flow, in the user's names.

use super::user;
use crate::certify::products::share_that_fits;
use crate::data::outcome::{Infeasibility, Overload, Unreachable};
use crate::math::tolerance::rounded_down;
use crate::model::Model;
use crate::model::products::Problem;
use crate::solve::listing::arc_names;

/// An interior point leaves less than this share of the proof on a bound that plays no part.
const NEGLIGIBLE: f64 = 1e-6;
/// A share is given to this many digits, and as 0 below the gap that it is found to. Round-off may lower it by the last.
const SHARE_DIGITS: i32 = 6;
const MIN_SHARE: f64 = 1e-8;
const MAX_SHARE: f64 = 0.999_999;

pub(super) fn unreachable(model: &Model<'_>, problem: &Problem, origin: usize, pair: usize) -> Infeasibility {
    let (commodity, pair) = (model.commodities()[origin], problem.origins[origin].pairs[pair]);
    Infeasibility::Unreachable(Unreachable {
        product: commodity.name(),
        origin: commodity.origin().map(|node| model.node_name(node)),
        destination: model.node_name(problem.owner[pair.sink as usize] as usize),
        amount: pair.amount,
    })
}

/// `None` if the lengths prove nothing.
pub(super) fn overload(model: &Model<'_>, problem: &Problem, lengths: &[f64]) -> Option<Infeasibility> {
    let worth = |arc: usize| if lengths[arc] == 0.0 { 0.0 } else { problem.charge(arc, lengths[arc]).abs() };
    let most = (0..lengths.len()).map(worth).fold(0.0, f64::max);
    let mut telling = lengths.to_vec();
    telling
        .iter_mut()
        .enumerate()
        .filter(|&(arc, _)| worth(arc) < NEGLIGIBLE * most)
        .for_each(|(_, length)| *length = 0.0);
    let share_under =
        |lengths: &[f64]| share_that_fits(model, &user::prices(problem, &vec![0.0; problem.objectives()], lengths));
    let share = share_under(lengths)?;
    // The few lengths that matter are the evidence, if they are a proof alone.
    let (lengths, share) = share_under(&telling).map_or((lengths, share), |own| (&telling[..], own.min(share)));
    let mut priced: Vec<usize> = (0..lengths.len()).filter(|&arc| lengths[arc] != 0.0).collect();
    priced.sort_by(|&a, &b| worth(b).total_cmp(&worth(a)));

    let (mut arcs, mut nodes, mut products) = (Vec::new(), Vec::new(), Vec::new());
    for arc in priced {
        let Some(added) = problem.added(arc) else {
            arcs.push(arc);
            continue;
        };
        nodes.push(model.node_name(added.node as usize));
        products.extend(model.given.products.get(added.class as usize).map(|product| product.name.clone()));
    }
    for names in [&mut nodes, &mut products] {
        let mut seen = rustc_hash::FxHashSet::default();
        names.retain(|name| seen.insert(name.clone()));
    }
    Some(Infeasibility::Overload(Overload {
        share: if share < MIN_SHARE { 0.0 } else { rounded_down(share, SHARE_DIGITS).min(MAX_SHARE) },
        lengths: arcs.iter().map(|&arc| lengths[arc] / most).collect(),
        arc_names: arc_names(model, &arcs),
        arcs,
        nodes,
        products,
    }))
}
