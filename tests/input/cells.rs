//! Cells that a spreadsheet treats specially: errors, formulas without results, and merged cells.

use flowfront::io::read_flows_from;
use rust_xlsxwriter::{Format, Formula, Workbook};

use crate::*;

const ERRORS: &str = "#N/A #REF! #VALUE! #NAME? #DIV/0! #NUM! #NULL! #GETTING_DATA #DATA! #SPILL! #CALC! #BLOCKED! \
    #UNKNOWN! #FIELD! #CONNECT! #BUSY! #PYTHON! #TIMEOUT! #ERROR! #NV #BEZUG! #¡VALOR! #ЗНАЧ! Err:502";
const LANES: &str = "from,to,cost\nMill,Shop,1\nMill,Yard,2\n";
const GOODS: &str = "node,product,supply\nMill,tea,4\nShop,tea,-4\nMill,rice,1\nShop,rice,-1\n";

/// A sheet from comma-separated rows. `=` is a formula without a result, and `=x` one that gave `x`. Each merge is the
/// first row and column and the last, and covers whatever those cells hold.
fn sheet(rows: &str, merges: &[[u16; 4]]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    for &[top, left, bottom, right] in merges {
        sheet.merge_range(top.into(), left, bottom.into(), right, "", &Format::new().set_bold()).unwrap();
    }
    for (row, cells) in (0..).zip(rows.lines()) {
        for (column, cell) in (0..).zip(cells.split(',')).filter(|(_, cell)| !cell.is_empty()) {
            match (cell.strip_prefix('='), cell.parse::<f64>()) {
                (Some(""), _) => sheet.write(row, column, Formula::new("=A99")),
                (Some(result), _) => sheet.write(row, column, Formula::new("=A99").set_result(result)),
                (None, Ok(number)) => sheet.write(row, column, number),
                (None, Err(_)) => sheet.write(row, column, cell),
            }
            .unwrap();
        }
    }
    workbook.save_to_buffer().unwrap()
}

/// Reads a file as a kind of table, beside plain files of the other kinds.
fn read_as(kind: &str, content: &[u8]) -> Result<(), Error> {
    let folder = Folder::new();
    let (path, goods) = (folder.file("t", content), defaults().nodes(folder.file("goods.csv", GOODS)));
    match kind {
        "network" => load("t", content, &defaults()).map(drop),
        "nodes" => load("lanes.csv", LANES, &defaults().nodes(path)).map(drop),
        "trips" => load("lanes.csv", LANES, &defaults().trips(path)).map(drop),
        "costs" => load("lanes.csv", LANES, &goods.product_costs(path)).map(drop),
        _ => read_flows_from(content, "t", &load("lanes.csv", LANES, &goods)?.network, &defaults()).map(drop),
    }
}

/// The kind of table, its text with `?` for the cell, and that cell's line.
const PLACES: [(&str, &str, u32); 16] = [
    ("network", "from,to,cost\nMill,Shop,1\n?,Shop,1\n", 3),
    ("network", "from,to,mode,cost\nMill,Shop,?,1\n", 2),
    ("network", "product,from,to,cost\n?,Mill,Shop,1\n", 2),
    ("network", "from,to,two-way,cost\nMill,Shop,?,1\n", 2),
    ("network", "from,to,?,cost\nMill,Shop,5,1\n", 1),
    ("network", ",Shop,?\nMill,1,2\n", 1),
    ("network", ",Shop,Yard\nMill,1,2\n?,1,2\n", 3),
    ("network", ",Shop,Yard\nMill,1,?\n", 2),
    ("nodes", "node,product,supply\nMill,?,4\nShop,?,-4\n", 2),
    ("nodes", "node,supply\nMill,4\nShop,-4\n?,\n", 4),
    ("nodes", "node,supply,?\nMill,4,3\nShop,-4,\n", 1),
    ("trips", "origin,destination,product,trips\nMill,Shop,?,4\n", 2),
    ("trips", ",Shop,?\nMill,1,0\n", 1),
    ("costs", "product,from,to,cost\n?,Mill,Shop,1\n", 2),
    ("flows", "product,from,to,flow\n?,Mill,Shop,1\n", 2),
    ("flows", "from,to,flow\nMill,?,1\n", 2),
];

#[test]
fn an_error_or_a_missing_result_is_refused_in_every_cell_that_is_used() {
    for (kind, table, line) in PLACES {
        let place = format!("t:{line}: ");
        assert_refused(read_as(kind, &sheet(&table.replace('?', "="), &[])), &[&place, "formula"]);
        for error in ["#N/A", "#CALC!"] {
            assert_refused(read_as(kind, &sheet(&table.replace('?', &format!("={error}")), &[])), &[&place, error]);
        }
        for error in ERRORS.split_whitespace() {
            assert_refused(read_as(kind, table.replace('?', error).as_bytes()), &[&place, error]);
        }
    }
}

#[test]
fn errors_do_not_pass_for_a_single_product_or_period() {
    for (header, kind) in [("material", "products"), ("week", "period")] {
        let nodes = sheet(&format!("node,{header},supply\nMill,=,4\nShop,=,-4"), &[]);
        assert_refused(read_as("nodes", &nodes), &["t:2", header, kind]);
    }
}

