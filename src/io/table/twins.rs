//! A name that both ships and receives, with a lane to itself that has a cost, as two nodes.
//!
//! As one node, what it makes would serve what it needs for nothing.

use super::node_columns::Columns;
use super::open::Book;
use super::roles::says;
use crate::data::network::names::list;
use crate::data::network::validity;
use crate::error::Error;
use crate::io::draft::{Alias, Draft};
use crate::io::lookup::NodeIndex;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::number;
use crate::io::tiers::{Margin, Margins};

/// What the margins and the node tables say of one node.
#[derive(Clone, Copy, Default)]
struct Stated {
    ships: bool,
    receives: bool,
    has_capacity: bool,
}

/// Parts the names on both sides of the only tier, if its amounts call for that.
pub(super) fn part(
    draft: &mut Draft,
    margins: &mut Margins,
    books: &[&Book],
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(), Error> {
    let nodes = draft.network.node_count();
    let mut has_loop = vec![false; nodes];
    draft.each_piece(options, |piece, _| {
        let loops = piece.tail.iter().zip(&piece.head).filter(|(tail, head)| tail == head);
        loops.for_each(|(&node, _)| has_loop[node as usize] = true);
        Ok(())
    })?;
    let loops: Vec<usize> = (0..nodes).filter(|&node| has_loop[node]).collect();
    let is_given = |margin: Option<Margin>| margin.is_some_and(|margin| margin.amount != 0.0);
    let margins_have_both = margins.values().any(|sides| sides.iter().copied().all(is_given));
    if loops.is_empty() && !margins_have_both {
        return Ok(());
    }
    let mut stated = vec![Stated::default(); nodes];
    for (&node, sides) in margins.iter() {
        [stated[node].ships, stated[node].receives] = sides.map(is_given);
    }
    for book in books {
        survey(book, draft, &mut stated)?;
    }
    let uses = draft.uses();
    // Where nothing has a supply, the capacities are the supplies.
    let has_supply = stated.iter().any(|own| own.ships)
        || options.supply.iter().any(|supply| supply.1 > 0.0)
        || options.trips.is_some();
    let has_source = (0..nodes).any(|node| stated[node].has_capacity && !uses[node][1]);
    let ships = |own: Stated| own.ships || (own.has_capacity && !has_supply);
    let is_two = |own: Stated| ships(own) && (own.receives || !(has_supply || has_source));
    if !margins_have_both && !loops.iter().any(|&node| is_two(stated[node])) {
        return Ok(());
    }
    let is_twin = |&node: &usize| {
        let in_both_margins = margins.get(&node).is_some_and(|sides| sides.iter().all(Option::is_some));
        (uses[node] == [true; 2] || in_both_margins) && (ships(stated[node]) || stated[node].receives)
    };
    let twins: Vec<usize> = (0..nodes).filter(is_twin).collect();
    let network = &mut draft.network;
    let mut all: Vec<String> = (0..nodes).map(|node| network.node_name(node).into()).collect();
    let names = list(twins.iter().map(|&node| &all[node]));
    notes.push(format!("Each of {names} is two nodes: one that ships (from), and one that receives (to)."));
    for node in twins {
        let (name, receiver) = (std::mem::take(&mut all[node]), all.len());
        all[node] = format!("{name} (from)");
        all.push(format!("{name} (to)"));
        network.supply.push(0.0);
        let demand = margins.get_mut(&node).and_then(|sides| sides[1].take());
        margins.extend(demand.map(|demand| (receiver, [None, Some(demand)])));
        draft.aliases.push(Alias { kind: None, name, node });
        draft.receivers.insert(node, receiver);
    }
    validity::distinct(&all, "node").map_err(Error::Network)?;
    network.names = all.into();
    let receivers = draft.receivers.clone();
    draft.edit_pieces(options, |piece, _| {
        piece
            .head
            .iter_mut()
            .for_each(|head| *head = receivers.get(&(*head as usize)).map_or(*head, |&own| own as u32));
        Ok(())
    })
}

fn survey(book: &Book, draft: &Draft, stated: &mut [Stated]) -> Result<(), Error> {
    let (index, mut unheard) = (NodeIndex::new(&draft.network), Notes::default());
    for sheet in book.node_sheets(draft, &mut unheard)? {
        // A sheet that is no node table has its fault reported when it is read, if it is.
        let Ok(columns) = Columns::with_names(&sheet, &index) else { continue };
        let capacity = columns.capacity.filter(|&column| !says(sheet.headers[column], "throughput"));
        for row in sheet.rows() {
            let Some(node) = index.get(sheet.grid.cell(row, columns.node)) else { continue };
            let value =
                |column: Option<usize>| column.and_then(|at| number::roughly(sheet.grid.cell(row, at))).unwrap_or(0.0);
            let ([supply, demand], own) = (columns.fixed.map(value), &mut stated[node]);
            let [may_ship, may_receive] = columns.ranges.map(|range| range.into_iter().any(|end| value(end) != 0.0));
            own.ships |= supply > 0.0 || may_ship;
            own.receives |= supply < 0.0 || demand != 0.0 || may_receive;
            own.has_capacity |= value(capacity) > 0.0;
        }
    }
    Ok(())
}
