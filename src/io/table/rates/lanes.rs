//! A rate card's rules as the network's lanes: implicit, or written out if they are few or products need them.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::super::grid::Grid;
use super::super::node_costs::may_be_paid_once;
use super::places::Listing;
use super::rows::Rule;
use crate::data::network::names::{list, quote};
use crate::data::network::{Distance, Network, Ranges, Rate};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::ends::has_only_limits;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::writing_out::{are_few, expect_room_to_solve};

const VERBS: [&str; 2] = ["ships", "receives"];

/// A card that has been read.
pub(in crate::io) struct Rules {
    pub(super) rules: Vec<Rule>,
    pub(super) distance: Distance,
    pub(super) listing: Listing,
    pub(super) grid: Grid,
}

/// A rule's lanes one way.
struct Way<'a> {
    rule: &'a Rule,
    ends: [Rc<[u32]>; 2],
}

impl Way<'_> {
    fn rate(&self) -> Rate {
        let [from, to] = self.ends.each_ref().map(|nodes| nodes.iter().map(|&node| node as usize).collect());
        Rate { from, to, ..self.rule.rate.clone() }
    }

    fn needs_places(&self) -> bool {
        let rate = &self.rule.rate;
        rate.min_distance > 0.0 || rate.max_distance.is_some() || rate.per_distance.iter().any(|&cost| cost != 0.0)
    }
}

impl Rules {
    /// The draft has all its amounts, and its own arcs have their final numbers.
    pub fn add_lanes(&self, draft: &mut Draft, options: &ReadOptions, notes: &mut Notes) -> Result<(), Error> {
        let ways = self.ways(draft)?;
        let places = self.places(&ways, &draft.network)?;
        self.tell_of_lone_nodes(draft, notes);
        let network = std::mem::replace(&mut draft.network, Network::blank(Vec::new()));
        // Held arcs come before implicit ones, so lanes stay implicit beside those of a spooled file.
        let (spooled, is_spooled) = (network.implicit_arc_count(), !network.implicit.is_empty());
        let at_card =
            |error| if let Error::Network(cause) = error { self.grid.fault_at_line(None, cause) } else { error };
        let network = network.with_lanes(places, 2, self.distance, ways.iter().map(Way::rate)).map_err(at_card)?;
        let (count, title) = (network.implicit_arc_count() - spooled, self.grid.title());
        let by =
            if ways.iter().any(Way::needs_places) { format!(", by {} distance", self.distance) } else { String::new() };
        notes.push(format!("{title} makes {count} lane{}{by}.", if count == 1 { "" } else { "s" }));
        let counts: Vec<u64> =
            network.implicit.lanes().iter().flat_map(|own| own.0.rates()).map(|rate| rate.1).collect();
        if let Some((way, _)) = ways.iter().zip(&counts).find(|own| *own.1 == 0) {
            let line = self.grid.line(way.rule.row);
            notes.push(format!("{title}: line {line} makes no lane, since none has a length within its range."));
        }

        warn_of_dear_nodes(&network, notes);

        let products = &mut draft.products;
        ways.iter().filter(|way| !way.rule.product.is_empty()).for_each(|way| _ = products.named(&way.rule.product));
        let are_shared = products.list.len() > 1
            || products.list.iter().any(|product| !product.trips.is_empty())
            || options.product_costs.is_some()
            || draft.zone.contains(&true);
        if is_spooled && products.list.len() > 1 {
            let cause = "products need the network's own arcs in memory, and those are spooled; raise --memory-limit";
            return Err(self.grid.fault_at_line(None, cause));
        } else if is_spooled || (!are_shared && !are_few(&network, options.memory_limit)) {
            draft.network = network;
            return Ok(());
        }
        expect_room_to_solve(&network, options.memory_limit, "a solve with products, trips or zones")
            .map_err(at_card)?;
        let mut first = network.arc_count();
        draft.network = network.written_out()?;
        draft.network.written_lanes = first..draft.network.arc_count();
        for (way, count) in ways.iter().zip(counts) {
            if !way.rule.product.is_empty() {
                products.named(&way.rule.product).arcs.extend(first..first + count as usize);
            }
            first += count as usize;
        }
        Ok(())
    }

