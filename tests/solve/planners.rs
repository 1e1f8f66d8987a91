//! A random model with node rules, written in any accepted form, has the optimum of an LP that is built without flowfront.

use std::fmt::Write;

use fastrand::Rng;
use flowfront::io::{self, ReadOptions};
use flowfront::{Network, NodeRule, Outcome};
use microlp::{ComparisonOp, OptimizationDirection, Problem};
use rust_xlsxwriter::Workbook;

use crate::common::*;

#[derive(Clone, Debug, Default)]
struct Site {
    supply: f64,
    capacity: Option<f64>,
    costs: [f64; 2],
    ships: Option<(f64, f64)>,
    receives: Option<(f64, f64)>,
    penalty: Option<f64>,
}

/// From, to, capacity and costs.
type Lane = (usize, usize, Option<f64>, [f64; 2]);

#[derive(Debug)]
struct Model {
    sites: Vec<Site>,
    /// At most one for each pair of sites.
    lanes: Vec<Lane>,
}

fn model(random: &mut Rng) -> Model {
    let mut draw = |range: std::ops::Range<i32>| f64::from(random.i32(range));
    let count = draw(3..8) as usize;
    let mut sites = vec![Site::default(); count];
    for (at, site) in sites.iter_mut().enumerate() {
        let least = draw(-4..5).max(0.0);
        let range = (least, if draw(0..5) == 0.0 { OPEN } else { least + draw(1..25) });
        match if at < 2 { 2 * at as i32 + draw(0..2) as i32 } else { draw(0..7) as i32 } {
            0 => site.ships = Some(range),
            1 => site.supply = draw(1..9),
            2 => site.receives = Some(range),
            3 | 4 => site.supply = -draw(1..9),
            _ => site.supply = 0.0,
        }
        site.capacity = (draw(0..3) == 0.0).then(|| draw(0..25));
        site.costs = if draw(0..2) == 0.0 { [draw(-1..5), draw(0..9) / 2.0] } else { [0.0; 2] };
        site.penalty = (draw(0..4) == 0.0).then(|| draw(0..15));
    }
    let pairs = (0..count).flat_map(|from| (0..count).map(move |to| (from, to))).filter(|(from, to)| from != to);
    let lane = |(from, to)| {
        (to == from + 1 || draw(0..2) == 0.0)
            .then(|| (from, to, (draw(0..2) == 0.0).then(|| draw(1..15)), [draw(-1..9), draw(0..9)]))
    };
    Model { lanes: pairs.filter_map(lane).collect(), sites }
}

/// The least weighted sum, straight from the meaning of each rule.
fn least(model: &Model, weights: [f64; 2]) -> Result<f64, microlp::Error> {
    let priced = |costs: [f64; 2]| weights[0] * costs[0] + weights[1] * costs[1];
    let needs = |site: &Site| site.receives.unwrap_or((site.supply.min(0.0).abs(), site.supply.min(0.0).abs()));
    let supplies_are_limits = model.sites.iter().any(|site| site.penalty.is_some() && needs(site).0 > 0.0);
    let mut lp = Problem::new(OptimizationDirection::Minimize);
    let flows: Vec<_> =
        model.lanes.iter().map(|lane| lp.add_var(priced(lane.3), (0.0, lane.2.unwrap_or(OPEN)))).collect();
    for (at, site) in model.sites.iter().enumerate() {
        let fixed = site.supply.max(0.0);
        let ships = lp.add_var(0.0, site.ships.unwrap_or((if supplies_are_limits { 0.0 } else { fixed }, fixed)));
        let receives = lp.add_var(0.0, (0.0, needs(site).1));
        let short = lp.add_var(weights[0] * site.penalty.unwrap_or(0.0), (0.0, site.penalty.map_or(0.0, |_| OPEN)));
        let through = lp.add_var(priced(site.costs), (0.0, site.capacity.unwrap_or(OPEN)));
        let of = |end: fn(&Lane) -> usize| {
            model.lanes.iter().zip(&flows).filter(move |(lane, _)| end(lane) == at).map(|(_, &flow)| (flow, 1.0))
        };
        lp.add_constraint(of(|lane| lane.1).chain([(ships, 1.0), (through, -1.0)]), ComparisonOp::Eq, 0.0);
        lp.add_constraint(of(|lane| lane.0).chain([(receives, 1.0), (through, -1.0)]), ComparisonOp::Eq, 0.0);
        lp.add_constraint([(receives, 1.0), (short, 1.0)], ComparisonOp::Ge, needs(site).0);
    }
    Ok(lp.solve()?.into_solution().unwrap().objective())
}

