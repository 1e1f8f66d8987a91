//! Every feature drawn together, through the public API, against the independent model of tests/common.
//!
//! A feature of the network adds a draw to `common::random` and its rows to `common::model`. A preference adds a draw to
//! `case`, and a kind of run adds a check.
//!
//! | Variable | Meaning | Default |
//! |---|---|---|
//! | `MIXED_COUNT` | The number of seeds | 800 |
//! | `MIXED_FIRST` | The first seed | 0 |
//! | `MIXED_ONLY` | Features that a seed must have, or with `-` must not have, such as `whole,-products` | |
//! | `MIXED_SECONDS` | The time limit of each run | 10 |
//! | `MIXED_WRITE` | A folder, in which each seed gets one of its own with files for the command line | |
//!
//! `MIXED_COUNT=20000 cargo test --release --test mixed -- --nocapture` lists each failure as it is found.

#[path = "../common/mod.rs"]
mod common;

mod case;
mod files;
mod fronts;
mod judge;
mod solutions;
mod verdicts;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::str::FromStr;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, mpsc};
use std::thread;
use std::time::Duration;

use case::Case;
use common::program::Undecided;
use common::random::{Draw, instance};

/// The share of the seeds that the oracle may leave undecided.
const MAX_UNDECIDED: f64 = 0.01;
/// A seed counts as hung after this many time limits, which allows for its several runs and for the oracle.
const MAX_TIME_LIMITS: f64 = 12.0;

enum Verdict {
    Passed,
    LeftOut,
    Undecided,
    Failed(String),
}

fn variable<T: FromStr>(name: &str) -> Option<T> {
    std::env::var(name).ok().map(|text| text.parse().unwrap_or_else(|_| panic!("{name} cannot be {text}")))
}

fn check(seed: u64, seconds: f64) -> Verdict {
    let mut draw = Draw::new(fastrand::Rng::with_seed(seed));
    let ended = catch_unwind(AssertUnwindSafe(|| {
        let instance = instance(&mut draw);
        let case = Case::new(&instance, &mut draw, seconds);
        let is_met = |wish: &str| wish.strip_prefix('-').map_or(draw.has(wish), |name| !draw.has(name));
        if !variable::<String>("MIXED_ONLY").is_none_or(|wishes| wishes.split(',').all(is_met)) {
            return Verdict::LeftOut;
        }
        if let Some(folder) = variable::<std::path::PathBuf>("MIXED_WRITE") {
            files::write(&case, &folder.join(seed.to_string()));
        }
        (case.check)(&case, &mut draw.rng);
        Verdict::Passed
    }));
    ended.unwrap_or_else(|panic| {
        if panic.is::<Undecided>() {
            return Verdict::Undecided;
        }
        let cause = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
        let cause: String = cause.unwrap_or("a panic").replace('\n', " ").chars().take(300).collect();
        Verdict::Failed(format!("{cause} [{}]", Vec::from_iter(draw.features).join(" ")))
    })
}

/// On a thread of its own, which is left behind if it heeds no time limit.
fn check_in_time(seed: u64, seconds: f64) -> Verdict {
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || sender.send(check(seed, seconds)));
    let patience = Duration::from_secs_f64(MAX_TIME_LIMITS * seconds);
    receiver.recv_timeout(patience).unwrap_or_else(|_| Verdict::Failed("it hangs".into()))
}

#[test]
fn every_mix_of_features_agrees_with_an_independent_model() {
    let (first, count) = (variable("MIXED_FIRST").unwrap_or(0), variable::<u64>("MIXED_COUNT").unwrap_or(800));
    let seconds = variable("MIXED_SECONDS").unwrap_or(10.0);
    // A single seed shows where it panics, and with RUST_LOG=info the solver's log.
    let _ = env_logger::builder().is_test(true).try_init();
    let hook = std::panic::take_hook();
    if count > 1 {
        std::panic::set_hook(Box::new(|_| {}));
    }
    let (next, verdicts) = (AtomicU64::new(first), Mutex::new(Vec::new()));
    let work = || {
        for seed in
            std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&seed| seed < first + count)
        {
            let verdict = check_in_time(seed, seconds);
            if let Verdict::Failed(cause) = &verdict {
                println!("seed {seed}: {cause}");
            }
            verdicts.lock().unwrap().push((seed, verdict));
        }
    };
    thread::scope(|scope| {
        (0..thread::available_parallelism().map_or(1, usize::from)).for_each(|_| _ = scope.spawn(work))
    });
    std::panic::set_hook(hook);

    let mut verdicts = verdicts.into_inner().unwrap();
    verdicts.sort_by_key(|verdict| verdict.0);
    let seeds = |is_kind: fn(&Verdict) -> bool| -> Vec<u64> {
        verdicts.iter().filter(|verdict| is_kind(&verdict.1)).map(|verdict| verdict.0).collect()
    };
    let passed = seeds(|verdict| matches!(verdict, Verdict::Passed)).len();
    let undecided = seeds(|verdict| matches!(verdict, Verdict::Undecided));
    let failed = seeds(|verdict| matches!(verdict, Verdict::Failed(_)));
    println!("{passed} passed, {} failed, and the oracle could not decide {undecided:?}", failed.len());
    assert!(failed.is_empty(), "failed on seeds {failed:?}");
    assert!(passed > 0 && undecided.len() as f64 <= MAX_UNDECIDED * count as f64, "too few seeds were decided");
}