#[test]
fn an_error_in_a_title_or_a_remark_changes_nothing() {
    let network = network("t.xlsx", sheet("=\nfrom,to,cost,remark\nMill,Shop,1,=#N/A\nMill,Yard,2,new", &[]));
    assert_eq!((costs(&network, 0), network.warnings()), (vec![1.0, 2.0], &[][..]));
}

#[test]
fn a_cell_merged_sideways_counts_in_each_column() {
    let rates = network(
        "t.xlsx",
        sheet(",North,South,supply\nMill,2,,20\nYard,3,9,20\ndemand,20,,", &[[1, 1, 1, 2], [3, 1, 3, 2]]),
    );
    assert_eq!((costs(&rates, 0), supplies(&rates)), (vec![2.0, 2.0, 3.0, 9.0], vec![20.0, 20.0, -20.0, -20.0]));
    let block = network("t.xlsx", sheet(",North,South\nMill,$2,\nYard,,", &[[1, 1, 2, 2]]));
    assert_eq!(costs(&block, 0), [2.0; 4]);
    let bounds =
        network("t.xlsx", sheet("from,to,lower,capacity,cost\nA,B,4,,1\nTotal,,4,4,1", &[[1, 2, 1, 3], [2, 0, 2, 1]]));
    assert_eq!((bounds.arc_count(), bounds.bounds(0), bounds.warnings()), (1, (4.0, 4.0), &[][..]));
}

#[test]
fn a_merged_cell_hides_what_is_under_it() {
    let table = "from,to,lower,capacity,cost\nA,B,2,9,7\nB,C,,5,1\nC,D,,8,3";
    let loaded = load("t.xlsx", sheet(table, &[[1, 4, 2, 4], [1, 2, 1, 3], [3, 2, 3, 3]]), &defaults()).unwrap();
    assert_eq!((costs(&loaded.network, 0), capacities(&loaded.network)), (vec![7.0, 7.0, 3.0], vec![2.0, 5.0, INF]));
    assert_noted(&loaded.notes, "a merged cell hides");
}

#[test]
fn merges_that_only_lay_a_table_out_change_nothing() {
    let (arcs, matrix) = ("from,to,cost,CO2\nA,B,1,2", "Plant,North,South,supply\nMill,1,2,9\nYard,3,4,1\ndemand,5,5,");
    let body = matrix.split_once('\n').unwrap().1;
    let cases: [(&str, String, &[[u16; 4]]); 9] = [
        (arcs, format!("From plant to shop\n{arcs}"), &[[0, 0, 0, 3]]),
        (arcs, format!("Capacity\nLane,,Rates,\n{arcs}"), &[[0, 0, 0, 3], [1, 0, 1, 1], [1, 2, 1, 3]]),
        (arcs, "from,to,Rates,\n,,cost,CO2\nA,B,1,2".into(), &[[0, 0, 1, 0], [0, 1, 1, 1], [0, 2, 0, 3]]),
        (arcs, "from,to,cost,CO2\n,,EUR,kg\nA,B,1,2".into(), &[[0, 0, 1, 0], [0, 1, 1, 1]]),
        (arcs, "from,to,,cost,,CO2\nA,B,,1,,2".into(), &[[0, 1, 0, 2], [1, 1, 1, 2], [0, 3, 0, 4], [1, 3, 1, 4]]),
        (arcs, arcs.into(), &[[1, 0, 2, 0], [1, 1, 2, 1], [1, 2, 2, 2], [1, 3, 2, 3]]),
        (matrix, format!("2031\n{matrix}"), &[[0, 0, 0, 3]]),
        (matrix, format!("Freight\n,Markets,,\n{matrix}"), &[[0, 0, 0, 3], [1, 1, 1, 2]]),
        (matrix, format!("Plant,To,,supply\n,North,South,\n{body}"), &[[0, 0, 1, 0], [0, 1, 0, 2], [0, 3, 1, 3]]),
    ];
    for (plain, table, merges) in cases {
        let merged =
            load("t.xlsx", sheet(&table, merges), &defaults()).unwrap_or_else(|error| panic!("{table}\n{error}"));
        assert_eq!((merged.network.warnings(), &merged.network), (&[][..], &network("t.csv", plain)), "{table}");
    }
}

#[test]
fn a_merge_that_may_mean_something_else_is_warned_of() {
    let seasons = sheet(",,,Capacity,\nfrom,to,cost,summer,winter\nA,B,1,50,30", &[[0, 3, 0, 4]]);
    assert_noted(network("t.xlsx", &seasons).warnings(), "stand under \"Capacity\"");
    let settled =
        load("t.xlsx", &seasons, &defaults().objectives(["cost"]).column("capacity", "winter")).unwrap().network;
    assert_eq!((capacities(&settled), settled.warnings()), (vec![30.0], &[][..]));
    let words = network("t.xlsx", sheet("from,to,mode,cost\nA,B,,1", &[[1, 1, 1, 2]]));
    assert_noted(words.warnings(), "\"B\" on line 2 is merged over \"to\", \"mode\"");
}
