//! A table of flows, ours or a planner's own, matched to a network's arcs.

use std::io::{Cursor, Read};
use std::path::Path;

use rustc_hash::FxHashMap;

use super::matching::{Matcher, plain};
use super::numbers::Numbers;
use super::open::Book;
use super::roles::{ARC, FLOW, FROM, Kind, LABEL, ORIGIN, PRODUCT, TO};
use super::sheet::Sheet;
use crate::data::network::{ArcList, Network, Product};
use crate::data::outcome::ProductFlows;
use crate::error::Error;
use crate::io::lookup::clean;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::source::Source;
use crate::io::tntp;

const OUR_HEADERS: [&str; 4] =
    ["from,to,flow,arc", "product,from,to,flow,arc", "origin,from,to,flow,arc", "product,origin,from,to,flow,arc"];

/// A flow, and what its reader has to say.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LoadedFlows {
    /// One for each of the network's arcs, in its order, and then for each of `implicit_arcs`.
    pub flows: Vec<f64>,
    /// The network's implicit arcs between the nodes that the rows name. The flows are those of the network that is
    /// [`holding`](Network::holding) them.
    pub implicit_arcs: ArcList,
    /// The flows of each product or origin, if the network has products and the table tells them apart, as one in
    /// which nothing moves always does. `flows` then holds their totals.
    pub products: Vec<ProductFlows>,
    /// Sentences to show the user. Their wording may change.
    pub notes: Vec<String>,
    /// What the table says that is left out or in doubt.
    pub warnings: Vec<String>,
}

/// Reads a table with the columns `from`, `to` and `flow`, in any form that an arc table may have, or a
/// TNTP flow file.
///
/// Rows may come in any order, and an arc without one carries nothing. Parallel arcs are told apart
/// by an `arc` column of numbers from 1, by their labels, or else by the order of their rows.
/// For a network with products, the columns `product` and `origin` say whose flow a row is.
/// Of the options, those that describe a table's form apply.
pub fn read_flows(path: impl AsRef<Path>, network: &Network, options: &ReadOptions) -> Result<LoadedFlows, Error> {
    load(Source::open(path.as_ref(), options)?, network, options)
}

/// [`read_flows`] from any reader. `name` stands for it in messages.
pub fn read_flows_from(
    reader: impl Read,
    name: &str,
    network: &Network,
    options: &ReadOptions,
) -> Result<LoadedFlows, Error> {
    load(Source::new(reader, name, &options.control)?, network, options)
}

fn load(mut source: Source, network: &Network, options: &ReadOptions) -> Result<LoadedFlows, Error> {
    let (options, mut is_converted) = (&options.within_memory(), false);
    if tntp::flows::recognizes(&source) {
        let table = Cursor::new(tntp::flows::as_table(&mut source, options)?);
        (source, is_converted) = (Source::new(table, &source.name, &options.control)?, true);
    }
    // The options describe the user's files, and one that we wrote has its own form.
    let ours = is_converted || OUR_HEADERS.iter().any(|header| source.head.starts_with(header.as_bytes()));
    let plain = ReadOptions { decimal: None, delimiter: None, columns: Vec::new(), ..options.clone() };
    let options = if ours { &plain } else { options };
    let mut notes = Notes::default();
    let names = network.names.iter().chain(network.products.iter().map(|product| product.name.as_str()));
    notes.hashed_names.extend(names.filter(|name| name.contains('#')).map(|name| clean(name).into()));
    let book = Book::open(&mut source, Kind::Flows, options, &mut notes)?;
    let mut sheet = book.require(Kind::Flows, None, &mut notes)?;
    let grid = sheet.grid;
    let ends = sheet.ends()?;
    let [flow, number] = sheet.columns([FLOW, ARC], &ends)?;
    let flow = sheet.required(FLOW, flow)?;
    sheet.drop_units_and_total(ends, &mut notes);

    let matcher = Matcher::new(network, &sheet, ends)?;
    let implicit_arcs = match network.implicit_arc_count() {
        0 => ArcList::default(),
        _ => network.implicit_arcs_between(matcher.pairs())?,
    };
    let network = &*network.holding(&implicit_arcs)?;
    let matcher = matcher.on(network);
    let mut uses = vec![(FROM.name, vec![ends[0]]), (TO.name, vec![ends[1]]), (FLOW.name, vec![flow])];
    let numbers = Numbers::settle(&sheet, &[flow], None, &mut notes)?;
    let mut values = Vec::with_capacity(sheet.row_count());
    sheet.each_row(|row| numbers.amount(row, flow, "flow", None).map(|value| values.push(value)))?;
    let origin = ORIGIN.ranked(&sheet.headers).into_iter().find(|column| !ends.contains(column));
    let owners = [sheet.product_column(), origin].map(|column| column.filter(|_| !network.products.is_empty()));
    uses.extend([PRODUCT, ORIGIN].into_iter().zip(owners).map(|(role, column)| (role.name, Vec::from_iter(column))));
    let (mut products, groups) = grouped(&sheet, owners);
    let arcs = match number.and_then(|column| matcher.by_number(column, &groups)) {
        Some(arcs) => {
            uses.push((ARC.name, Vec::from_iter(number)));
            arcs
        }
        None => {
            let label = matcher.label_column();
            uses.push((LABEL.name, Vec::from_iter(label)));
            match products.is_empty() {
                true => matcher.by_ends(label, &values, &mut notes)?,
                false => arcs_of_products(network, &sheet, matcher.candidates(label), &products, &groups)?,
            }
        }
    };
    if !ours {
        sheet.employ(&uses, &mut notes)?;
    }
    let mut flows = vec![0.0; network.arc_count()];
    for ((&arc, value), group) in arcs.iter().zip(values).zip(groups) {
        flows[arc as usize] += value;
        products.get_mut(group as usize).into_iter().for_each(|own| own.flows.push((arc as usize, value)));
    }
    // Nobody lists the lanes that are not in use.
    if arcs.len() < flows.len() && products.is_empty() && network.lists_all_arcs() {
        notes.push(format!(
            "{} has rows for {} of the {} arcs; the others carry nothing.",
            grid.title(),
            arcs.len(),
            flows.len()
        ));
    }
    if products.is_empty() && flows.iter().all(|&flow| flow == 0.0) {
        products = network.products.iter().flat_map(|product| idle(network, product)).collect();
    }
    Ok(LoadedFlows { flows, implicit_arcs, products, notes: notes.remarks, warnings: notes.warnings })
}

