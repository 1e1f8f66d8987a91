//! A node table's rows as supplies, rules and positions.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::kinds::node_index;
use super::node_columns::Columns;
use super::node_rows::{Rows, position};
use super::numbers::Numbers;
use super::roles::{DEMAND, MAX_SUPPLY, SUPPLY, among};
use super::sheet::Sheet;
use super::unmodelled::column_flag;
use super::{node_costs, zones};
use crate::data::network::names::{self, list, quote};
use crate::data::network::{NodeRule, Product};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::notes::Notes;
use crate::io::text::number::Mark;

/// `related` is the decimal mark that the arc table proved.
pub(super) fn read(mut sheet: Sheet, draft: &mut Draft, related: Option<Mark>, notes: &mut Notes) -> Result<(), Error> {
    let (network, grid) = (&draft.network, sheet.grid);
    let index = node_index(grid, sheet.header_row, &draft.network, &draft.aliases);
    let mut columns = Columns::find(&mut sheet, &index, notes)?;
    node_costs::add(&mut columns, &sheet, draft, notes)?;
    sheet.employ(&columns.uses(), notes)?;
    let numbers = Numbers::settle(&sheet, &columns.numeric(), related, notes)?;
    let rows = Rows { sheet: &sheet, columns: &columns, numbers, objectives: network.objectives.len() };

    let mut products =
        columns.product.into_iter().flat_map(|column| sheet.cells(column)).filter(|cell| !cell.is_empty());
    let has_several_products = products.next().is_some_and(|first| products.any(|other| other != first));
    // A known node's row without a product takes four bytes. No data are in row 0.
    let (mut row_of_node, mut row_of_other) = (vec![0_u32; network.node_count()], FxHashMap::default());
    let mut listed = vec![false; network.node_count()];
    let mut positions = vec![None; if columns.place.is_some() { network.node_count() } else { 0 }];
    let (mut supplies, mut rules, mut idle, mut lost) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    let mut netted = Vec::new();
    sheet.each_row(|row| {
        let name = sheet.name(row, columns.node)?;
        let product = columns.product.map_or("", |column| grid.cell(row, column));
        let node = index.get(name);
        // Two names may be one node, if one is an alias.
        let earlier = match node.map(|node| &mut row_of_node[node]).filter(|_| product.is_empty()) {
            Some(own @ 0) => (*own = row as u32, None).1,
            Some(&mut own) if grid.cell(own as usize, columns.node) == name => Some(own as usize),
            _ => row_of_other.insert((name, product), row),
        };
        if let Some(first) = earlier {
            let (line, each) = (grid.line(first), if columns.product.is_some() { " for each product" } else { "" });
            return Err(format!("node {} is repeated from line {line}; give each node one row{each}", quote(name)));
        }
        let statement = rows.read(row)?;
        let Some(node) = node else {
            if statement.rule == NodeRule::default() { &mut idle } else { &mut lost }.push(name);
            return if statement.must_move() {
                Err(format!("a supply or demand at an unknown node: {}", index.unknown(name)))
            } else {
                Ok(())
            };
        };
        if let Some(zone) = columns.zone.map(|column| grid.cell(row, column)) {
            draft.zones.add(zone, node, zones::is_centroid(&sheet, row));
        }
        let parts = match draft.receivers.get(&node) {
            Some(&receiver) => [node, receiver].into_iter().zip(statement.parted()).collect(),
            None => vec![(node, statement)],
        };
        for (node, statement) in parts {
            let (net, must_move, has_range) = (statement.net(), statement.must_move(), statement.rule.has_range());
            let (has_both, rule) =
                (statement.fixed.iter().all(|amount| amount.is_some_and(|amount| amount > 0.0)), statement.rule);
            if has_both {
                netted.push((name, rule.counts_throughput() || !rule.shortage_penalty.is_empty()));
            }
            listed[node] = true;
            if let Some(place) = columns.place {
                positions[node] = position(&sheet, row, place)?.or(positions[node]);
            }
            if !product.is_empty() {
                add_to_product(draft.products.named(product), node, net, rule).map_err(|what| {
                    format!("node {} has another {what} of {} in an earlier table", quote(name), quote(product))
                })?;
                continue;
            } else if has_several_products && net.is_some_and(|net| net != 0.0) {
                return Err(format!("the supply or demand of node {} names no product", quote(name)));
            }
            match draft.supplied.get(&node) {
                Some(earlier) if (must_move && net.is_some()) || has_range => {
                    let choice = if grid.sheet.is_some() { ", or choose a sheet with --node-sheet" } else { "" };
                    return Err(format!(
                        "node {} has a supply or demand in {earlier} too; give it only one{choice}",
                        quote(name)
                    ));
                }
                None if net.is_some() || has_range => supplies.push((node, net.unwrap_or(0.0))),
                _ => {}
            }
            if rule != NodeRule::default() {
                let rule = joined(rule, draft.rules.get(&node));
                rules.push((
                    node,
                    rule.map_err(|what| format!("node {} has another {what} in an earlier table", quote(name)))?,
                ));
            }
        }
        Ok(())
    })?;

    let title = grid.title();
    if !idle.is_empty() {
        notes.push(format!("{title}: no arc touches {}.", list(idle)));
    }
    if let Some(first) = lost.first() {
        notes.warn(format!("{title}: the rows of {} are not used, since {}", list(&lost), index.unknown(first)));
    }
    warn_of_shared_numbers(&sheet, &columns, &listed, draft, notes);
    let network = &draft.network;
    tell_of_netting(&title, &netted, &sheet, &columns, notes);
    let has_amounts = columns.fixed.iter().any(Option::is_some);
    if !sheet.is_one_of_several && has_amounts && !network.names.is_empty() && listed.contains(&false) {
        let missing = list(network.names.iter().zip(listed).filter(|&(_, listed)| !listed).map(|(name, _)| name));
        notes.push(format!("{title} has no row for {missing}, so flow only passes through there."));
    }
    if positions.iter().any(Option::is_some) {
        draft.set_positions(positions);
    }
    if sheet.is_one_of_several {
        let title: Rc<str> = title.as_str().into();
        let ranged = rules.iter().filter(|(_, rule)| rule.has_range()).map(|rule| rule.0);
        let fixed = supplies.iter().filter(|supply| supply.1 != 0.0).map(|supply| supply.0);
        draft.supplied.extend(fixed.chain(ranged).map(|node| (node, title.clone())));
    }
    if columns.capacity.or(columns.min_throughput).is_some() || sheet.is_one_of_several {
        draft.stated_zero.extend(supplies.iter().filter(|supply| supply.1 == 0.0).map(|supply| supply.0));
    }
    draft.set_supplies(supplies, &title, notes);
    for (node, rule) in rules {
        let earlier = draft.rules.remove(&node).unwrap_or_default();
        draft.rules.insert(
            node,
            NodeRule { supply: rule.supply.or(earlier.supply), demand: rule.demand.or(earlier.demand), ..rule },
        );
    }
    if let Some(column) = columns.capacity {
        draft.capacity_as_supply = Some(column_flag(MAX_SUPPLY, sheet.headers[column]));
    }
    draft.node_headers.extend(sheet.headers.iter().map(|&header| header.into()));
    let amounts = [SUPPLY, DEMAND].into_iter().zip(columns.fixed);
    draft.amount_columns.extend(amounts.filter_map(|(role, at)| Some((role.name.into(), sheet.headers[at?].into()))));
    Ok(())
}

