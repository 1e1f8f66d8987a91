//! Every command and output on lanes by rule, written out or implicit, and on spooled arcs.

use flowfront::{Control, Distance, Network, Outcome, Rate, Settings, io, report};
use serde_json::Value;

use crate::support::{Desk, assert_has, assert_near};

const INPUT: &str = "--rates rates.csv --nodes places.csv";
/// Few enough lanes to be written out, and too many.
const SIZES: [usize; 2] = [10, 160];

/// Plants and shops on two parallel lines, each shop 1 from its plant. For each unit and kilometre, road costs 1 and emits
/// 3, and rail the other way round.
fn desk(count: usize) -> Desk {
    let (desk, rows) = (Desk::new(), (0..count).map(|at| format!("p{at},{at},0,2\ns{at},{at},1,-2\n")));
    desk.write("places.csv", &format!("name,x,y,supply\n{}", rows.collect::<String>()));
    desk.write("rates.csv", "from,to,mode,cost per km,co2 per km\n,,road,1,3\n,,rail,3,1\n");
    desk
}

fn numbers(list: &Value) -> Vec<f64> {
    serde_json::from_value(list.clone()).unwrap()
}

#[test]
fn the_outputs_of_a_solve_list_the_lanes_in_use() {
    for (count, lanes) in SIZES.into_iter().zip(["200", "51,200"]) {
        let (desk, total) = (desk(count), 2.0 * count as f64);
        let outputs = "--flows flows.csv --routes routes.csv --node-flows sites.csv --product-flows own.csv";
        let said = desk.run(0, &format!("solve {INPUT} --order co2 {outputs}"));
        assert_has(&said.out, &[&format!("{lanes} lanes, {count} in use, 2 objectives"), "p0 -> s0 (rail)"]);
        let rail = (0..count).map(|at| (count * count + at * count + at + 1) as f64).collect::<Vec<_>>();
        assert_eq!((desk.column("flows.csv", "flow"), &desk.column("flows.csv", "arc")), (vec![2.0; count], &rail));
        assert_eq!([desk.column("routes.csv", "arcs"), desk.column("own.csv", "arc")], [rail.clone(), rail]);
        assert_eq!(desk.column("sites.csv", "throughput"), vec![2.0; 2 * count]);

        let batch = desk.json(0, &format!("solve {INPUT} --weights 1,0 --weights 1,1 --full --flows plan.csv"));
        for (run, (values, used)) in
            [([total, 3.0 * total], count), ([2.0 * total; 2], 2 * count)].into_iter().enumerate()
        {
            let result = &batch["results"][run];
            let (flows, costs) = (numbers(&result["flows"]), numbers(&result["implicit_arcs"]["costs"]));
            let value = |k: usize| flows.iter().zip(costs.chunks(2)).map(|(flow, costs)| flow * costs[k]).sum::<f64>();
            assert_near(vec![value(0), value(1)], &values);
            assert!(flows.len() <= used && desk.column(&format!("plan-{}.csv", run + 1), "flow") == flows);
        }
    }
}

#[test]
fn a_front_and_a_payoff_table_have_the_ends_of_both_modes() {
    for count in SIZES {
        let (desk, total) = (desk(count), 2.0 * count as f64);
        assert_near(desk.json(0, &format!("payoff {INPUT}"))["ideal"].clone(), &[total; 2]);
        let said =
            desk.run(0, &format!("front {INPUT} --at 1.5 --flows half.csv --node-flows sites.csv --json --full"));
        assert_eq!(desk.column("half.csv", "flow"), vec![1.0; 2 * count]);
        let front = serde_json::from_str::<Outcome<flowfront::Front>>(&said.out).unwrap().optimal().unwrap();
        assert_near(front.points().concat(), &[total, 3.0 * total, 3.0 * total, total]);
        let (lanes, flows) = (front.implicit_arcs().unwrap(), front.flow(1).unwrap());
        assert!(flows.len() == lanes.len() && lanes.len() < 6 * count);
        assert!((0..lanes.len()).all(|arc| flows[arc] == 0.0 || lanes.arc_label(arc) == Some("rail")));
    }
}

