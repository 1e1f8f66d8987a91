//! Numbers, units and phrases that the text and the page share.

use crate::data::network::Network;
use crate::data::outcome::Solution;
use crate::solve::front::public::Front;

/// An objective's name, split into what is measured and its unit: `CO2 (kg)` or `CO2 [kg]`.
#[derive(Clone, Copy)]
pub struct Quantity<'a> {
    pub label: &'a str,
    pub unit: &'a str,
}

impl<'a> Quantity<'a> {
    pub fn of(name: &'a str) -> Self {
        let split = |open, close| name.trim_end().strip_suffix(close)?.rsplit_once(open);
        match split('(', ')').or_else(|| split('[', ']')) {
            Some((label, unit)) if !label.trim().is_empty() => Self { label: label.trim(), unit: unit.trim() },
            _ => Self { label: name, unit: "" },
        }
    }

    pub fn one(self) -> String {
        format!("1 {}", if self.unit.is_empty() { "unit" } else { self.unit })
    }

    pub fn amount(self, value: f64, digits: usize) -> String {
        format!("{} {}", rounded(value, digits), self.unit).trim_end().into()
    }
}

/// Enough digits to tell plans apart, and few enough to hide the solver's tolerance.
pub fn number(value: f64) -> String {
    rounded(value, 7)
}

/// At least `digits` significant digits and every digit before the point, grouped in threes.
pub fn rounded(value: f64, digits: usize) -> String {
    let size = value.abs();
    if size == 0.0 || !size.is_finite() {
        return (value + 0.0).to_string();
    }
    if !(1e-5..1e15).contains(&size) {
        return format!("{:e}", significant(value, digits));
    }
    let decimals = (digits as i32 - 1 - size.log10().floor() as i32).max(0) as usize;
    let plain = format!("{size:.decimals$}");
    let (whole, fraction) = plain.split_once('.').unwrap_or((&plain, ""));
    let mut text = String::from(if value < 0.0 { "-" } else { "" });
    for (place, digit) in whole.char_indices() {
        if place > 0 && (whole.len() - place) % 3 == 0 {
            text.push(',');
        }
        text.push(digit);
    }
    format!("{text}.{fraction}").trim_end_matches('0').trim_end_matches('.').into()
}

/// The nearest number with this many significant digits.
pub fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", number(count as f64), if count == 1 { "" } else { "s" })
}

/// Cuts text that would wreck a table or swell the page.
pub fn shortened(text: &str) -> String {
    const LONGEST: usize = 60;
    text.char_indices().nth(LONGEST).map_or_else(|| text.into(), |(end, _)| format!("{}…", &text[..end]))
}

/// `flows` are those of a plan, or empty.
pub fn size_of_network(network: &Network, flows: &[f64]) -> Vec<String> {
    let (implicit, written) = (network.implicit.summary(0).count as usize, network.written_lanes.len());
    let lanes = written + if network.implicit.lanes().is_some() { implicit } else { 0 };
    let (arcs, dust) = (network.own_arc_count() + implicit - lanes, dust(flows));
    let mut sizes = vec![counted(network.node_count(), "node")];
    sizes.extend((arcs > 0 || lanes == 0).then(|| counted(arcs, "arc")));
    sizes.extend((lanes > 0).then(|| counted(lanes, "lane")));
    if !network.lists_all_arcs() && !flows.is_empty() {
        let used = (0..flows.len()).filter(|&arc| flows[arc].abs() > dust && !network.lists_idle(arc)).count();
        sizes.push(format!("{} in use", number(used as f64)));
    }
    sizes.push(counted(network.objectives().len(), "objective"));
    let named = network.products.iter().filter(|product| !product.name.is_empty()).count();
    let shared = [
        (named, "product"),
        (network.products.iter().map(|product| product.trips.len()).sum(), "origin-destination pair"),
    ];
    sizes.extend(shared.into_iter().filter(|size| size.0 > 0).map(|(count, noun)| counted(count, noun)));
    sizes
}

