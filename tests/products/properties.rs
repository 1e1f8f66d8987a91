//! Seeded models against the program built from the manual's words. tests/mixed has the values of every kind of run.

use fastrand::Rng;
use flowfront::{Infeasibility, Network, NodeRule, Outcome, Routing, solve};

use crate::common::awkward::for_seeds;
use crate::common::oracle::{Oracle, dot};
use crate::common::random::{Draw, Instance, instance};
use crate::common::settings;

/// An instance with products, in lots of 1.
fn drawn(rng: &mut Rng, is_whole: bool) -> Instance {
    let fits =
        |own: &Instance| !own.network.products().is_empty() && own.lot == 1.0 && own.preferences.whole == is_whole;
    std::iter::repeat_with(|| instance(&mut Draw::new(rng.fork()))).find(fits).unwrap()
}

/// Every trip, supply and demand, and their ranges, multiplied by `share`.
fn scaled(network: &Network, share: f64) -> Network {
    let scale = |rule: &mut NodeRule| {
        for range in rule.supply.iter_mut().chain(&mut rule.demand) {
            *range = (share * range.0, share * range.1);
        }
    };
    let mut shared: Vec<_> = network.node_rules().map(|(node, rule)| (node, rule.clone())).collect();
    shared.iter_mut().for_each(|(_, rule)| scale(rule));
    let mut products = network.products().to_vec();
    for product in &mut products {
        product.rules.values_mut().for_each(scale);
        let trips = product.trips.iter_mut().map(|trip| &mut trip.2);
        product.supplies.values_mut().chain(trips).for_each(|amount| *amount *= share);
    }
    network.clone().with_node_rules(shared).unwrap().with_products(products).unwrap()
}

#[test]
fn an_overload_names_the_largest_share_that_fits() {
    let overloads = std::cell::Cell::new(0);
    for_seeds(400, |rng| {
        let (Instance { network, preferences, .. }, mut settings) = (drawn(rng, false), settings(""));
        settings.preferences = preferences;
        let Outcome::Infeasible(Infeasibility::Overload(overload)) = solve(&network, &settings).unwrap() else {
            return;
        };
        let fits = |share| Oracle::with(&scaled(&network, share), &settings.preferences).status() == "optimal";
        assert!(!fits(overload.share + 1e-4), "more than {} fits", overload.share);
        // Below a share that lower bounds allow, less need not fit.
        let own = network.products().iter().flat_map(|product| product.rules.values());
        let has_lower = (0..network.arc_count()).any(|arc| network.bounds(arc).0 > 0.0)
            || network.node_rules().map(|(_, rule)| rule).chain(own).any(|rule| rule.min_throughput.is_some());
        assert!(overload.share == 0.0 || has_lower || fits(overload.share), "{} does not fit", overload.share);
        overloads.set(overloads.get() + 1);
    });
    assert!(overloads.get() >= 20, "{overloads:?}");
}

#[test]
fn whole_flows_searched_to_the_end_have_the_integer_optimum() {
    for_seeds(150, |rng| {
        let Instance { network, preferences, .. } = drawn(rng, true);
        let mut settings = settings("whole = true; whole_gap = 0; method = weighted-sum; normalize = none");
        (settings.preferences.imbalance, settings.preferences.maximize) = (preferences.imbalance, preferences.maximize);
        settings.run.time_limit = Some(10.0);
        let (oracle, outcome) = (Oracle::with(&network, &settings.preferences), solve(&network, &settings).unwrap());
        assert_eq!(outcome.status(), oracle.status(), "{:?}", outcome.message());
        let Outcome::Optimal(found) = outcome else { return };
        assert!(found.routing.iter().flat_map(Routing::routes).all(|route| route.flow.fract() == 0.0));
        let excess = dot(&found.weights, &oracle.signed(&found.values)) - oracle.minimum(&found.weights, &[]);
        assert!(excess.abs() <= 1e-7 && found.scalarized - found.bound.unwrap() <= 1e-6, "{excess}");
    });
}
