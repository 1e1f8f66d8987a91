//! A trip table in any format, routed whole or turned into the supplies of one flow.

use std::path::Path;

use super::draft::Draft;
use super::lookup::{NodeIndex, clean};
use super::notes::Notes;
use super::options::ReadOptions;
use super::table::zones::Zones;
use super::text::number::Mark;
use super::text::source::Source;
use super::trip_table::rounded;
use super::{table, tntp};
use crate::data::network::{Network, Product, validity};
use crate::error::Error;

/// A zone's balance is round-off below this share of its trips, and must not make it a source or sink.
const BALANCE_NOISE: f64 = 1e-12;

/// The trips between a network's nodes in the table at `path`, as a product for each that it names, and the warnings on it.
pub fn read_trips(path: &Path, network: &Network, options: &ReadOptions) -> Result<(Vec<Product>, Vec<String>), Error> {
    let (mut source, mut notes) = (Source::open(path, options)?, Notes::default());
    let (index, options) = (NodeIndex::new(network), options.within_memory());
    let table =
        table::trips::read(&mut source, &index, &Zones::default(), &network.objectives, None, &options, &mut notes)?;
    let products = table.products.into_iter().map(|(name, trips)| Product { trips, ..Product::new(name) });
    Ok((products.collect(), notes.warnings))
}

/// `mark` is the decimal mark that the arc table proved.
pub(super) fn read(
    path: &Path,
    draft: &mut Draft,
    mark: Option<Mark>,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(), Error> {
    let (mut source, index) = (Source::open(path, options)?, NodeIndex::new(&draft.network));
    let table = if tntp::trips::recognizes(&source) {
        tntp::trips::read(&mut source, &index, options)?
    } else {
        table::trips::read(&mut source, &index, &draft.zones, &draft.network.objectives, mark, options, notes)?
    };
    let find = |name: &String| match table.is_by_zone {
        true => draft.zones.node(&clean(name)),
        false => index.get(&clean(name)).ok_or_else(|| index.unknown(name)),
    };
    let origin = options.origin.as_ref().map(find).transpose().map_err(|cause| Error::setting("origin", cause))?;
    let trips = || table.products.iter().flat_map(|product| &product.1);
    let (total, routed) = (rounded(table.total), trips().map(|trip| trip.2).sum::<f64>());
    validity::amount(routed, "sum of the trips").map_err(|cause| Error::input(&source.name, None, cause))?;
    if origin.is_none() && !options.rebalance {
        let (routed, pairs) = (rounded(routed), trips().count());
        let rest =
            if routed < total { format!(" The others of its {total} stay within a zone.") } else { String::new() };
        notes.push(format!("{}: {routed} trips in {pairs} entries are routed.{rest}", source.name));
        table.products.into_iter().for_each(|(name, trips)| draft.products.named(&name).trips = trips);
        return Ok(());
    }
    if table.products.len() > 1 {
        return Err(Error::input(
            &source.name,
            None,
            "--origin and --rebalance make one flow, but the trips have products",
        ));
    }

    let mut moved = vec![[0.0; 2]; draft.network.node_count()];
    for &(from, to, amount) in trips().filter(|trip| origin.is_none_or(|only| only == trip.0)) {
        moved[from][0] += amount;
        moved[to][1] += amount;
    }
    let sign = if origin.is_some() { 1.0 } else { -1.0 };
    let balance = |(node, &[out, back]): (usize, &[f64; 2])| {
        ((out - back).abs() > BALANCE_NOISE * (out + back)).then_some((node, sign * (out - back)))
    };
    let supplies: Vec<_> = moved.iter().enumerate().filter_map(balance).collect();
    let shipped = rounded(supplies.iter().fold(0.0, |sum, &(_, supply)| sum + supply.max(0.0)));
    notes.push(match &options.origin {
        Some(zone) if supplies.is_empty() => {
            return Err(Error::setting("origin", format!("{} has no trips from {zone} to another zone", source.name)));
        }
        Some(zone) => {
            format!("This run is single-commodity: of {total} trips, it routes the {shipped} that leave zone {zone}.")
        }
        None => format!(
            "This run is single-commodity: it routes none of the {total} trips, but the {shipped} empty vehicles left \
             when each zone's departures are netted against its arrivals."
        ),
    });
    draft.set_supplies(supplies, "--trips", notes);
    Ok(())
}