#[test]
fn verify_reads_only_the_lanes_in_use_and_improves_on_them() {
    for count in SIZES {
        let desk = desk(count);
        desk.run(0, &format!("solve {INPUT} --flows plan.csv"));
        assert_eq!(desk.json(0, &format!("verify {INPUT} --flows plan.csv"))["status"], "nondominated");

        // The first two plants serve each other's shops.
        let rows = (0..count).map(|at| format!("p{at},s{},road,2\n", if at < 2 { 1 - at } else { at }));
        desk.write("today.csv", &format!("from,to,mode,flow\n{}", rows.collect::<String>()));
        let checked = desk.json(0, &format!("verify {INPUT} --flows today.csv --improved better.csv"));
        let cost = 2.0 * (count - 2) as f64 + 4.0 * 2f64.sqrt();
        assert_near(checked["values"].clone(), &[cost, 3.0 * cost]);
        let better = desk.json(0, &format!("verify {INPUT} --flows better.csv"));
        assert_eq!((&checked["status"], &better["status"]), (&"dominated".into(), &"nondominated".into()));
        assert_near(better["values"].clone(), &numbers(&checked["better"]["values"]));

        // The number is that of the road, as after an edit to the card.
        desk.write("edited.csv", "from,to,flow,arc,label\np0,s0,2,1,rail\n");
        assert_near(desk.json(3, &format!("verify {INPUT} --flows edited.csv"))["values"].clone(), &[6.0, 2.0]);
        desk.write("vague.csv", "from,to,flow\np0,s0,2\n");
        assert_has(&desk.run(2, &format!("verify {INPUT} --flows vague.csv")).err, &["vague.csv:2", "mode column"]);
    }
}

#[test]
fn exports_and_comparisons_write_the_lanes_out_or_say_why_not() {
    let desk = desk(160);
    desk.run(0, &format!("export dimacs {INPUT} -o all.min"));
    assert_has(&desk.read("all.min"), &["p min 320 51200\n"]);
    assert_has(&desk.run(0, &format!("export vlp {INPUT}")).out, &["p vlp min 320 51200 "]);
    let compared = desk.json(0, &format!("compare {INPUT} --objectives cost"));
    assert_near(compared["results"][1]["values"].clone(), &[320.0]);
    let desk = self::desk(2000);
    for (command, work) in [("export mps", "an export"), ("export dimacs", "an export"), ("compare", "a comparison")] {
        let said = desk.run(2, &format!("{command} {INPUT} --memory-limit 64MiB"));
        assert_has(&said.err, &[work, "all 8000000 lanes", "64 MiB"]);
    }
}

#[test]
fn a_place_out_of_reach_is_named_and_the_advice_works() {
    for count in SIZES {
        let desk = desk(count);
        desk.write("places.csv", &(desk.read("places.csv") + "Extra,0,0,2\nIsland,0,900,-2\n"));
        desk.write("rates.csv", "from,to,mode,cost per km,max km\n,,road,1,800\n,,rail,3,800\n");
        let said = desk.run(3, &format!("solve {INPUT} --report page.html"));
        assert_has(&(said.out + &said.err), &["Island", "--imbalance ship-most"]);
        assert_has(&desk.read("page.html"), &["There is no plan to show"]);
        assert_eq!(desk.json(0, &format!("solve {INPUT} --imbalance ship-most"))["unmet"][0]["node"], "Island");
    }
}

