//! A running solve, shown as a status line on a terminal and as an iteration table with `-v`.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use flowfront::{Control, Progress};
use indicatif::{ProgressBar, ProgressStyle};

use crate::console::{self, LINE};
use crate::stop;

static TABLE_ENDED: AtomicBool = AtomicBool::new(false);

/// A control whose reports are shown in the manner that the user asked for.
pub fn control() -> Control {
    let manner = console::manner();
    let started = Instant::now();
    let (is_verbose, has_line) =
        (manner.verbose > 0, manner.verbose == 0 && !manner.quiet && io::stderr().is_terminal());
    if has_line {
        let style = ProgressStyle::with_template("{spinner} {elapsed:>3} {prefix} {wide_msg}");
        let line = LINE.get_or_init(ProgressBar::new_spinner);
        line.set_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()));
        line.enable_steady_tick(Duration::from_millis(100));
    }
    Control::new().with_observer(move |progress| {
        if let Progress::Front { points, .. } = *progress {
            stop::POINTS.fetch_max(points, Relaxed);
        }
        match LINE.get() {
            Some(line) => update(line, progress),
            None if is_verbose => tabulate(progress, started.elapsed().as_secs_f64()),
            None => {}
        }
    })
}

/// Names a phase that the library does not report.
pub fn phase(name: &str) {
    if let Some(line) = LINE.get() {
        update(line, &Progress::Phase(name.into()));
    }
}

/// Ends the iteration table and the log. A report's many small solves would bury them.
pub fn end_table() {
    log::set_max_level(log::LevelFilter::Error);
    TABLE_ENDED.store(true, Relaxed);
}

fn front_status(points: usize, error_bound: Option<f64>) -> String {
    format!("{points} points{}", error_bound.map_or_else(String::new, |bound| format!(", error at most {bound:.1e}")))
}

fn sifting_status(arcs: usize, entering: usize) -> String {
    format!("sifting on {arcs} arcs, {entering} to come in")
}

fn update(line: &ProgressBar, progress: &Progress) {
    match *progress {
        Progress::Phase(ref name) => {
            line.set_prefix(name.replace(char::is_control, " "));
            line.set_message("");
        }
        Progress::Iteration { number, gap, .. } => line.set_message(format!("iteration {number}, gap {gap:.1e}")),
        Progress::Round { number, gap, .. } => line.set_message(format!("round {number}, gap {gap:.1e}")),
        Progress::Sifting { arcs, entering, .. } => line.set_message(sifting_status(arcs, entering)),
        Progress::Front { points, error_bound, .. } => line.set_message(front_status(points, error_bound)),
        _ => {}
    }
}

fn tabulate(progress: &Progress, seconds: f64) {
    match *progress {
        _ if TABLE_ENDED.load(Relaxed) => {}
        Progress::Phase(ref name) => console::say(format_args!("{seconds:8.3}  {name}")),
        Progress::Iteration { number, objective, gap, primal_step, dual_step, pcg_iterations, method, .. } => {
            if number == 1 {
                console::say(" seconds  iter         objective       gap  primal    dual    pcg  method");
            }
            console::say(format_args!(
                "{seconds:8.3}  {number:4}  {objective:16.9e}  {gap:8.1e}  {primal_step:6.3}  {dual_step:6.3}  \
                 {pcg_iterations:5}  {method}"
            ));
        }
        Progress::Round { number, objective, gap, .. } => {
            console::say(format_args!("{seconds:8.3}  round {number:3}  {objective:16.9e}  gap {gap:.1e}"));
        }
        Progress::Sifting { objective, arcs, entering, .. } => {
            console::say(format_args!("{seconds:8.3}  {objective:16.9e}  {}", sifting_status(arcs, entering)));
        }
        Progress::Front { points, error_bound, .. } => {
            console::say(format_args!("{seconds:8.3}  {}", front_status(points, error_bound)));
        }
        _ => {}
    }
}
