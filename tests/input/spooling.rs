//! Spooled arcs, written out, are those of the ordinary network.

use flowfront::generate::{Family, family};
use flowfront::io::{Spooling, read, write_dimacs};
use flowfront::{Control, Settings};

use crate::parquet::parquet;
use crate::*;

/// Enough for several blocks, and for a table to be streamed.
const ROWS: usize = 60_000;
/// Holds neither a solve of that many arcs, nor their table.
const TIGHT: u64 = 3 << 20;

type Listed = ((usize, usize), (f64, f64), Vec<u64>, Option<String>);

/// The arcs, those with a lower bound first.
fn listed(network: &Network) -> Vec<Listed> {
    let costs = |arc| (0..network.objectives().len()).map(|k| network.cost(arc, k).to_bits()).collect();
    let arc = |arc| (network.ends(arc), network.bounds(arc), costs(arc), network.arc_label(arc).map(String::from));
    let mut arcs: Vec<Listed> = (0..network.arc_count()).map(arc).collect();
    arcs.sort_by_key(|arc| arc.1.0 == 0.0);
    arcs
}

/// Asserts that the second was spooled, and is otherwise the first in its network and in all that is said of it.
#[track_caller]
fn assert_same(ordinary: &Loaded, mut spooled: Loaded) {
    let note = spooled.notes.iter().position(|note| note.contains("arcs are spooled")).expect("a note says so");
    assert!(spooled.notes.remove(note).contains(&format!("The {} arcs", ordinary.network.arc_count())));
    assert_eq!((&spooled.notes, spooled.network.warnings()), (&ordinary.notes, ordinary.network.warnings()));
    let arcs = listed(&ordinary.network);
    let bounded = arcs.iter().filter(|arc| arc.1.0 != 0.0).count();
    assert_eq!(spooled.network.arc_count(), bounded);
    let written = spooled.network.written_out().unwrap();
    assert!(listed(&written) == arcs, "the arcs differ");
    assert!(bounded > 0 || written == ordinary.network, "the nodes differ");
}

/// Reads the first file both ways. The options may name the others. Gives the ordinary one.
#[track_caller]
fn alike(files: &[(&str, &str)], options: impl Fn(&[PathBuf]) -> ReadOptions) -> Loaded {
    let folder = Folder::new();
    let paths: Vec<PathBuf> = files.iter().map(|(name, text)| folder.file(name, text)).collect();
    let ordinary = read(&paths[0], &options(&paths)).unwrap();
    assert_same(&ordinary, read(&paths[0], &options(&paths).spooling(Spooling::Always)).unwrap());
    ordinary
}

fn table(header: &str, rows: usize, row: impl Fn(usize) -> String) -> String {
    format!("{header}\n{}", (0..rows).map(|at| row(at) + "\n").collect::<String>())
}

/// Its columns change their kind from block to block.
fn lanes_table() -> String {
    table("from,to,lower,capacity,cost,time,mode", ROWS, |at| {
        let lower = usize::from(at % 20_011 == 17_000);
        let capacity = if at % 3 == 0 || at > 50_000 { String::new() } else { (1 + at % 700).to_string() };
        let time = [at as f64 / 7.0, at as f64 * 1e3, -0.25 * at as f64, 4.0][at >> 14];
        let mode = if (16_000..40_000).contains(&at) { "" } else { ["rail", "", "Fähre"][at % 3] };
        format!("Plant {},Shop {},{lower},{capacity},{}.{:02},{time},{mode}", at / 300, at % 300, at % 91, at % 97)
    })
}