#[test]
fn the_report_has_the_lanes_that_its_plans_use() {
    for (count, command) in SIZES.into_iter().flat_map(|count| [(count, "solve"), (count, "front")]) {
        let desk = desk(count);
        desk.run(0, &format!("{command} {INPUT} --report page.html"));
        let page = desk.read("page.html");
        let start = page.find("{\"version\"").unwrap();
        let data: Value = serde_json::Deserializer::from_str(&page[start..]).into_iter().next().unwrap().unwrap();
        assert_eq!((data["arcs"]["from"].as_array().unwrap().len(), &data["allArcs"]), (2 * count, &true.into()));
        assert_eq!(data["commands"]["chosen"], "flowfront solve --nodes places.csv --rates rates.csv");
        let mut flows = vec![0.0; 2 * count];
        for point in data["points"].as_array().unwrap() {
            numbers(&point["changed"])
                .into_iter()
                .zip(numbers(&point["flows"]))
                .for_each(|(arc, flow)| flows[arc as usize] = flow);
            let cost = |(arc, flow): (usize, &f64)| flow * if data["arcs"]["label"][arc] == "road" { 1.0 } else { 3.0 };
            assert_near(vec![flows.iter().enumerate().map(cost).sum::<f64>()], &numbers(&point["values"])[..1]);
        }
    }
}

#[test]
fn spooled_arcs_keep_their_numbers_in_the_file() {
    let desk = Desk::new();
    desk.write("spooled.min", "p min 2 3\nn 1 9\nn 2 -9\na 1 2 0 9 9 9\na 1 2 0 9 1 1\na 1 2 2 9 5 5\n");
    let input = "spooled.min --set sifting.spool=true";
    let solved = desk.json(0, &format!("solve {input} --full --flows plan.csv"));
    assert_eq!([desk.column("plan.csv", "arc"), desk.column("plan.csv", "flow")], [[3.0, 2.0], [2.0, 7.0]]);
    assert_eq!([numbers(&solved["implicit_arcs"]["numbers"]), numbers(&solved["flows"])], [[2.0, 1.0], [2.0, 7.0]]);
    let front = desk.json(0, &format!("front {input} --full"));
    assert_eq!(front["flows"]["implicit_arcs"], solved["implicit_arcs"]);
    desk.write("in-order.csv", "from,to,flow\n1,2,0\n1,2,7\n1,2,2\n");
    for plan in ["plan.csv", "in-order.csv"] {
        assert_near(desk.json(0, &format!("verify {input} --flows {plan}"))["values"].clone(), &[17.0; 2]);
    }
}

#[test]
fn the_library_takes_a_result_with_the_network_that_it_came_from() {
    let mut narrow = Rate::new([0], [1, 2], [1.0]);
    (narrow.capacity, narrow.mode) = (Some(1.0), "rail".into());
    let nodes = Network::from_arrays(["cost"], vec![4.0, -2.0, -2.0], vec![], vec![], vec![]).unwrap();
    let rates = [narrow, Rate::new([0], [1, 2], [2.0])];
    let network = nodes.with_lanes(vec![0.0, 1.0, 2.0], 1, Distance::Straight, rates).unwrap();
    let (settings, control) = (Settings::default(), Control::new());
    let outcome = flowfront::solve(&network, &settings).unwrap();
    let solution = outcome.result().unwrap();
    let held = network.holding(&solution.implicit_arcs).unwrap();
    for network in [&network, &held] {
        assert_has(&report::solution_text(network, &outcome), &["4 lanes, 4 in use", "1 -> 3 (rail)"]);
        assert_has(&report::solution_text(network, &outcome.clone().map(|own| own.summary())), &["1 -> 3"]);
        assert_has(&report::solution_page("", network, &outcome, &settings, &control), &["\"to\":[1,2,1,2]"]);
        let (mut program, mut dimacs) = (Vec::new(), Vec::new());
        flowfront::export_vlp(network, &settings, &control, &mut program).unwrap();
        io::write_dimacs(network, &mut dimacs).unwrap();
        assert_has(&String::from_utf8([program, dimacs].concat()).unwrap(), &["p vlp min 3 4 ", "a 1 3 0 inf 4\n"]);
    }
    assert_has(&io::write_flows(&network, &solution.flows, Vec::new()).unwrap_err().to_string(), &["holding"]);
    assert_eq!(flowfront::node_flows(&held, &solution.flows)[0].shipment, 4.0);
    assert_eq!(flowfront::decompose(&held, &solution.flows).routes().count(), 4);
}