/// Tables of plants and of depots may each count from 1, where the arcs have only one node 1.
fn warn_of_shared_numbers(sheet: &Sheet, columns: &Columns, listed: &[bool], draft: &mut Draft, notes: &mut Notes) {
    let header: Rc<str> = sheet.headers[columns.node].into();
    let kind = |header: &str| names::words(header).into_iter().find(|word| !among("node id no name unnamed 0", word));
    if !sheet.is_one_of_several || columns.numeric().is_empty() || kind(&header).is_none() {
        return;
    }
    let mut shared = None;
    for node in (0..listed.len()).filter(|&node| listed[node] && draft.network.node_name(node).parse::<u64>().is_ok()) {
        let earlier = draft.listed_as.entry(node).or_insert_with(|| header.clone());
        shared = shared.or_else(|| (kind(earlier) != kind(&header)).then(|| (node, earlier.clone())));
    }
    if let Some((node, earlier)) = shared {
        let (title, id) = (sheet.grid.title(), draft.network.node_name(node));
        notes.warn(format!(
            "{title}: {header} {id} and {earlier} {id} are read as one node. If they are two, name them apart, or head \
             the ends of the lanes {earlier} and {header}. If they are one, head both tables alike."
        ));
    }
}

/// A node's own supply serves its own demand first. `netted` has each such node, and whether its rule then misses that part.
fn tell_of_netting(title: &str, netted: &[(&str, bool)], sheet: &Sheet, columns: &Columns, notes: &mut Notes) {
    let Some(supply) = columns.fixed[0].filter(|_| !netted.is_empty()) else { return };
    let text = format!(
        "{title}: {} both ship and receive, so only the difference moves.",
        list(netted.iter().map(|own| own.0))
    );
    if netted.iter().any(|own| own.1) {
        let flag = column_flag(MAX_SUPPLY, sheet.headers[supply]);
        notes.warn(format!("{text} The rest counts in no node's cost, capacity or penalty; with {flag} it does."));
    } else {
        notes.push(format!("{text} A lane from each to itself would price the rest."));
    }
}

