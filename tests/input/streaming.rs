//! A large file is streamed, and a reader's bytes never are. The two must agree.

use flowfront::io::read;

use crate::*;

const ROWS: usize = 60_000;

fn table(header: &str, row: impl Fn(usize) -> String, last: &str) -> String {
    format!("{header}\n{}{last}", (0..ROWS).map(|at| row(at) + "\n").collect::<String>())
}

fn plain(last: &str) -> String {
    table(
        "from,to,capacity,cost,mode",
        |at| format!("{},Café {},{},{}.25,\"a, b\"", at % 997, at % 89, at % 5, at % 13),
        last,
    )
}

#[track_caller]
fn assert_alike(text: &str) {
    let folder = Folder::new();
    let path = folder.file("t.csv", text);
    let said = |loaded: Result<Loaded, Error>| {
        loaded.map(|loaded| (loaded.network.warnings().to_vec(), loaded.network)).map_err(|error| error.to_string())
    };
    let (streamed, whole) = (said(read(&path, &defaults())), said(load(path.to_str().unwrap(), text, &defaults())));
    assert!(streamed == whole, "they differ on a table that ends in {:?}", text.lines().last());
}

#[test]
fn a_late_row_of_any_kind_is_read_as_in_a_small_table() {
    let last_rows = [
        "",
        "007, 7 ,-1,1e3,",
        "A,B,inf,-2,x",
        "A,B,,\"3,5\",x\n",
        "A,B,none,$4,x\n",
        "A,B,1,,x\n",
        "A,B,1,2\n",
        "A,#N/A,1,2,x\n",
        "Total,,9,9,\n",
        "# the end\n",
        "# old rate, \"to check\n",
        "# 5,Café 1,1,2,x\n",
        "#5,Café 1,1,2,x\n",
        " # 5,Café 1,1,2,x\n",
        "5,# 7,1,2,x\n# 7,B,1,2,x\n",
        "A,Err:502,1,2,x\n",
        "A,B,1,2,#CALC!\n",
        "\"A\nB\",C,1,2,x\n",
        "\"A\"\"B\",C,1,2,x\n",
        "A,B,-,2,x\n",
        "A,B,1,nan,x\n",
        "A,B,1,2,\"x",
    ];
    last_rows.iter().for_each(|last| assert_alike(&plain(last)));
}

#[test]
fn a_row_commented_out_in_a_column_of_ids_is_no_arc() {
    for last in ["#7,A,B,1\n", "# 7,A,B,1\n", "\u{a0}#7,A,B,1\n"] {
        let text = table("id,from,to,cost", |at| format!("{at},Plant {at},Shop,2.5"), last);
        assert_eq!(read(Folder::new().file("t.csv", &text), &defaults()).unwrap().network.arc_count(), ROWS);
        assert_alike(&text);
    }
}

#[test]
fn what_only_the_whole_table_shows_is_seen() {
    let lane = |at: usize| format!("Plant {at};Shop {at}");
    for last in ["A;B;1,5\n", "A;B;1.5\n", "A;B;1.250\n", "A;B;1,250\n"] {
        assert_alike(&table("from;to;cost", |at| format!("{};4", lane(at)), last));
        assert_alike(&table("from;to;cost", |at| format!("{};4,5", lane(at)), last));
    }
    for (header, usual, last) in
        [("gain", "1", "0,9"), ("week", "1", "2"), ("toll", "", "3"), ("active", "yes", "no"), ("lower", "0", "-1")]
    {
        assert_alike(&table(
            &format!("from;to;cost;{header}"),
            |at| format!("{};4;{usual}", lane(at)),
            &format!("{};4;{last}\n", lane(0)),
        ));
    }
}

#[test]
fn a_streamed_table_takes_less_memory_than_its_text() {
    let (text, folder) =
        (table("from,to,cost,remark", |at| format!("A,B,{},{}", at % 7, "word ".repeat(30)), ""), Folder::new());
    let (text, options) = (text.clone() + "# A,B,1,old\n", defaults().memory_limit(text.len() as u64 / 2));
    let streamed = read(folder.file("t.csv", &text), &options).unwrap();
    assert_eq!(streamed.network.arc_count(), ROWS);
    assert_noted(&streamed.notes, &format!("comments are skipped; the first is line {}", ROWS + 2));
    assert!(matches!(load("t.csv", &text, &options), Err(Error::Memory { .. })));
}