fn name(site: usize) -> String {
    format!("Site {}", char::from(b'A' + site as u8))
}

fn built(model: &Model) -> Network {
    let mut builder = Network::builder(["cost", "co2"]);
    for (at, site) in model.sites.iter().enumerate() {
        let mut rule =
            NodeRule::new().costs(site.costs).shortage_penalty(site.penalty.map_or(vec![], |price| vec![price, 0.0]));
        (rule.capacity, rule.supply, rule.demand) = (site.capacity, site.ships, site.receives);
        builder.node(&name(at), site.supply).rule(&name(at), rule);
    }
    for &(from, to, capacity, costs) in &model.lanes {
        builder.arc(&name(from), &name(to), 0.0, capacity.unwrap_or(OPEN), &costs);
    }
    builder.build().unwrap()
}

fn cell(value: Option<f64>) -> String {
    value.map_or_else(String::new, |value| value.to_string())
}

/// The lanes as one list or as three matrices, each with its name.
fn lane_tables(model: &Model, random: &mut Rng) -> Vec<(&'static str, String)> {
    if random.bool() {
        let (header, none) =
            random.choice([("from,to,capacity,cost,co2", ""), ("i,j,u_ij,Cost (EUR),CO2 (kg)", "-1")]).unwrap();
        let mut table = format!("{header}\n");
        for &(from, to, capacity, [cost, co2]) in &model.lanes {
            let capacity = capacity.map_or(none.into(), |capacity| capacity.to_string());
            writeln!(table, "{},{},{capacity},{cost},{co2}", name(from), name(to)).unwrap();
        }
        return vec![("lanes", table)];
    }
    let matrix = |(k, title)| {
        let mut order: Vec<usize> = (0..model.sites.len()).collect();
        random.shuffle(&mut order);
        let mut table = order.iter().map(|&to| format!(",{}", name(to))).collect::<String>() + "\n";
        for &from in order.iter().rev() {
            let lane = |to| model.lanes.iter().find(|lane| (lane.0, lane.1) == (from, to));
            let cells = order.iter().map(|&to| cell(lane(to).and_then(|lane| lane.3.get(k).copied().or(lane.2))));
            writeln!(table, "{},{}", name(from), cells.collect::<Vec<_>>().join(",")).unwrap();
        }
        (title, table)
    };
    ["cost", "co2", "capacity"].into_iter().enumerate().map(matrix).collect()
}

/// The sites in one table or two.
fn site_tables(model: &Model, random: &mut Rng) -> Vec<(&'static str, String)> {
    let headers = [
        "node,supply,capacity,handling cost,co2,min supply,max supply,min demand,max demand,shortage penalty",
        ",Demand,Max Throughput,Cost,Handling CO2,supply_min,supply_max,MinDemand,MaxDemand,Unmet demand cost",
    ];
    let split = if random.bool() { model.sites.len() } else { 2 };
    let table = |(title, sites): (&'static str, std::ops::Range<usize>)| {
        let (header, sign) = random.choice([(headers[0], 1.0), (headers[1], -1.0)]).unwrap();
        let mut table = format!("{header}\n");
        for (at, site) in sites.map(|at| (at, &model.sites[at])) {
            let ranges =
                [site.ships, site.receives].map(|range| [range.map(|range| range.0), range.map(|range| range.1)]);
            let cells = [Some(sign * site.supply + 0.0), site.capacity, Some(site.costs[0]), Some(site.costs[1])];
            let cells = cells.into_iter().chain(ranges.into_iter().flatten()).chain([site.penalty]);
            writeln!(table, "{},{}", name(at), cells.map(cell).collect::<Vec<_>>().join(",")).unwrap();
        }
        (title, table)
    };
    [("plants", 0..split), ("markets", split..model.sites.len())]
        .into_iter()
        .filter(|part| !part.1.is_empty())
        .map(table)
        .collect()
}