fn dimacs(kind: Family, arcs: usize) -> String {
    let mut text = Vec::new();
    write_dimacs(&family(kind, arcs, 2, 1).unwrap(), &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn tight() -> ReadOptions {
    defaults().spooling(Spooling::Auto).memory_limit(TIGHT)
}

#[test]
fn each_format_is_spooled_from_a_file_from_gzip_and_from_a_stream() {
    let (lanes, folder) = (lanes_table(), Folder::new());
    let files =
        [("t.min", dimacs(Family::Dense, ROWS).into()), ("t.parquet", parquet(&lanes)), ("t.csv", lanes.into())];
    for (name, bytes) in files {
        let ordinary = read(folder.file(name, &bytes), &defaults()).unwrap();
        for bytes in [gzip(&bytes), bytes] {
            let path = folder.file(name, &bytes);
            for options in [tight(), defaults().spooling(Spooling::Always)] {
                assert_same(&ordinary, read(&path, &options).unwrap());
                assert_same(&ordinary, load(path.to_str().unwrap(), &bytes, &options).unwrap());
            }
        }
    }
}

#[test]
fn arcs_stay_in_memory_wherever_they_can_be_solved_there() {
    let (text, folder) = (dimacs(Family::Dense, 20_000), Folder::new());
    let mut settings = Settings::default();
    settings.run.threads = 1;
    settings.input.network = vec![folder.file("t.min", &text)];
    let ordinary = network("t.min", &text);
    let is_held = |settings: &mut Settings, limit: u64| {
        settings.run.memory_limit = Some(flowfront::settings::MemorySize::from_bytes(limit));
        settings.read_network(&Control::new()).unwrap().network == ordinary
    };
    settings.sifting.enabled = Some(false);
    assert!(is_held(&mut settings, TIGHT));
    let Err(Error::Memory { needed, .. }) = flowfront::solve(&ordinary, &settings) else { panic!("it does not fit") };
    settings.sifting.enabled = None;
    // A reader cannot know how well the capacities and costs will pack, in the network and in its presolved copy.
    assert!(is_held(&mut settings, needed + 64 * 20_000) && !is_held(&mut settings, needed - (1 << 16)));
    settings.sifting.spool = Some(false);
    assert!(is_held(&mut settings, TIGHT));

    // Arcs with a lower bound would be held all the same.
    assert_eq!(load("t.min", text.replace(" 0 inf", " -1 inf"), &tight()).unwrap().notes, [""; 0]);
    // These can be held, and the nodes leave no room for sifting.
    let options = tight().memory_limit((14 << 20) + 1_500_000);
    assert_eq!(load("t.min", dimacs(Family::Transport, 40_000), &options).unwrap().network.arc_count(), 40_000);
    // With few arcs to a node, sifting would take more.
    assert_eq!(load("t.min", dimacs(Family::Grid, 20_000), &tight()).unwrap().network.implicit_arc_count(), 0);
}

#[test]
fn the_arcs_that_remain_decide() {
    let text = table("from,to,cost,time", 2 * ROWS, |at| format!("P{},S{},{},7", at / 400, at % 400, at.min(900)));
    let (folder, limit) = (Folder::new(), 18 << 20);
    let (path, options) = (folder.file("t.csv", &text), tight().memory_limit(limit));
    assert_eq!(read(&path, &options).unwrap().network.implicit_arc_count(), 2 * ROWS as u64);
    let few = read(&path, &options.clone().no_arc("900")).unwrap().network;
    assert_eq!((few.arc_count(), &few), (900, &read(&path, &defaults().no_arc("900")).unwrap().network));

    let text = dimacs(Family::Dense, 22_500);
    assert_eq!(load("t.min", &text, &options).unwrap().network.arc_count(), 22_500);
    assert_eq!(load("t.min", &text, &options.two_way(true)).unwrap().network.implicit_arc_count(), 45_000);
}

#[test]
fn options_change_spooled_arcs_alike() {
    let lanes = lanes_table();
    let free = table("from,to,capacity,cost,two-way,mode", ROWS, |at| {
        let cost = if at % 9 == 0 || (16_000..33_000).contains(&at) { -1 } else { at as i64 % 50 };
        format!("Plant {},Shop {},{},{cost},{},m{}", at / 300, at % 300, at % 8, ["yes", "", "no"][at % 3], at % 2)
    });
    alike(&[("t.csv", &lanes)], |_| defaults().objectives(["time"]).ignore_capacity(true));
    alike(&[("t.csv", &lanes)], |_| defaults().no_arc("4"));
    assert_noted(alike(&[("t.csv", &free)], |_| defaults()).network.warnings(), "--no-arc=-1");
    alike(&[("t.csv", &free)], |_| defaults().two_way(true));
    let streamed = alike(&[("t.csv", &free)], |_| defaults().no_arc("-1")).network;
    assert!(streamed == load("t.csv", &free, &defaults().no_arc("-1")).unwrap().network);
    let grid = dimacs(Family::Grid, 20_000);
    alike(&[("t.min", &grid)], |_| defaults().objectives(["cost2", "cost1"]).two_way(true).ignore_capacity(true));
    assert_refused(load("t.csv", &lanes, &tight().two_way(true)), &["\"Plant 56\" to \"Shop 200\" has a lower bound"]);
    let marked = "from,to,cost\nA,B,9\n";
    assert_refused(load("t.csv", marked, &defaults().spooling(Spooling::Always).no_arc("9")), &["leaves no arc"]);
}

#[test]
fn every_kind_of_network_can_be_spooled() {
    let flow = "p max 3 3\na 1 2 5\na 2 3 4\na 3 1 -1\nn 1 s\nn 3 t\n";
    assert_eq!(costs(&alike(&[("t.max", flow)], |_| defaults().two_way(true)).network, 0), [1., -1., 0., 0., -1., 1.]);
    alike(&[("t.asn", "p asn 4 2\nn 1\nn 2\na 1 3 7\na 2 4 8\n")], |_| defaults());
    alike(&[("km.gr", "p sp 2 1\na 1 2 7\n"), ("min.gr", "p sp 2 1\na 1 2 3\n")], |paths| defaults().gr(&paths[1]));
    let roads = "<NUMBER OF LINKS> 2\n~ init_node term_node capacity length free_flow_time\n1 2 9 1 inf\n2 3 9 1 2\n";
    assert_eq!(capacities(&alike(&[("t.tntp", roads)], |_| defaults().ignore_capacity(true)).network), [0.0, INF]);
    let matrix = alike(&[("t.csv", ",A,B,C\nA,0,2,9999\nB,3,0,1\nC,4,1,0\n")], |_| defaults().supply("A", 1.0));
    assert_eq!(matrix.network.arc_count(), 6);
    assert_noted(matrix.network.warnings(), "--no-arc=9999");
    alike(&[("t.csv", "from,to,cost,reverse_cost\nA,B,1,2\nB,C,3,-1\n")], |_| defaults());
}

#[test]
fn nodes_are_judged_by_their_spooled_arcs() {
    let with_nodes = |arcs, nodes| alike(&[("t.csv", arcs), ("n.csv", nodes)], |paths| defaults().nodes(&paths[1]));
    let arcs = "from,to,cost\nMill,Depot,2\nDepot,Shop,3\nMill,depot,1\n";
    let loaded = with_nodes(arcs, "node,capacity,demand,cost\nMill,9,,\nDepot,5,,900\nShop,,4,\n");
    assert_noted(&loaded.notes, "No arc enters \"Mill\"");
    assert_noted(loaded.network.warnings(), "no flow can pass \"depot\"");
    assert_noted(loaded.network.warnings(), "may be paid once");
    let twins = with_nodes("from,to,cost\nA,A,2\nA,B,3\nB,A,1\n", "node,supply,demand\nA,5,2\nB,1,4\n");
    assert_eq!(lanes(&twins.network), ["A (from)>A (to)", "A (from)>B (to)", "B (from)>A (to)"]);
}

#[test]
fn a_rate_card_adds_its_lanes_and_objectives_to_spooled_arcs() {
    let folder = Folder::new();
    let nodes = "node,x,y,capacity,demand\nMill,0,0,9,\nDepot,3,4,8,\nShop,3,5,,2\n";
    let rates = "from,to,cost per km,co2 per km\nDepot,Shop,2,7\n";
    let options = defaults().nodes(folder.file("n.csv", nodes)).rates(folder.file("r.csv", rates));
    let with = |spooling| load("t.csv", "from,to,cost\nMill,Depot,4\n", &options.clone().spooling(spooling)).unwrap();
    let (ordinary, spooled) = (with(Spooling::Never).network, with(Spooling::Always).network);
    assert_eq!((spooled.implicit_arc_count(), spooled.warnings()), (2, ordinary.warnings()));
    assert!(spooled.node_rules().eq(ordinary.node_rules()));
    assert_eq!(listed(&spooled.written_out().unwrap()), listed(&ordinary));
    assert_eq!(costs(&ordinary, 1), [0.0, 7.0]);
}

#[test]
fn tiers_join_alike() {
    let tier = |header, from: &str, to: &str, first: usize| {
        table(header, ROWS, |at| format!("{from} {},{to} {},{}.5", (first + at) / 300, at % 300, at % 50))
    };
    let files = [
        ("in.csv", &tier("from,to,inbound cost", "Plant", "Depot", 0)[..]),
        ("out.csv", &tier("from,to,outbound cost", "Depot", "Shop", 0)),
        ("again.csv", &tier("from,to,cost", "Plant", "Depot", 30_000)),
        ("few.csv", "from,to,cost,co2,two-way\nShop 1,Shop 2,1,2,yes\n7,7,1,1,no\n"),
    ];
    let folder = Folder::new();
    let paths = files.map(|(name, text)| folder.file(name, text));
    let with = |options: ReadOptions| read(&paths[0], &paths[1..].iter().fold(options, ReadOptions::gr)).unwrap();
    let ordinary = with(defaults());
    assert_noted(ordinary.network.warnings(), "the lane from \"Plant 100\" to \"Depot 0\" is in");
    assert_noted(ordinary.network.warnings(), "a lane leads from 7 to 7");
    assert_same(&ordinary, with(tight()));
}

#[test]
fn what_needs_the_arcs_in_memory_is_refused_by_name() {
    let (folder, always) = (Folder::new(), || defaults().spooling(Spooling::Always));
    let (arcs, trips) =
        ("from,to,cost\nA,B,1\nB,A,1\n", folder.file("trips.csv", "origin,destination,trips\nA,B,1\nB,A,2\n"));
    assert_refused(load("t.csv", arcs, &always().trips(&trips)), &["products and trips need", "sifting.spool"]);
    assert_eq!(supplies(&load("t.csv", arcs, &always().trips(&trips).origin("B")).unwrap().network), [-2.0, 2.0]);
    assert_refused(load("t.csv", arcs, &always().product_costs(&trips)), &["--product-costs needs"]);
    let roads =
        "<NUMBER OF LINKS> 1\n<FIRST THRU NODE> 2\n~ init_node term_node capacity length free_flow_time\n1 2 9 1 1\n";
    assert_refused(load("t.tntp", roads, &always()), &["FIRST THRU NODE"]);

    let nodes = folder.file("n.csv", "node,product,supply\n1,oil,1\n300,oil,-1\n2,gas,1\n300,gas,-1\n");
    let (text, options) = (dimacs(Family::Dense, ROWS).replace("\nn ", "\nc "), tight().nodes(nodes));
    assert_eq!(load("t.min", &text, &options).unwrap().network.products().len(), 2);
    assert_refused(
        load("t.min", &text, &options.memory_limit(1 << 20)),
        &["products and trips need", "--memory-limit"],
    );
}

#[test]
fn a_table_too_large_to_hold_has_its_obstacle_named() {
    let (lanes, folder) = (lanes_table(), Folder::new());
    let line = format!("t.csv:{}", ROWS + 2);
    for (text, fragments) in [
        (lanes.clone() + "A,B,0,1,$4,1,\n", [&line[..], "\"$4\" is not a bare number"]),
        (lanes.clone() + "A,B,0", [&line, "may be truncated"]),
        (lanes.clone() + "A,B,2,1,1,1,\n", [&line, "below the lower bound"]),
        (lanes.replacen("time", "reverse_cost", 1), ["t.csv:1", "gives reverse arcs"]),
        (lanes.replacen("mode", "product", 1), ["t.csv:1", "names products"]),
    ] {
        assert_refused(read(folder.file("t.csv", &text), &tight()), &fragments);
        assert_refused(load("t.csv", &text, &tight()), &[fragments[0], fragments[1], "too large to hold"]);
    }
    // A stream that can be held is read again, whole: from memory, or from a copy on disk.
    let (text, options) = (lanes + "A,B,0,1,$4,1,\n", defaults().spooling(Spooling::Auto));
    for options in [options.clone(), options.memory_limit(15 * text.len() as u64)] {
        assert!(load("t.csv", &text, &options).unwrap().network == network("t.csv", &text));
    }
}

#[test]
fn spooled_arcs_have_no_limit_on_their_number() {
    let options = defaults().spooling(Spooling::Auto);
    for arcs in ["5000000000", "18446744073709551615"] {
        assert_refused(load("t.min", format!("p min 2 {arcs}\na 1 2 0 1 1\n"), &options), &["ends after 1"]);
    }
    assert_refused(read_from(std::io::repeat(b'7'), "t.csv", &options), &["longer than the limit of 1 MiB"]);
}

#[test]
fn the_file_has_no_name_in_its_folder() {
    let (folder, text) = (Folder::new(), "from,to,cost\nA,B,1\n");
    let options = |path: PathBuf| defaults().spooling(Spooling::Always).spool_folder(path);
    let loaded = load("t.csv", text, &options(folder.0.path().into())).unwrap();
    assert_noted(&loaded.notes, folder.0.path().to_str().unwrap());
    assert!(cfg!(windows) || folder.0.path().read_dir().unwrap().next().is_none());
    assert_refused(load("t.csv", text, &options(folder.0.path().join("gone"))), &["gone", "sifting.spool_folder"]);
}