    /// Settles the empty cells, and tells the draft which nodes lanes leave and enter. A lane that is out of range counts
    /// for that too, or a depot beyond the reach of every plant would be taken for a plant.
    fn ways(&self, draft: &mut Draft) -> Result<Vec<Way<'_>>, Error> {
        let network = &draft.network;
        let mut is_end = draft.uses();
        for (side, nodes) in self.rules.iter().flat_map(|rule| rule.ends.iter().enumerate()) {
            nodes.iter().flat_map(|nodes| nodes.iter()).for_each(|&node| is_end[node as usize][side] = true);
        }
        let (mut ways, mut all) = (Vec::new(), FxHashMap::default());
        for rule in &self.rules {
            let ends = [0, 1].map(|side| {
                let every = || self.every(side, &rule.product, &is_end, draft);
                rule.ends[side]
                    .clone()
                    .unwrap_or_else(|| all.entry((side, &rule.product)).or_insert_with(every).clone())
            });
            if let Some(verb) = ends.iter().position(|nodes| nodes.is_empty()).map(|side| VERBS[side]) {
                let what = if rule.product.is_empty() { "anything".into() } else { quote(&rule.product) };
                let cause = format!(
                    "an empty cell is every node that {verb}, but no node {verb} {what}; name a node or a type"
                );
                return Err(self.grid.fault(rule.row, cause));
            } else if ends[0].len() == 1 && ends[0] == ends[1] {
                let name = quote(&network.node_name(ends[0][0] as usize));
                return Err(self
                    .grid
                    .fault(rule.row, format!("both ends are only {name}, and no lane joins a node to itself")));
            }
            let back = (rule.is_two_way && ends[0] != ends[1]).then(|| [ends[1].clone(), ends[0].clone()]);
            ways.extend([ends].into_iter().chain(back).map(|ends| Way { rule, ends }));
        }
        for (way, side) in ways.iter().flat_map(|way| [(way, 0), (way, 1)]) {
            way.ends[side].iter().for_each(|&node| is_end[node as usize][side] = true);
        }
        draft.lane_ends = is_end;
        Ok(ways)
    }

    /// The nodes that ship (0) or receive (1) a product, or anything. One with only limits does if nothing comes to it from
    /// the other side, unless it could as well be at either end.
    fn every(&self, side: usize, product: &str, is_end: &[[bool; 2]], draft: &Draft) -> Rc<[u32]> {
        let (supply, products) = (&draft.network.supply, &draft.products.list);
        let sides = |amount: f64, rule| {
            let Ranges { ships, receives } = Ranges::new(amount, rule);
            [ships.1 > 0.0, receives.1 > 0.0]
        };
        let mut does: Vec<bool> =
            (0..supply.len()).map(|node| sides(supply[node], draft.rules.get(&node))[side]).collect();
        let own = || products.iter().filter(|own| product.is_empty() || own.name == product);
        for own in own() {
            own.supplies.iter().for_each(|(&node, &amount)| does[node] |= sides(amount, None)[side]);
            own.rules.iter().for_each(|(&node, rule)| does[node] |= sides(0.0, Some(rule))[side]);
            own.trips.iter().for_each(|trip| does[[trip.0, trip.1][side]] = true);
        }
        let is_clear = !does.contains(&true) || self.rules.iter().all(|rule| rule.ends[1 - side].is_some());
        for (&node, rule) in draft.rules.iter().chain(own().flat_map(|own| &own.rules)) {
            let has_amount = supply[node] != 0.0 || own().any(|own| own.has_amount_at(node));
            does[node] |=
                has_only_limits(rule) && !has_amount && !is_end[node][1 - side] && (is_clear || is_end[node][side]);
        }
        (0..does.len() as u32).filter(|&node| does[node as usize]).collect()
    }

    /// Two coordinates for each node. Those that no rate needs are 0.
    fn places(&self, ways: &[Way], network: &Network) -> Result<Vec<f64>, Error> {
        let mut places = vec![0.0; 2 * network.node_count()];
        for way in ways.iter().filter(|way| way.needs_places()) {
            for node in way.ends.iter().flat_map(|nodes| nodes.iter()).map(|&node| node as usize) {
                let fault = match network.coordinates(node) {
                    None => "has no coordinates. Give it a latitude and a longitude, or x and y; --column x=HEADER \
                             --column y=HEADER name other columns"
                        .into(),
                    Some([x, y]) if self.distance == Distance::GreatCircle && (x.abs() > 360.0 || y.abs() > 90.0) => {
                        format!(
                            "is not on the Earth at latitude {y} and longitude {x}; are they swapped, or no degrees?"
                        )
                    }
                    Some(place) => {
                        places[2 * node..][..2].copy_from_slice(&place);
                        continue;
                    }
                };
                let (name, listed) = (quote(&network.node_name(node)), self.listing.of(node));
                return Err(self
                    .grid
                    .fault(way.rule.row, format!("this rate needs distances, but {name}{listed} {fault}")));
            }
        }
        Ok(places)
    }

    fn tell_of_lone_nodes(&self, draft: &Draft, notes: &mut Notes) {
        let (network, products) = (&draft.network, &draft.products.list);
        let is_lone = |&node: &usize| draft.lane_ends[node] == [false; 2];
        let matters = |&node: &usize| {
            network.supply[node] != 0.0
                || draft.rules.contains_key(&node)
                || products
                    .iter()
                    .any(|own| own.rules.contains_key(&node) || own.supplies.get(&node).is_some_and(|own| *own != 0.0))
        };
        let (stated, idle): (Vec<usize>, Vec<usize>) = (0..network.node_count()).filter(is_lone).partition(matters);
        let text = |nodes: Vec<usize>| {
            let names = list(nodes.into_iter().map(|node| network.node_name(node)));
            (!names.is_empty())
                .then(|| format!("{}: no rate is for {names}, and no arc touches them.", self.grid.title()))
        };
        text(stated).into_iter().for_each(|warning| notes.warn(warning));
        notes.extend(text(idle));
    }
}

fn warn_of_dear_nodes(network: &Network, notes: &mut Notes) {
    let implicit = network.implicit.summary(network.objectives.len()).largest_costs();
    for (k, largest, warning) in notes.costs_before_lanes.take().unwrap_or_default() {
        if may_be_paid_once(largest, network.cost[k].iter().fold(implicit[k], |most, cost| cost.abs().max(most))) {
            notes.warn(warning);
        }
    }
}
