//! Parquet, as other programs write it. `write.py` made the files beside this one.

use std::sync::Arc;

use ::parquet::data_type::{ByteArray, ByteArrayType, DoubleType};
use ::parquet::file::writer::SerializedFileWriter;
use ::parquet::schema::parser::parse_message_type;
use flowfront::io::{Format, read, read_flows_from};

use crate::*;

const LANES: &str =
    "from,to,capacity,cost,two-way\nMill,Köln,6,0.1,no\nKöln,Shop,,-2.25,yes\nMill,Shop,3000000000,9,\n";
const WRITERS: [&str; 7] = ["pandas", "pandas-index", "fastparquet", "polars", "duckdb", "lz4", "version-2"];

fn path(name: &str) -> PathBuf {
    format!("{}/tests/input/parquet/{name}.parquet", env!("CARGO_MANIFEST_DIR")).into()
}

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(path(name)).unwrap()
}

/// Comma-separated text as Parquet, in groups of 25,000 rows. A column of numbers is stored as floats, and empty is null.
pub fn parquet(text: &str) -> Vec<u8> {
    let rows: Vec<Vec<&str>> = text.lines().map(|line| line.split(',').collect()).collect();
    let is_number =
        |column: usize| rows[1..].iter().all(|row| row[column].is_empty() || row[column].parse::<f64>().is_ok());
    let are_numbers: Vec<bool> = (0..rows[0].len()).map(is_number).collect();
    let field = |(name, &is_number): (&&str, &bool)| {
        format!("optional {} {name};", if is_number { "double" } else { "binary" })
    };
    let schema = format!("message table {{ {} }}", rows[0].iter().zip(&are_numbers).map(field).collect::<String>());
    let schema = Arc::new(parse_message_type(&schema).unwrap());
    let mut file = SerializedFileWriter::new(Vec::new(), schema, Default::default()).unwrap();
    for rows in rows[1..].chunks(25_000) {
        let mut group = file.next_row_group().unwrap();
        for (at, &is_number) in are_numbers.iter().enumerate() {
            let mut column = group.next_column().unwrap().unwrap();
            let levels: Vec<i16> = rows.iter().map(|row| i16::from(!row[at].is_empty())).collect();
            let cells = rows.iter().map(|row| row[at]).filter(|cell| !cell.is_empty());
            if is_number {
                let values: Vec<f64> = cells.map(|cell| cell.parse().unwrap()).collect();
                column.typed::<DoubleType>().write_batch(&values, Some(&levels), None).unwrap();
            } else {
                let values: Vec<ByteArray> = cells.map(Into::into).collect();
                column.typed::<ByteArrayType>().write_batch(&values, Some(&levels), None).unwrap();
            }
            column.close().unwrap();
        }
        group.close().unwrap();
    }
    file.into_inner().unwrap()
}

#[test]
fn each_writers_file_is_the_same_table() {
    let expected = network("lanes.csv", LANES);
    for name in WRITERS {
        let loaded = read(path(name), &defaults()).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(
            (loaded.format, &loaded.network, loaded.network.warnings()),
            (Format::Parquet, &expected, &[][..]),
            "{name}"
        );
        assert_eq!(network("lanes.csv", sample(name)), expected, "{name}");
    }
    assert_eq!(read(Folder::new().file("t.gz", gzip(&sample("polars"))), &defaults()).unwrap().network, expected);
}

#[test]
fn values_of_any_type_can_name_a_node() {
    for (file, column, name) in [
        ("types", "day", "2031-05-17"),
        ("types", "moment", "2031-05-17 08:30:00"),
        ("int96", "moment", "2031-05-17 08:30:00"),
        ("types", "clock", "08:30:00"),
        ("types", "large", "18446744073709551615"),
        ("types", "float", "1000000000000000"),
        ("types", "half", "1.5"),
        ("types", "digits", "123456789012345678901234"),
        ("types", "uuid", "00010203-0405-0607-0809-0a0b0c0d0e0f"),
    ] {
        let network = read(path(file), &defaults().column("to", column).objectives(["cost"])).unwrap().network;
        assert_eq!(lanes(&network), [format!("Mill>{name}")]);
    }
}

#[test]
fn a_column_of_dates_is_no_cost_but_may_be_a_period() {
    let network = read(path("int96"), &defaults()).unwrap().network;
    assert_eq!((network.objectives().join(" "), network.warnings()), ("cost".into(), &[][..]));
    let rates = "from,to,cost,valid\nA,B,1,2031-01-01\nA,B,2,2031-02-01\n";
    assert_refused(load("t", parquet(rates), &defaults()), &["t:3", "\"valid\" looks like a period"]);
}

#[test]
fn an_index_from_pandas_names_the_rows() {
    assert_eq!(
        read(path("matrix"), &defaults()).unwrap().network,
        network("t.csv", ",North,South\nMill,4,6\nYard,,3\n")
    );
    let network = load("t", parquet("from,to,cost\n1,2,1\n2,3,1"), &defaults().nodes(path("range"))).unwrap().network;
    assert_eq!((lanes(&network), supplies(&network)), (vec!["1>2".into(), "2>3".into()], vec![4.0, 0.0, -4.0]));
}

#[test]
fn single_precision_amounts_balance_to_their_own_precision() {
    let loaded = load("t", "from,to,cost\nMill,A,3\nMill,B,3\nMill,C,3\n", &defaults().nodes(path("thirds"))).unwrap();
    assert_eq!(optimum(&loaded.network), [3.0]);
    assert_noted(&loaded.notes, "precision");
}