/// A product, or each origin of its trips, with no flow.
fn idle(network: &Network, product: &Product) -> Vec<ProductFlows> {
    let name = Some(product.name.clone()).filter(|name| !name.is_empty());
    let origins = product.trips.chunk_by(|a, b| a.0 == b.0).map(|trips| Some(network.node_name(trips[0].0).into()));
    let origins = origins.chain(product.trips.is_empty().then_some(None));
    origins.map(|origin| ProductFlows::new(name.clone(), origin, Vec::new())).collect()
}

/// The products and origins in these columns, still without flows, and the position of each row's among them.
fn grouped(sheet: &Sheet, owners: [Option<usize>; 2]) -> (Vec<ProductFlows>, Vec<u32>) {
    let (mut products, mut positions) = (Vec::new(), FxHashMap::default());
    if owners == [None; 2] {
        return (products, vec![0; sheet.row_count()]);
    }
    let position = |row: usize| {
        let names = owners.map(|column| column.map_or("", |column| sheet.grid.cell(row, column)));
        *positions.entry(names).or_insert_with(|| {
            let [product, origin] = names.map(|name| (!name.is_empty()).then(|| plain(name).into()));
            products.push(ProductFlows { product, origin, flows: Vec::new() });
            products.len() as u32 - 1
        })
    };
    let groups = sheet.rows().map(position).collect();
    (products, groups)
}

/// Each row's arc: the only one among its `candidates` that is not another product's.
fn arcs_of_products(
    network: &Network,
    sheet: &Sheet,
    candidates: impl Iterator<Item = Vec<usize>>,
    products: &[ProductFlows],
    groups: &[u32],
) -> Result<Vec<u32>, Error> {
    let (owners, mut seen) = (network.arc_owners(), FxHashMap::default());
    let arc = |((row, mut arcs), &group): ((usize, Vec<usize>), &u32)| {
        let name = products[group as usize].product.as_deref().unwrap_or_default();
        arcs.retain(|&arc| owners[arc].is_none_or(|owner| network.products[owner as usize].name == name));
        let cause = match arcs[..] {
            [arc] => match seen.insert((group, arc), row) {
                None => return Ok(arc as u32),
                Some(first) => format!("this flow is repeated from line {}", sheet.grid.line(first)),
            },
            [] => "the network has no such arc that is open to this flow".into(),
            _ => format!(
                "the network has {} such arcs; add their labels, or an arc column with their numbers from 1",
                arcs.len()
            ),
        };
        Err(sheet.grid.fault(row, cause))
    };
    sheet.rows().zip(candidates).zip(groups).map(arc).collect()
}
