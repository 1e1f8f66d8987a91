//! What to try when no flow exists. A hint that a [trial](super::trial) refutes is not given.

use flowfront::io::Format;
use flowfront::report::shell_word;
use flowfront::settings::Imbalance;
use flowfront::system::{is_table, rounded_down};
use flowfront::{Cut, CutSide, Infeasibility, Network, Outcome, Overload, UnbalancedProduct, UnmetLimit};

use super::trial::Trial;
use crate::job::Job;

/// The most cuts that are met in turn on the way to a scale that fits. Each is tighter than the one before.
const MAX_CUTS: usize = 20;
/// Of a scale or a limit that is advised.
const DIGITS: i32 = 6;

const SHIP_MOST: &str = "--imbalance ship-most ships as much as possible, and says what is left where";

impl Job {
    pub(super) fn on_infeasible(&self, evidence: &Infeasibility) -> Vec<String> {
        let advice = match evidence {
            Infeasibility::Cut(cut) | Infeasibility::Unbalanced(cut) => self.on_cut(cut),
            Infeasibility::Overload(overload) => self.on_overload(overload),
            Infeasibility::Product(product) => self.on_product(product),
            Infeasibility::Unreachable(_) => vec![self.two_way(), self.ship_most(true)],
            Infeasibility::Limit(limit) => vec![self.looser(limit)],
            _ => Vec::new(),
        };
        advice.into_iter().flatten().collect()
    }

    fn on_cut(&self, cut: &Cut) -> Vec<Option<String>> {
        let is_forced = cut.capacity < 0.0 || cut.required <= 0.0 || !cut.forced_nodes.is_empty();
        let is_narrow = !cut.arcs.is_empty() && cut.capacity > 0.0;
        let unlimited = self.ignore_capacity(is_narrow);
        if unlimited.is_none() && cut.fits_reversed {
            return vec![Some(format!("the supplies would fit with their signs reversed: {}", self.reversing()))];
        }
        let sides = Sides::of(&self.network);
        let missing = match cut.side {
            CutSide::Ship if !sides.may_receive => Some(("receives", "a demand or max demand", "-AMOUNT")),
            CutSide::Receive if !sides.may_ship => Some(("ships", "a supply or max supply", "AMOUNT")),
            _ => None,
        };
        if let Some((verb, column, amount)) = missing.filter(|_| !is_forced) {
            return vec![Some(format!(
                "no node {verb} anything; give {column} column in a node table, or --supply NODE={amount}"
            ))];
        }
        let has_surplus = cut.side == CutSide::Ship && sides.must_receive;
        let mut advice = vec![unlimited, is_narrow.then(|| self.scale_for(cut)).flatten()];
        advice.push(
            (cut.arcs.is_empty() && cut.full_nodes.is_empty() && !cut.is_total).then(|| self.two_way()).flatten(),
        );
        advice.extend(match has_surplus {
            true => self.keep_surplus(cut.arcs.is_empty() && cut.demand > 0.0, !is_forced),
            false => [None, self.ship_most(!is_forced)],
        });
        advice
    }

    fn on_overload(&self, overload: &Overload) -> Vec<Option<String>> {
        let scale = rounded_down(overload.share * self.settings.input.demand_scale.unwrap_or(1.0), DIGITS);
        let is_proved = scale > 0.0 && self.scales_with_its_trips();
        // A share of whole amounts is seldom whole.
        let fits = || is_proved || self.scaled(scale).has_flow().unwrap_or(!self.settings.preferences.whole);
        vec![
            self.ignore_capacity(overload.lengths.iter().any(|&length| length > 0.0)),
            (scale > 0.0 && fits()).then(|| most_that_fits(scale)),
            if is_proved { Some(SHIP_MOST.into()) } else { self.ship_most(overload.share > 0.0) },
        ]
    }

    /// Whether any share of a plan is a plan for that share of the trips. An overload then proves its own remedies.
    fn scales_with_its_trips(&self) -> bool {
        let (network, preferences) = (&self.network, &self.settings.preferences);
        !preferences.whole
            && preferences.imbalance == Imbalance::Refuse
            && network.node_rules().next().is_none()
            && network.products().iter().all(|product| product.supplies.is_empty() && product.rules.is_empty())
            && (0..network.arc_count()).all(|arc| network.bounds(arc).0 == 0.0)
    }

    fn on_product(&self, UnbalancedProduct { product, supply, demand, .. }: &UnbalancedProduct) -> Vec<Option<String>> {
        if supply.min(*demand) == 0.0 {
            let (verb, amount) = if *supply == 0.0 { ("ships", "supply") } else { ("receives", "demand") };
            vec![Some(format!("no node {verb} {product}; check how the tables spell it, or give it a {amount}"))]
        } else if supply > demand {
            self.keep_surplus(true, true).into()
        } else {
            vec![self.ship_most(true)]
        }
    }

    fn ignore_capacity(&self, blames_arcs: bool) -> Option<String> {
        let advice = "TNTP capacities are often per lane, or placeholders; --ignore-capacity does without them";
        (self.format == Format::Tntp && !self.settings.input.ignore_capacity && blames_arcs).then(|| advice.into())
    }

