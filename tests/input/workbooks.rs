use flowfront::io::Format as FileFormat;
use rust_xlsxwriter::{Format, Formula, Workbook};

use crate::*;

const ARCS: &str = "Routes\n\nFrom|To|Capacity|Cost\n1|Ulm|1.25|2.125\nUlm|7||3";
const NODES: &str = "Node|Supply\n1|4\n7|-4";

/// Sheets from rows of cells between bars, starting in column B. Numbers are stored as numbers.
pub fn workbook(sheets: &[(&str, &str)]) -> Workbook {
    let mut workbook = Workbook::new();
    for (name, rows) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (row, cells) in (0..).zip(rows.lines()) {
            for (column, cell) in (1..).zip(cells.split('|')) {
                match cell.parse::<f64>() {
                    Ok(number) => sheet.write(row, column, number).unwrap(),
                    Err(_) => sheet.write(row, column, cell).unwrap(),
                };
            }
        }
    }
    workbook
}

fn open(mut workbook: Workbook, options: ReadOptions) -> Result<Loaded, Error> {
    load("plan.xlsx", workbook.save_to_buffer().unwrap(), &options)
}

#[test]
fn finds_the_arc_and_node_sheets() {
    let sheets = [("Read me", "Spring plan"), ("Sites", NODES), ("Routes", ARCS)];
    let loaded = open(workbook(&sheets), defaults().decimal("comma")).unwrap();
    assert_eq!(loaded.format, FileFormat::Xlsx);
    assert_eq!(supplies(&loaded.network), [4.0, 0.0, -4.0]);
    assert_eq!((costs(&loaded.network, 0), capacities(&loaded.network)), (vec![2.125, 3.0], vec![1.25, INF]));
    assert_noted(&loaded.notes, "sheet \"Sites\"");

    let folder = Folder::new();
    let nodes = folder.file("nodes.xlsx", workbook(&[("Sheet1", NODES)]).save_to_buffer().unwrap());
    assert_eq!(open(workbook(&[("Sheet1", ARCS)]), defaults().nodes(nodes)).unwrap().network, loaded.network);
}

#[test]
fn several_candidates_need_the_option() {
    let dearer = ARCS.replace("|3", "|30");
    let sheets = [("2030", ARCS), ("2031", &dearer), ("Low", NODES), ("High", &NODES.replace('4', "8"))];
    assert_refused(open(workbook(&sheets), defaults()), &["\"2030\", \"2031\"", "--sheet"]);
    assert_refused(open(workbook(&sheets), defaults().sheet("2031")), &["--node-sheet"]);
    let network = open(workbook(&sheets), defaults().sheet("2031").node_sheet("high")).unwrap().network;
    assert_eq!((network.cost(1, 0), network.supply(0)), (30.0, 8.0));
}

#[test]
fn a_cell_merged_downwards_counts_in_each_row() {
    let mut book = workbook(&[("Arcs", ARCS)]);
    let sheet = book.worksheet_from_index(0).unwrap();
    sheet.merge_range(3, 3, 4, 3, "", &Format::new()).unwrap().write(3, 3, 5).unwrap();
    assert_eq!(capacities(&open(book, defaults()).unwrap().network), [5.0, 5.0]);
}

#[test]
fn faults_have_their_sheet_and_row() {
    let mut book = workbook(&[("Arcs", ARCS)]);
    book.worksheet_from_index(0)
        .unwrap()
        .write_with_format(4, 4, 0.0625, &Format::new().set_num_format("h:mm"))
        .unwrap();
    assert_refused(open(book, defaults()), &["plan.xlsx:5: sheet \"Arcs\"", "date or time"]);
    let typed = ARCS.replace("|3", "|3,000");
    assert_refused(open(workbook(&[("Arcs", &typed)]), defaults()), &["plan.xlsx:5", "--decimal"]);
    let bytes = workbook(&[("Arcs", ARCS)]).save_to_buffer().unwrap();
    assert_refused(load("plan.xlsx", &bytes[..bytes.len() / 2], &defaults()), &["plan.xlsx", "truncated"]);
    assert_refused(load("plan.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", &defaults()), &["save it as"]);
}

#[test]
fn every_node_sheet_is_read_and_any_other_is_named() {
    let sheets = [
        ("Lanes", "From|To|Cost\nMill|Hub|1\nHub|Shop|1\nMill|Shop|9"),
        ("Plants", "Plant|Capacity|Cost\nMill|40|2"),
        ("Depots", "Name|Capacity\nHub|25"),
        ("Markets", "Market|Demand\nShop|30"),
        ("Trucks", "Name|Capacity\nVan|3"),
        ("About", "Made by the planning team"),
    ];
    let network = open(workbook(&sheets), defaults()).unwrap().network;
    assert_eq!((optimum(&network), network.warnings().len()), (vec![155.0], 1));
    assert_noted(network.warnings(), "Trucks");
}

#[test]
fn sheets_of_matrices_are_objectives() {
    let sheets = [
        ("Cost", "Freight rates\n\n|North|South\nMill|4|6\nYard|5|3"),
        ("CO2", "Plant|South|North\nYard|7|8\nMill|1|2"),
        ("Sites", "Site|Supply\nMill|5\nNorth|-5"),
    ];
    let network = open(workbook(&sheets), defaults()).unwrap().network;
    assert_eq!((network.objectives().join(" "), optimum(&network)), ("Cost CO2".into(), vec![20.0, 10.0]));
    assert!(network.warnings().is_empty());
}

#[test]
fn a_formula_that_was_never_calculated_is_no_zero() {
    let with = |formula: Formula| {
        let mut book = workbook(&[("Arcs", ARCS)]);
        book.worksheet_from_index(0).unwrap().write(4, 4, formula).unwrap();
        open(book, defaults())
    };
    assert_refused(with(Formula::new("=1+2")), &["plan.xlsx:5", "formula"]);
    assert_eq!(with(Formula::new("=1+2").set_result("3")).unwrap().network.cost(1, 0), 3.0);
}

#[test]
fn hidden_rows_and_columns_are_warned_of() {
    let mut book = workbook(&[("Arcs", ARCS)]);
    book.worksheet_from_index(0).unwrap().set_row_hidden(4).unwrap().set_column_hidden(3).unwrap();
    let network = open(book, defaults()).unwrap().network;
    assert_eq!(capacities(&network), [1.25, INF]);
    assert_noted(network.warnings(), "from line 5");
    assert_noted(network.warnings(), "\"Capacity\"");
}

#[test]
fn currencies_in_cell_formats_must_agree() {
    let with = |formats: [&str; 2]| {
        let mut book = workbook(&[("Arcs", ARCS)]);
        for (row, format) in (3..).zip(formats) {
            book.worksheet_from_index(0)
                .unwrap()
                .write_with_format(row, 4, 2, &Format::new().set_num_format(format))
                .unwrap();
        }
        open(book, defaults())
    };
    for other in ["$#,##0.00", "[$£-809]0", "0.00 \"CHF\"", "[$USD] 0"] {
        assert_refused(with(["0.00 [$€-407]", other]), &["plan.xlsx:5", "currencies"]);
    }
    for same in ["0 \"€\"", "[$EUR] 0", "[$-409]0.00", "0.00"] {
        assert!(with(["0.00 [$€-407]", same]).is_ok(), "{same}");
    }
}
