//! What to try when there is no answer.

use flowfront::io::Format;
use flowfront::settings::{Imbalance, Preferences};
use flowfront::{Cut, CutSide, Infeasibility, NegativeCycle, Network, Outcome, StopReason};

use crate::job::Job;

const KEEP_SURPLUS: &str = "--imbalance keep-surplus meets all demand, and leaves the supply that is not needed";

impl Job {
    /// Notes the flags that are likeliest to lead from this outcome to the answer.
    pub fn advise<T>(&mut self, outcome: &Outcome<T>) {
        let advice = match outcome {
            Outcome::Infeasible(Infeasibility::Cut(cut) | Infeasibility::Unbalanced(cut)) => self.on_cut(cut),
            Outcome::Infeasible(Infeasibility::Overload(overload)) => {
                let scale = overload.share * self.settings.input.demand_scale.unwrap_or(1.0);
                let scaled =
                    (scale > 0.0).then(|| format!("--demand-scale {} is the most that fits", rounded_down(scale)));
                scaled.into_iter().chain(self.ship_most()).collect()
            }
            Outcome::Infeasible(Infeasibility::Product(product)) if product.supply > product.demand => {
                vec![KEEP_SURPLUS.into()]
            }
            Outcome::Infeasible(Infeasibility::Product(_) | Infeasibility::Unreachable(_)) => {
                Vec::from_iter(self.ship_most())
            }
            Outcome::Stopped { reason: StopReason::Rounding, best: Some(_) } => {
                vec!["a larger --gap accepts this plan, and with --time-limit the search goes on for that long".into()]
            }
            Outcome::Stopped { reason: StopReason::Memory, .. } if self.settings.preferences.whole => {
                vec!["a larger --gap needs less memory, and so does a front with --points or --tolerance".into()]
            }
            Outcome::Unbounded(cycle)
                if cycle.offset_by.is_empty() && worsens_a_limit(&self.network, cycle, &self.settings.preferences) =>
            {
                vec!["limits play no part in the ideal point; --order, or --normalize none with --reference, does without it".into()]
            }
            _ => Vec::new(),
        };
        self.note(advice);
    }

    fn on_cut(&self, cut: &Cut) -> Vec<String> {
        let (mut advice, imbalance) = (Vec::new(), self.settings.preferences.imbalance);
        let is_capacity = !cut.arcs.is_empty() && cut.capacity > 0.0;
        if self.format == Format::Tntp && !self.settings.input.ignore_capacity && is_capacity {
            advice.push(
                "TNTP capacities are often per lane, or placeholders; --ignore-capacity does without them".into(),
            );
        } else if cut.fits_reversed {
            return vec![format!("the supplies would fit with their signs reversed: {}", self.reversing())];
        }
        if imbalance == Imbalance::Refuse && cut.side == CutSide::Ship && cut.arcs.is_empty() && cut.demand > 0.0 {
            advice.push(KEEP_SURPLUS.into());
        }
        advice.extend(self.ship_most());
        advice
    }

    fn ship_most(&self) -> Option<String> {
        let advice = "--imbalance ship-most ships as much as possible, and says what is unmet where";
        (self.settings.preferences.imbalance != Imbalance::ShipMost).then(|| advice.into())
    }

    fn reversing(&self) -> String {
        let mut flags: Vec<String> = Vec::new();
        for (role, header) in &self.amount_columns {
            let other = if role == "supply" { "demand" } else { "supply" };
            let is_plain = header.chars().all(|letter| letter.is_alphanumeric() || "_-.".contains(letter));
            let flag =
                if is_plain { format!("--column {other}={header}") } else { format!("--column \"{other}={header}\"") };
            flags.extend((!flags.contains(&flag)).then_some(flag));
        }
        if flags.is_empty() || !self.settings.input.supply.is_empty() {
            "here a positive supply ships, and a negative one receives".into()
        } else {
            format!("if that is what the node table means, give {}", flags.join(" "))
        }
    }
}

/// Such a cycle is evidence only against the ideal point.
fn worsens_a_limit(network: &Network, cycle: &NegativeCycle, preferences: &Preferences) -> bool {
    let index = |name: &String| network.objective_index(name).ok();
    preferences.limits.keys().filter_map(index).any(|objective| {
        let change: f64 = cycle.arcs.iter().map(|&arc| network.cost(arc, objective)).sum();
        if preferences.maximize.iter().filter_map(index).any(|other| other == objective) {
            change < 0.0
        } else {
            change > 0.0
        }
    })
}

/// To six digits.
fn rounded_down(value: f64) -> f64 {
    let scale = 10f64.powi(5 - value.log10().floor() as i32);
    (value * (1.0 + 1e-12) * scale).floor() / scale
}
