//! A node table's rows as supplies, rules and positions.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::node_columns::Columns;
use super::numbers::Numbers;
use super::roles::{DEMAND, SUPPLY};
use super::sheet::Sheet;
use crate::data::network::names::{list, quote};
use crate::data::network::{NodeRule, Product, validity};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::lookup::NodeIndex;
use crate::io::notes::Notes;
use crate::io::text::number::{self, Mark};

/// `related` is the decimal mark that the arc table proved.
pub(super) fn read(mut sheet: Sheet, draft: &mut Draft, related: Option<Mark>, notes: &mut Notes) -> Result<(), Error> {
    let (network, grid) = (&draft.network, sheet.grid);
    let index = NodeIndex::new(network);
    let columns = Columns::find(&mut sheet, draft, &index, notes)?;
    let uses = columns.uses();
    sheet.employ(&uses, notes)?;
    let numeric: Vec<usize> = uses[2..uses.len() - 1].iter().flat_map(|(_, columns)| columns).copied().collect();
    let numbers = Numbers::settle(&sheet, &numeric, related, notes)?;
    let rows = Rows { sheet: &sheet, columns: &columns, numbers, objectives: network.objectives.len() };

    let mut products =
        columns.product.into_iter().flat_map(|column| sheet.cells(column)).filter(|cell| !cell.is_empty());
    let has_several_products = products.next().is_some_and(|first| products.any(|other| other != first));
    let mut first_row = FxHashMap::default();
    let mut listed = vec![false; network.node_count()];
    let mut positions = vec![None; if columns.place.is_some() { network.node_count() } else { 0 }];
    let (mut supplies, mut rules, mut idle, mut lost) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
    sheet.each_row(|row| {
        let name = sheet.name(row, columns.node)?;
        let product = columns.product.map_or("", |column| grid.cell(row, column));
        if let Some(first) = first_row.insert((name, product), row) {
            let (line, each) = (grid.line(first), if columns.product.is_some() { " for each product" } else { "" });
            return Err(format!("node {} is repeated from line {line}; give each node one row{each}", quote(name)));
        }
        let (net, rule) = rows.read(row)?;
        let must_move =
            net.is_some_and(|net| net != 0.0) || rule.supply.into_iter().chain(rule.demand).any(|range| range.0 > 0.0);
        let Some(node) = index.get(name) else {
            if rule == NodeRule::default() { &mut idle } else { &mut lost }.push(name);
            return if must_move {
                Err(format!("a supply or demand at an unknown node: {}", index.unknown(name)))
            } else {
                Ok(())
            };
        };
        listed[node] = true;
        if let Some(place) = columns.place {
            positions[node] = position(&sheet, row, place)?.or(positions[node]);
        }
        if !product.is_empty() {
            return add_to_product(draft.products.named(product), node, net, rule).map_err(|what| {
                format!("node {} has another {what} of {} in an earlier table", quote(name), quote(product))
            });
        } else if has_several_products && net.is_some_and(|net| net != 0.0) {
            return Err(format!("the supply or demand of node {} names no product", quote(name)));
        }
        let has_range = rule.has_range();
        match draft.supplied.get(&node) {
            Some(earlier) if must_move || has_range => {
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
            rules.push((
                node,
                joined(rule, draft.rules.get(&node))
                    .map_err(|what| format!("node {} has another {what} in an earlier table", quote(name)))?,
            ));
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
    if columns.capacity.is_some() || sheet.is_one_of_several {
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
    let amounts = [SUPPLY, DEMAND].into_iter().zip(columns.fixed);
    draft.amount_columns.extend(amounts.filter_map(|(role, at)| Some((role.name.into(), sheet.headers[at?].into()))));
    Ok(())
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

/// A rule with the capacity, costs and penalty that an earlier table gave its node, or else what the two disagree on.
fn joined(mut rule: NodeRule, earlier: Option<&NodeRule>) -> Result<NodeRule, &'static str> {
    let Some(earlier) = earlier else { return Ok(rule) };
    if rule.capacity.zip(earlier.capacity).is_some_and(|(own, other)| own != other) {
        return Err("capacity");
    }
    rule.capacity = rule.capacity.or(earlier.capacity);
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

/// Reads the cells of one row at a time.
struct Rows<'a> {
    sheet: &'a Sheet<'a>,
    columns: &'a Columns,
    numbers: Numbers<'a>,
    objectives: usize,
}

impl Rows<'_> {
    /// The row's fixed supply, if it states one, and its rule.
    fn read(&self, row: usize) -> Result<(Option<f64>, NodeRule), String> {
        let columns = self.columns;
        let [supply, demand] =
            [self.amount(row, columns.fixed[0], "supply")?, self.amount(row, columns.fixed[1], "demand")?];
        let net = supply.or(demand).map(|_| supply.unwrap_or(0.0) - demand.unwrap_or(0.0));
        let net = net.map(|net| validity::amount(net, "supply")).transpose()?;
        let rule = NodeRule {
            capacity: self.limit(row, columns.capacity)?,
            costs: self.by_objective(row, &columns.costs)?,
            supply: self.range(row, columns.ranges[0], "supply", net.is_some_and(|net| net > 0.0))?,
            demand: self.range(row, columns.ranges[1], "demand", net.is_some_and(|net| net < 0.0))?,
            shortage_penalty: self.by_objective(row, &columns.penalties)?,
        };
        // A capacity of "unlimited" is kept, since at a source it is a supply.
        let checked = rule.clone().checked(self.objectives)?;
        Ok((net, NodeRule { capacity: rule.capacity, ..checked }))
    }

    fn amount(&self, row: usize, column: Option<usize>, what: &str) -> Result<Option<f64>, String> {
        let column = column.filter(|&column| !self.sheet.grid.cell(row, column).is_empty());
        column.map(|column| self.numbers.amount(row, column, what, None)).transpose()
    }

    /// Refuses a bare dash where 0 and nothing differ.
    fn no_dash(&self, row: usize, column: usize) -> Result<(), String> {
        let cell = self.sheet.grid.cell(row, column);
        if number::is_dash(cell) && number::currency(cell).is_none() {
            return Err(format!(
                "{}: a dash may mean 0 or none; write 0, or leave it empty",
                self.sheet.column_name(column)
            ));
        }
        Ok(())
    }

    fn limit(&self, row: usize, column: Option<usize>) -> Result<Option<f64>, String> {
        let Some(column) = column else { return Ok(None) };
        self.no_dash(row, column)?;
        Ok(self.numbers.limit(row, column)?.filter(|&limit| limit != -1.0))
    }

    fn range(
        &self,
        row: usize,
        [least, most]: [Option<usize>; 2],
        what: &str,
        is_fixed: bool,
    ) -> Result<Option<(f64, f64)>, String> {
        let least = self.amount(row, least, &format!("least {what}"))?.unwrap_or(0.0);
        let is_minus_one = most.is_some_and(|column| self.numbers.limit(row, column) == Ok(Some(-1.0)));
        let range = match self.limit(row, most)? {
            None if least == 0.0 && !is_minus_one => return Ok(None),
            Some(0.0) if least == 0.0 => return Ok(None),
            most => (least, most.unwrap_or(f64::INFINITY)),
        };
        if is_fixed {
            return Err(format!(
                "the row has both a fixed {what} and a range for it; give min {what} and max {what} alone"
            ));
        }
        Ok(Some(range))
    }

    /// The sum of these columns for each objective, or nothing if all are empty.
    fn by_objective(&self, row: usize, columns: &[(usize, usize)]) -> Result<Vec<f64>, String> {
        let mut sums = Vec::new();
        for &(column, k) in columns.iter().filter(|pair| !self.sheet.grid.cell(row, pair.0).is_empty()) {
            if self.columns.penalties.contains(&(column, k)) {
                self.no_dash(row, column)?;
            }
            sums.resize(self.objectives, 0.0);
            sums[k] += self.numbers.cost(row, column, None)?;
        }
        Ok(sums)
    }
}

/// Coordinates are often pasted from a map whatever the sheet's locale, and have no thousands
/// separators, so a lone point or comma is the decimal mark.
fn position(sheet: &Sheet, row: usize, columns: [usize; 2]) -> Result<Option<[f64; 2]>, String> {
    if columns.iter().all(|&column| sheet.grid.cell(row, column).is_empty()) {
        return Ok(None);
    }
    let [x, y] = columns.map(|column| {
        let text = sheet.grid.cell(row, column);
        let mark = if text.contains(',') { Mark::Comma } else { Mark::Point };
        let value = number::parse(text, mark).or_else(|| number::parse(text, mark.other()));
        let value =
            value.ok_or_else(|| number::refusal(text, mark)).and_then(|value| validity::amount(value, "coordinate"));
        value.map_err(|cause| format!("{}: {cause}", sheet.column_name(column)))
    });
    Ok(Some([x?, y?]))
}
