//! Numbers that people write where there is no arc, such as −1, 0 or 9999.

use crate::data::network::Network;
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::notes::Notes;
use crate::io::options::{NoArc, ReadOptions};
use crate::io::tiers::Tier;

/// A round number stands for "never" if it is this many times any other cost.
const MIN_LARGE_RATIO: f64 = 100.0;
/// Zeros stand for "none" if they fill one in this many of a matrix's cells off the diagonal.
const MAX_CELLS_A_ZERO: usize = 4;

/// Removes the arcs with a cost that the user says is none, or else warns of one that may be.
pub(super) fn settle(tier: &mut Tier, options: &ReadOptions, notes: &mut Notes) -> Result<(), Error> {
    let (arcs, title) = (tier.draft.arc_count(), &tier.title);
    match options.parsed_no_arc()? {
        Some(NoArc::Never) => {}
        Some(NoArc::Cost(marker)) => {
            tier.draft.remove_arcs(options, |piece, arc| {
                piece.costs(arc).any(|cost| cost == marker) && (marker != 0.0 || piece.tail[arc] != piece.head[arc])
            })?;
            let marked = arcs - tier.draft.arc_count();
            if marked == arcs {
                return Err(Error::input(title, None, format!("--no-arc={marker} leaves no arc")));
            }
            notes.push(format!("{title}: {marked} arcs with a cost of {marker} are left out."));
        }
        None => {
            if let Some(marker) = suspect(&tier.draft, options)? {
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
fn suspect(draft: &Draft, options: &ReadOptions) -> Result<Option<f64>, Error> {
    let count = |test: &dyn Fn(&Network, usize) -> bool| {
        let mut count = 0;
        each_lane(draft, options, |piece, arc| count += usize::from(test(piece, arc))).map(|()| count)
    };
    let (mut ranges, mut lanes) = (vec![(0f64, 0f64); draft.network.objectives.len()], 0);
    each_lane(draft, options, |piece, arc| {
        ranges.iter_mut().zip(piece.costs(arc)).for_each(|(own, cost)| *own = (own.0.min(cost), own.1.max(cost)));
        lanes += 1;
    })?;
    for (k, (least, most)) in ranges.into_iter().enumerate() {
        if least <= -1.0 && most > 0.0 && is_round(-least) {
            let marked = count(&|piece, arc| piece.cost(arc, k) == least)?;
            if (draft.is_matrix || marked > 1) && count(&|piece, arc| piece.cost(arc, k) < 0.0)? == marked {
                return Ok(Some(least));
            }
        }
        if draft.is_matrix && is_round(most) {
            let (mut next, below) = (0f64, |cost: f64| if cost < most { cost.abs() } else { 0.0 });
            each_lane(draft, options, |piece, arc| next = next.max(below(piece.cost(arc, k))))?;
            if (MIN_LARGE_RATIO..f64::INFINITY).contains(&(most / next)) {
                return Ok(Some(most));
            }
        }
    }
    let zeros = if draft.is_matrix { count(&|piece, arc| piece.costs(arc).all(|cost| cost == 0.0))? } else { 0 };
    Ok((zeros > 1 && MAX_CELLS_A_ZERO * zeros >= lanes && zeros < lanes).then_some(0.0))
}

/// Hands `visit` each arc that is no loop, with its piece.
fn each_lane(draft: &Draft, options: &ReadOptions, mut visit: impl FnMut(&Network, usize)) -> Result<(), Error> {
    draft.each_piece(options, |piece, _| {
        let ends = piece.tail.iter().zip(&piece.head).enumerate();
        ends.filter(|(_, (tail, head))| tail != head).for_each(|(arc, _)| visit(piece, arc));
        Ok(())
    })
}