/// How complete a front is, such as "exact front of 12 points".
pub fn kind_of_front(front: &Front) -> String {
    let points = counted(front.points().len(), if front.is_whole() { "whole point" } else { "point" });
    let kind = if front.is_partial() { "partial" } else { "approximate" };
    match front.error_bound() {
        _ if front.is_exact() => format!("exact front of {points}"),
        Some(bound) => format!("{kind} front of {points}, within {}% of each range", rounded(100.0 * bound, 2)),
        None => format!("{kind} front of {points}"),
    }
}

/// How a solution was reached, such as "gap 1.0e-9 after 12 iterations".
pub fn effort(solution: &Solution) -> String {
    let (gap, seconds) = (rounded(solution.gap, 2), rounded(solution.seconds, 2));
    match solution.iterations {
        _ if !solution.products.is_empty() && !solution.history.is_empty() => {
            format!("gap {gap} after {}, {seconds} s", counted(solution.history.len(), "round"))
        }
        0 => format!("gap {gap}, {seconds} s"),
        iterations => format!("gap {gap} after {}, {seconds} s", counted(iterations, "iteration")),
    }
}

/// The objective in whose unit prices are quoted: the first, unless it hardly counts at this point, which would
/// make every price huge.
pub fn currency(solution: &Solution) -> usize {
    let sizes = solution.payoff.as_ref().map_or(&solution.scales, |payoff| &payoff.ranges);
    let says: Vec<f64> = solution.prices.iter().zip(sizes).map(|(price, size)| (price * size).abs()).collect();
    let most = says.iter().copied().fold(0.0, f64::max);
    let counts = |k: usize| solution.prices[k] != 0.0 && says[k] >= 0.005 * most;
    (0..says.len()).find(|&k| counts(k)).unwrap_or(0)
}

/// A price in the unit of the objective that prices are quoted in.
pub fn priced(solution: &Solution, price: f64) -> String {
    let paid = currency(solution);
    Quantity::of(&solution.objectives[paid]).amount(price / solution.prices[paid].abs(), 3)
}

/// What an interior point result leaves on an unused arc is below this. It is not worth showing.
pub fn dust(flows: &[f64]) -> f64 {
    1e-8 * flows.iter().fold(0.0, |largest: f64, flow| largest.max(flow.abs()))
}

/// `count` positions out of `0..length`, evenly spread, with both ends.
pub fn spread(length: usize, count: usize) -> impl Iterator<Item = usize> {
    let count = count.min(length);
    (0..count).map(move |i| i * (length - 1) / (count - 1).max(1))
}

/// The `count` arcs with the highest positive score, highest first, in memory that grows only with `count`.
pub fn highest(arcs: usize, count: usize, score: impl Fn(usize) -> f64) -> Vec<usize> {
    let mut kept: Vec<(f64, usize)> = Vec::new();
    let trim = |kept: &mut Vec<(f64, usize)>| {
        kept.sort_by(|a, b| b.0.total_cmp(&a.0));
        kept.truncate(count);
    };
    let mut floor = 0.0;
    for arc in 0..arcs {
        let score = score(arc);
        if score > floor {
            kept.push((score, arc));
            if kept.len() > 2 * count {
                trim(&mut kept);
                floor = kept.last().map_or(f64::INFINITY, |lowest| lowest.0);
            }
        }
    }
    trim(&mut kept);
    kept.into_iter().map(|(_, arc)| arc).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_grouped_and_lose_only_their_noise() {
        let cases = [
            (1234567.891, "1,234,568"),
            (-1200.0, "-1,200"),
            (999.99999999, "1,000"),
            (0.000123456789, "0.0001234568"),
            (-0.0, "0"),
            (2.5e-9, "2.5e-9"),
            (1e300, "1e300"),
        ];
        for (value, text) in cases {
            assert_eq!(number(value), text);
        }
    }

    #[test]
    fn a_unit_in_brackets_is_split_off() {
        let parts = |name| (Quantity::of(name).label, Quantity::of(name).unit);
        assert_eq!([parts("CO2 (kg)"), parts("time[h]"), parts("(x)")], [("CO2", "kg"), ("time", "h"), ("(x)", "")]);
    }

    #[test]
    fn the_highest_scores_come_first_and_ties_keep_input_order() {
        assert_eq!(highest(100, 3, |arc| (arc % 10) as f64), [9, 19, 29]);
        assert_eq!(highest(3, 5, |arc| arc as f64), [2, 1]);
    }
}
