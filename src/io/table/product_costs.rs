//! A table of the costs that products pay in place of an arc's own.

use rustc_hash::FxHashMap;

use super::contents;
use super::matching::Matcher;
use super::numbers::Numbers;
use super::open::Book;
use super::roles::{Kind, LABEL, PRODUCT};
use crate::data::network::names::{self, list, quote};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::source::Source;

/// The draft has its reverse arcs already.
pub(in crate::io) fn read(
    source: &mut Source,
    draft: &mut Draft,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(), Error> {
    let book = Book::open(source, Kind::Flows, options, notes)?;
    let mut sheet = book.require(Kind::Flows, None, notes)?;
    let (grid, network) = (sheet.grid, &draft.network);
    let (ends, product) = (sheet.ends()?, sheet.required(PRODUCT, sheet.product_column())?);
    sheet.drop_units_and_total(ends, notes);
    let matcher = Matcher::new(network, &sheet, ends)?;
    let label =
        matcher.label_column().or(LABEL.ranked(&sheet.headers).first().copied().filter(|_| !network.labels.is_empty()));
    let column_of = |name: &String| {
        let find = |name| names::find(&sheet.headers, name, "column").ok();
        find(name).or_else(|| find(names::without_unit(name)))
    };
    let costs: Vec<(usize, usize)> =
        network.objectives.iter().zip(0..).filter_map(|(name, k)| Some((column_of(name)?, k))).collect();
    let unchosen: Vec<usize> = draft.heading.unchosen.iter().filter_map(column_of).collect();
    if costs.is_empty() && unchosen.is_empty() {
        return Err(sheet.header_fault(format!("no column is named as an objective is: {}", list(&network.objectives))));
    }
    let columns: Vec<usize> = costs.iter().map(|cost| cost.0).collect();
    let uses = [
        (PRODUCT.name, vec![product]),
        ("from", vec![ends[0]]),
        ("to", vec![ends[1]]),
        (LABEL.name, Vec::from_iter(label)),
        ("costs", columns.clone()),
    ];
    sheet.employ(&uses, notes)?;
    let is_unused = |column: &usize| !unchosen.contains(column) && uses.iter().all(|(_, used)| !used.contains(column));
    let advice = "A product has only costs of its own here, each under its objective's name.";
    contents::warn_of_unused(&sheet, (0..sheet.width()).filter(is_unused), advice, notes);
    let numbers = Numbers::settle(&sheet, &columns, None, notes)?;
    numbers.warn_of_dashes(columns, notes);

    let mut owners = FxHashMap::default();
    for (number, product) in draft.products.list.iter().enumerate() {
        owners.extend(product.arcs.iter().map(|&arc| (arc, number)));
    }
    let (mut lines, mut candidates) = (FxHashMap::default(), matcher.candidates(label));
    sheet.each_row(|row| {
        let name = grid.cell(row, product);
        let number = draft
            .products
            .position(name)
            .filter(|_| !name.is_empty())
            .ok_or_else(|| format!("no supply, trip or arc names the product {}", quote(name)))?;
        let mut arcs = candidates.next().unwrap_or_default();
        arcs.retain(|arc| owners.get(arc).is_none_or(|&owner| owner == number));
        let lane = || format!("from {} to {}", quote(grid.cell(row, ends[0])), quote(grid.cell(row, ends[1])));
        let arc = match arcs[..] {
            [arc] => arc,
            [] => return Err(format!("the network has no such arc {} that {} may use", lane(), quote(name))),
            _ => {
                return Err(format!("the network has {} such arcs {}; tell them apart by a label", arcs.len(), lane()));
            }
        };
        if let Some(first) = lines.insert((number, arc), grid.line(row)) {
            return Err(format!("the costs of {} {} are repeated from line {first}", quote(name), lane()));
        }
        let mut own = Vec::from_iter(network.costs(arc));
        for &(column, k) in &costs {
            own[k] = numbers.cost(row, column, Some(own[k]))?;
        }
        // The other way of a two-way row follows, unless it has a row itself.
        let is_reverse = |arc: usize| draft.reverse_arcs.binary_search(&arc).is_ok();
        let twin = if is_reverse(arc) { Some(arc - 1) } else { Some(arc + 1).filter(|&next| is_reverse(next)) };
        let known = &mut draft.products.list[number].costs;
        twin.into_iter().for_each(|twin| _ = known.entry(twin).or_insert_with(|| own.clone()));
        known.insert(arc, own);
        Ok(())
    })
}
