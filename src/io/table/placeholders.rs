//! Numbers that people write where there is no arc, such as −1, 0 or 9999.

use crate::error::Error;
use crate::io::notes::Notes;
use crate::io::options::{NoArc, ReadOptions};
use crate::io::tiers::Tier;

/// A round number stands for "never" if it is this many times any other cost.
const MIN_LARGE_RATIO: f64 = 100.0;
/// Zeros stand for "none" if they fill one in this many of a matrix's cells off the diagonal.
const MAX_CELLS_A_ZERO: usize = 4;

/// Removes the arcs with a cost that the user says is none, or else warns of one that may be.
pub(super) fn settle(tier: &mut Tier, options: &ReadOptions, notes: &mut Notes) -> Result<(), Error> {
    let (network, title) = (&tier.draft.network, &tier.title);
    match options.parsed_no_arc()? {
        Some(NoArc::Never) => {}
        Some(NoArc::Cost(marker)) => {
            let is_marked = |&arc: &usize| {
                let (tail, head) = network.ends(arc);
                network.costs(arc).any(|cost| cost == marker) && (marker != 0.0 || tail != head)
            };
            let marked: Vec<usize> = (0..network.arc_count()).filter(is_marked).collect();
            if marked.len() == network.arc_count() {
                return Err(Error::input(title, None, format!("--no-arc={marker} leaves no arc")));
            }
            notes.push(format!("{title}: {} arcs with a cost of {marker} are left out.", marked.len()));
            tier.draft.remove_arcs(&marked);
        }
        None => {
            if let Some(marker) = suspect(tier) {
                notes.warn(format!(
                    "{title}: {marker} is read as a cost, but may mean that there is no arc. Give --no-arc={marker} if \
                     it does, or --no-arc=none if not."
                ));
            }
        }
    }
    Ok(())
}

/// 999, 1000, 9999.99 and the like.
fn is_round(size: f64) -> bool {
    let power = 10f64.powf(size.log10().round());
    size == power || (power - size <= 1.0 && size < power && size >= 9.0)
}

/// A matrix's cell has no other way to say "no arc" where a program wrote it. A table just leaves the row out, so there it
/// takes several negative numbers to raise a doubt.
fn suspect(tier: &Tier) -> Option<f64> {
    let (network, is_matrix) = (&tier.draft.network, tier.draft.is_matrix);
    let arcs = || (0..network.arc_count()).filter(|&arc| network.tail[arc] != network.head[arc]);
    let count = |test: &dyn Fn(usize) -> bool| arcs().filter(|&arc| test(arc)).count();
    let of_objective = |k: usize| {
        let costs = || arcs().map(|arc| network.cost(arc, k));
        let (least, most) =
            costs().fold((0.0, 0.0), |(least, most): (f64, f64), cost| (least.min(cost), most.max(cost)));
        let is_alone = |marker: f64| costs().all(|cost| cost == marker || cost >= 0.0);
        let is_repeated = || count(&|arc| network.cost(arc, k) == least) > 1;
        if least <= -1.0 && most > 0.0 && is_round(-least) && is_alone(least) && (is_matrix || is_repeated()) {
            return Some(least);
        }
        let next = || costs().filter(|&cost| cost < most).map(f64::abs).fold(0.0, f64::max);
        (is_matrix && is_round(most) && (MIN_LARGE_RATIO..f64::INFINITY).contains(&(most / next()))).then_some(most)
    };
    (0..network.objectives.len()).find_map(of_objective).or_else(|| {
        let zeros = if is_matrix { count(&|arc| network.costs(arc).all(|cost| cost == 0.0)) } else { 0 };
        (zeros > 1 && MAX_CELLS_A_ZERO * zeros >= arcs().count() && zeros < arcs().count()).then_some(0.0)
    })
}