/// Adds a row to what is known of its product, or says what it and an earlier table disagree on.
fn add_to_product(product: &mut Product, node: usize, net: Option<f64>, rule: NodeRule) -> Result<(), &'static str> {
    let earlier = product.rules.get(&node);
    let is_set =
        product.supplies.get(&node).is_some_and(|&supply| supply != 0.0) || earlier.is_some_and(NodeRule::has_range);
    if is_set && (net.is_some_and(|net| net != 0.0) || rule.has_range()) {
        return Err("supply or demand");
    }
    let mut rule = joined(rule, earlier)?;
    if let Some(earlier) = earlier {
        (rule.supply, rule.demand) = (rule.supply.or(earlier.supply), rule.demand.or(earlier.demand));
    }
    product.supplies.extend(net.filter(|_| !is_set).map(|net| (node, net)));
    product.rules.extend((rule != NodeRule::default()).then_some((node, rule)));
    Ok(())
}

/// A rule with the limits, costs and penalty that an earlier table gave its node, or else what the two disagree on.
fn joined(mut rule: NodeRule, earlier: Option<&NodeRule>) -> Result<NodeRule, &'static str> {
    let Some(earlier) = earlier else { return Ok(rule) };
    let limits = [
        (&mut rule.capacity, earlier.capacity, "capacity"),
        (&mut rule.min_throughput, earlier.min_throughput, "least throughput"),
    ];
    for (own, other, what) in limits {
        if own.zip(other).is_some_and(|(own, other)| own != other) {
            return Err(what);
        }
        *own = own.or(other);
    }
    let pairs = [
        (&mut rule.costs, &earlier.costs, "cost"),
        (&mut rule.shortage_penalty, &earlier.shortage_penalty, "shortage penalty"),
    ];
    for (own, other, what) in pairs {
        own.resize(own.len().max(other.len()), 0.0);
        for (own, &other) in own.iter_mut().zip(other).filter(|(_, other)| **other != 0.0) {
            if *own != 0.0 && *own != other {
                return Err(what);
            }
            *own = other;
        }
    }
    Ok(rule)
}