fn written(model: &Model, random: &mut Rng) -> Network {
    let (lanes, sites) = (lane_tables(model, random), site_tables(model, random));
    if random.usize(..3) == 0 {
        let mut workbook = Workbook::new();
        for (title, table) in lanes.iter().chain(&sites) {
            let sheet = workbook.add_worksheet().set_name(*title).unwrap();
            for (row, line) in (0..).zip(table.lines()) {
                for (column, cell) in (0..).zip(line.split(',')) {
                    match cell.parse::<f64>() {
                        Ok(number) if number.is_finite() => sheet.write(row, column, number).unwrap(),
                        _ => sheet.write(row, column, cell).unwrap(),
                    };
                }
            }
        }
        return io::read_from(
            &workbook.save_to_buffer().unwrap()[..],
            "plan.xlsx",
            &ReadOptions::default().no_arc("none"),
        )
        .unwrap()
        .network;
    }
    let (folder, is_german) = (tempfile::tempdir().unwrap(), random.bool());
    let save = |(title, table): &(&str, String)| {
        let path = folder.path().join(format!("{title}.csv"));
        std::fs::write(&path, if is_german { table.replace(',', ";").replace('.', ",") } else { table.clone() })
            .unwrap();
        path
    };
    let mut options = ReadOptions::default().no_arc("none");
    (options.gr, options.more_nodes) = (lanes[1..].iter().map(save).collect(), sites.iter().map(save).collect());
    io::read(save(&lanes[0]), &options).unwrap().network
}

fn exported(network: &Network) -> Network {
    let mut text = Vec::new();
    io::write_finite_dimacs(network, &mut text).unwrap();
    io::read_from(&text[..], "plan.min", &ReadOptions::default()).unwrap().network
}

#[test]
fn every_form_has_the_optimum_of_an_independent_program() {
    let mut optimal = 0;
    for seed in 0..400 {
        let random = &mut Rng::with_seed(seed);
        let model = model(random);
        let (direct, read) = (built(&model), written(&model, random));
        assert_eq!(read.warnings(), [""; 0], "seed {seed}");
        let stored = serde_json::from_str(&serde_json::to_string(&direct).unwrap()).unwrap();
        let expected = least(&model, [1.0, 0.0]).and(least(&model, [0.0, 1.0])).and(least(&model, [0.75, 0.25]));
        for network in [exported(&direct), stored, read] {
            match (outcome(&network, "method = weighted-sum; weights = 3,1; normalize = none"), &expected) {
                (Outcome::Optimal(found), &Ok(value)) => {
                    assert_close(&[0.75 * found.values[0] + 0.25 * found.values[1]], &[value], 1e-7);
                    let compromise = optimum(&network, "");
                    let checked =
                        flowfront::verify(&network, &compromise.flows, &settings(""), &flowfront::Control::new())
                            .unwrap();
                    assert!(
                        matches!(checked.dominance, flowfront::Dominance::Nondominated),
                        "seed {seed}: {checked:?}"
                    );
                    assert_close(&checked.values, &compromise.values, 1e-6);
                    optimal += 1;
                }
                (Outcome::Infeasible(_), Err(microlp::Error::Infeasible))
                | (Outcome::Unbounded(_), Err(microlp::Error::Unbounded)) => {}
                (found, _) => panic!("seed {seed}: {found:?}, but the LP gives {expected:?} for {model:?}"),
            }
        }
    }
    assert!(optimal > 400, "only {optimal} runs had an optimum");
}
