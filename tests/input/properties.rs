//! Seeded properties of the parsers and writers.

use std::io::Read;

use flowfront::io::{read_flows_from, write_dimacs, write_flows};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::*;

const SAMPLES: [&str; 4] = [
    "p min 3 2\nn 1 4\nn 3 -4\na 1 2 0 inf 1.5 2\na 2 3 1 9 3 4\n",
    "p sp 2 1\na 1 2 7\n",
    "<NUMBER OF NODES> 3\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n~\tfrom\tto\tcapacity\tlength\tfftt\t;\n\t1\t2\t5\t1\t2\t;\n\t2\t3\t5\t1\t2\t;\n",
    "Plan\nfrom;to;lower;capacity;two way;cost\n\"a;1\";b;;1.200;yes;2,5\nb;c;1;;no;3\n",
];
const PIECES: [&str; 16] =
    ["", "\n", "\r", "\t", " ", "\"", ",", ";", ".", "-", "é", "nan", "inf", "0", "1e400", "4294967297"];

fn amount() -> impl Strategy<Value = f64> {
    prop_oneof![
        (-9..100).prop_map(f64::from),
        -1e4..1e4,
        (-1.0..1.0, -300..50).prop_map(|(x, power): (f64, _)| x * 10f64.powi(power))
    ]
}

fn networks() -> impl Strategy<Value = Network> {
    (1..6u32, 1..4usize).prop_flat_map(|(nodes, objectives)| {
        let arc = (0..nodes, 0..nodes, amount(), prop_oneof![Just(INF), 0.0..1e3], vec(amount(), objectives));
        (vec(amount(), nodes as usize), vec(arc, 1..12)).prop_map(move |(supply, arcs)| {
            let mut builder = Network::builder((1..=objectives).map(|k| format!("cost{k}")));
            for (node, supply) in (1..).zip(supply) {
                builder.node(&format!("{node}"), supply);
            }
            for (tail, head, lower, room, costs) in arcs {
                builder.arc(&format!("{}", tail + 1), &format!("{}", head + 1), lower, lower.abs() + room, &costs);
            }
            builder.build().unwrap()
        })
    })
}

/// Gives its bytes a few at a time, so that lines and characters straddle reads.
struct Trickle<'a>(&'a [u8], usize);

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = buffer.len().min(self.1);
        self.0.read(&mut buffer[..count])
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn dimacs_and_json_round_trip(original in networks(), form: Index, step in 1..9usize) {
        // Long enough that the network lies beyond the part read ahead to tell the format.
        let mut text = format!("c{}\n", " ".repeat(if form.index(8) == 0 { 70_000 } else { 0 })).into_bytes();
        write_dimacs(&original, &mut text).unwrap();
        let forms = saved_forms(str::from_utf8(&text).unwrap());
        let loaded = read_from(Trickle(&form.get(&forms).1, step), "a.min", &defaults()).unwrap();
        prop_assert_eq!(&loaded.network, &original);
        prop_assert_eq!(serde_json::from_str::<Network>(&serde_json::to_string(&original).unwrap()).unwrap(), original);
    }

    #[test]
    fn numbers_are_correctly_rounded(texts in vec("-?[0-9]{1,9}(\\.[0-9]{0,9})?", 1..40)) {
        let network = network("a.min", format!("p min 1 1\na 1 1 0 0.5 {}\n", texts.join(" ")));
        for (objective, text) in texts.iter().enumerate() {
            prop_assert_eq!(network.cost(0, objective), text.parse::<f64>().unwrap());
        }
    }

    #[test]
    fn any_locale_is_read_right_or_refused(
        thousandths in vec(prop_oneof![0..2_000_000u64, (0..2_000_000u64).prop_map(|whole| whole * 1000)], 1..4),
        (group, mark) in select(vec![("", "."), (",", "."), ("'", "."), ("", ","), (".", ","), (" ", ",")]),
    ) {
        let cell = |value: u64| {
            let digits = (value / 1000).to_string();
            let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
            let fraction = format!("{mark}{:03}", value % 1000);
            groups.join(group) + fraction.trim_end_matches('0').trim_end_matches(mark)
        };
        let rows: String = thousandths.iter().map(|&value| format!("a;b;{}\n", cell(value))).collect();
        let text = format!("from;to;cost\n{rows}");
        let expected: Vec<f64> = thousandths.iter().map(|&value| value as f64 / 1000.0).collect();
        prop_assert_eq!(&costs(&load("a.csv", &text, &defaults().decimal(mark)).unwrap().network, 0), &expected);
        match load("a.csv", &text, &defaults()) {
            Ok(loaded) => prop_assert_eq!(costs(&loaded.network, 0), expected),
            Err(error) => prop_assert!(error.to_string().contains("ambiguous"), "{}", error),
        }
    }

    #[test]
    fn flows_round_trip_whatever_the_names(arcs in vec((vec("[-=+@'\",;#ab1é\t\r\n ]{0,4}", 3), amount()), 1..8)) {
        let mut builder = Network::builder(["cost"]);
        for (texts, _) in &arcs {
            builder.arc(&texts[0], &texts[1], 0.0, INF, &[1.0]).label(&texts[2]);
        }
        let (network, flows) = (builder.build().unwrap(), arcs.iter().map(|arc| arc.1).collect::<Vec<_>>());
        let mut text = Vec::new();
        write_flows(&network, &flows, &mut text).unwrap();
        prop_assert_eq!(read_flows_from(&text[..], "flows.csv", &network, &defaults()).unwrap().flows, flows);
    }

    #[test]
    fn a_file_cut_before_its_last_field_is_refused(sample in select(&SAMPLES[..3]), cut: Index) {
        let last_field = sample.trim_end_matches(['\n', ';', '\t']).len() - 1;
        prop_assert!(load("a", &sample[..cut.index(last_field + 1)], &defaults()).is_err());
    }

    #[test]
    fn damage_gives_a_valid_network_or_a_located_error(edits in vec((any::<Index>(), 0..3usize, select(&PIECES[..])), 1..4)) {
        for sample in SAMPLES {
            let mut bytes = sample.as_bytes().to_vec();
            for (at, removed, piece) in &edits {
                let at = at.index(bytes.len());
                bytes.splice(at..(at + removed).min(bytes.len()), piece.bytes());
            }
            match load("damaged", bytes, &defaults()) {
                Ok(loaded) => prop_assert!(serde_json::from_value::<Network>(serde_json::json!(loaded.network)).is_ok()),
                Err(error) => prop_assert!(matches!(error, Error::Input { line: Some(_), .. } | Error::Setting { .. }), "{}", error),
            }
        }
    }
}