#[test]
fn every_kind_of_table_may_be_parquet() {
    let (folder, lanes) = (Folder::new(), "from,to,cost\n1,2,1.125\n2,3,2\n1,3,9\n");
    let read = |form: &dyn Fn(&str) -> Vec<u8>| {
        let file = |name, text| folder.file(name, form(text));
        let goods = defaults()
            .nodes(file("nodes", "node,product,supply\n1,101,4\n3,101,-4\n1,102,1\n3,102,-1\n2,,\n"))
            .product_costs(file("costs", "product,from,to,cost\n101,1,3,1\n"));
        let trips = defaults().trips(file("trips", "origin,destination,trips\n1,3,2.5\n"));
        let [goods, trips] = [goods, trips].map(|options| load("lanes", form(lanes), &options).unwrap().network);
        let flows = read_flows_from(&form("from,to,flow\n1,3,2.5\n")[..], "flows", &trips, &defaults()).unwrap().flows;
        (goods, trips, flows, network("matrix", form("plant,North,South,supply\nMill,4,,2\ndemand,2,0,\n")))
    };
    assert_eq!(read(&parquet), read(&|text| text.into()));
}

#[test]
fn a_missing_value_is_empty_and_no_row_is_a_comment() {
    assert_refused(load("t", parquet("from,to,cost\n1,2,1\n2,NaN,1"), &defaults()), &["t:3", "\"to\" is empty"]);
    assert_refused(load("t", parquet("from,to,cost\n1,2,1\n2,3,"), &defaults()), &["t:3", "the cost is empty"]);
    assert_refused(load("t", parquet("from,to,cost"), &defaults()), &["no rows"]);
    let network = network("t", parquet("from,to,cost\nA,B,1\n#A,B,2"));
    assert_eq!((lanes(&network), network.warnings()), (vec!["A>B".into(), "#A>B".into()], &[][..]));
}

#[test]
fn a_folder_of_parts_is_one_table() {
    let folder = Folder::new();
    folder.file("_SUCCESS", "");
    folder.file(".part-0.parquet.crc", "crc");
    folder.file("part-1.snappy.parquet", parquet("from,to,cost\nB,C,2"));
    folder.file("part-0.snappy.parquet", parquet("from,to,cost\nA,B,1"));
    assert_eq!(read(folder.0.path(), &defaults()).unwrap().network, network("t.csv", "from,to,cost\nA,B,1\nB,C,2\n"));
    folder.file("part-2.snappy.parquet", parquet("to,from,cost\nA,B,1"));
    assert_refused(read(folder.0.path(), &defaults()), &["part-2", "its columns are \"to\", \"from\""]);
    std::fs::create_dir(folder.0.path().join("mode=rail")).unwrap();
    assert_refused(read(folder.0.path(), &defaults()), &["folder", "\"mode=rail\""]);
}

#[test]
fn what_cannot_be_read_is_named() {
    assert_refused(read(path("nested"), &defaults()), &["nested.parquet", "\"stops\" is nested"]);
    assert_refused(read(path("brotli"), &defaults()), &["brotli", "snappy"]);
    assert_refused(load("t", LANES, &defaults().format(Format::Parquet)), &["not a Parquet file"]);
    assert_eq!(network("t", "PAR1,from,to,cost\nx,A,B,1\n").arc_count(), 1);
}

#[test]
fn a_damaged_file_is_a_fault_of_the_input() {
    for name in ["duckdb", "polars", "version-2"] {
        let bytes = sample(name);
        for length in 4..bytes.len() {
            assert_refused(load("t", &bytes[..length], &defaults()), &["t: ", "truncated"]);
        }
        for (at, flip) in (0..bytes.len()).flat_map(|at| [(at, 0x01), (at, 0xff)]) {
            let mut damaged = bytes.clone();
            damaged[at] ^= flip;
            let result = load("t", damaged, &defaults().memory_limit(1 << 20));
            assert!(matches!(result, Ok(_) | Err(Error::Input { .. })), "{name} at {at}: {result:?}");
        }
    }
    let mut checked = sample("lz4");
    let at = checked.windows(4).position(|bytes| bytes == b"Mill").unwrap();
    checked[at] = b'H';
    assert_refused(load("t", checked, &defaults()), &["damaged", "checksum"]);
}

#[test]
fn a_large_arc_table_is_streamed_and_read_as_a_small_one() {
    let remark = "word ".repeat(30);
    let row = |at: usize| format!("{},Café {},{},{}.25,rail,{remark}\n", at % 997, at % 89, at % 5, at % 13);
    let table = format!("from,to,capacity,cost,mode,remark\n{}", (0..60_000).map(row).collect::<String>());
    let folder = Folder::new();
    let said = |loaded: Result<Loaded, Error>| {
        loaded.map(|read| (read.notes, read.network)).map_err(|error| error.to_string())
    };
    for last in ["", "7, Café 1 ,-1,1e3,,", "7.5,B,,2,x,", "7,,1,2,x,", "7,B,1,,x,", "7,B,1,2,#N/A,", "7,B,none,$4,x,"]
    {
        let bytes = parquet(&(table.clone() + last));
        let path = folder.file("t.parquet", &bytes);
        assert!(said(read(&path, &defaults())) == said(load(path.to_str().unwrap(), &bytes, &defaults())), "{last}");
    }
    let (bytes, options) = (parquet(&table), defaults().memory_limit(table.len() as u64 / 2));
    assert!(read(folder.file("t.parquet", &bytes), &options).unwrap().network == network("t.csv", &table));
    assert!(matches!(load("t", &bytes, &options), Err(Error::Memory { .. })));
}