    /// The share of a single flow's trips that fits, by Dinkelbach's method: scale to what the cut lets through, and
    /// look for the next cut.
    fn scale_for(&self, cut: &Cut) -> Option<String> {
        let input = &self.settings.input;
        if (input.trips.is_none() && self.format != Format::Tntp) || self.network.node_rules().next().is_some() {
            return None;
        }
        let (mut scale, mut share) = (input.demand_scale.unwrap_or(1.0), cut.capacity / cut.required);
        for _ in 0..MAX_CUTS {
            scale = Some(rounded_down(scale * share, DIGITS)).filter(|&scale| scale > 0.0)?;
            let trial = self.scaled(scale);
            if trial.has_flow()? {
                return Some(most_that_fits(scale));
            }
            let Trial::Ended(outcome) = trial else { return None };
            let Outcome::Infeasible(Infeasibility::Cut(next)) = *outcome else { return None };
            share = Some(next.capacity / next.required).filter(|share| (0.0..1.0).contains(share))?;
        }
        None
    }

    fn scaled(&self, scale: f64) -> Trial {
        self.trial(|own| own.input.demand_scale = Some(scale))
    }

    fn two_way(&self) -> Option<String> {
        let helps = || self.trial(|own| own.input.two_way = true).has_flow() == Some(true);
        (is_table(self.format) && !self.settings.input.two_way && helps())
            .then(|| "each row is an arc one way; if they run both ways, --two-way gives a plan".into())
    }

    /// `keep-surplus`, and `ship-most` unless the first is known to do. The two flags say what to expect without a trial.
    fn keep_surplus(&self, is_likely: bool, is_ship_most_likely: bool) -> [Option<String>; 2] {
        let advice = "--imbalance keep-surplus meets all demand, and leaves the supply that is not needed";
        let helps = match self.settings.preferences.imbalance {
            Imbalance::Refuse => self.trial(|own| own.preferences.imbalance = Imbalance::KeepSurplus).has_flow(),
            _ => Some(false),
        };
        let other = (helps != Some(true)).then(|| self.ship_most(is_ship_most_likely)).flatten();
        [helps.unwrap_or(is_likely).then(|| advice.into()), other]
    }

    fn ship_most(&self, is_likely: bool) -> Option<String> {
        let helps =
            || self.trial(|own| own.preferences.imbalance = Imbalance::ShipMost).has_flow().unwrap_or(is_likely);
        (self.settings.preferences.imbalance != Imbalance::ShipMost && helps()).then(|| SHIP_MOST.into())
    }

    fn looser(&self, unmet: &UnmetLimit) -> Option<String> {
        let (preferences, index) = (&self.settings.preferences, |name: &str| self.network.objective_index(name).ok());
        let name = preferences.limits.keys().find(|name| index(name) == index(&unmet.objective))?;
        let limit = if unmet.best < unmet.limit {
            rounded_down(unmet.best, DIGITS)
        } else {
            0.0 - rounded_down(-unmet.best, DIGITS)
        };
        let is_met = |outcome: &Outcome| match outcome {
            Outcome::Infeasible(Infeasibility::Limit(next)) => next.objective != unmet.objective,
            other => !matches!(other, Outcome::Infeasible(_)),
        };
        let trial = self.trial(|own| _ = own.preferences.limits.insert(name.clone(), limit));
        let flag = shell_word(&format!("{name}={limit}"));
        trial
            .verdict(is_met)
            .unwrap_or(!preferences.whole)
            .then(|| format!("--limit {flag} is the tightest that is met"))
    }

    fn reversing(&self) -> String {
        let mut flags: Vec<String> = Vec::new();
        for (role, header) in &self.amount_columns {
            let other = if role == "supply" { "demand" } else { "supply" };
            let flag = format!("--column {}", shell_word(&format!("{other}={header}")));
            flags.extend((!flags.contains(&flag)).then_some(flag));
        }
        if flags.is_empty() || !self.settings.input.supply.is_empty() {
            "here a positive supply ships, and a negative one receives".into()
        } else {
            format!("if that is what the node table means, give {}", flags.join(" "))
        }
    }
}

/// What any node of a single flow does.
struct Sides {
    may_ship: bool,
    may_receive: bool,
    must_receive: bool,
}

impl Sides {
    fn of(network: &Network) -> Self {
        let has_fixed = |sign: f64| (0..network.node_count()).any(|node| sign * network.supply(node) > 0.0);
        let supplies = || network.node_rules().filter_map(|(_, rule)| rule.supply);
        let demands = || network.node_rules().filter_map(|(_, rule)| rule.demand);
        Self {
            may_ship: has_fixed(1.0) || supplies().any(|range| range.1 > 0.0),
            may_receive: has_fixed(-1.0) || demands().any(|range| range.1 > 0.0),
            must_receive: has_fixed(-1.0) || demands().any(|range| range.0 > 0.0),
        }
    }
}

fn most_that_fits(scale: f64) -> String {
    format!("--demand-scale {scale} is the most that fits")
}
