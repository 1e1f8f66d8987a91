//! Ending on time. A signal and the time limit ask the library to stop and hand back its best point. A thread here ends
//! the process if that does not happen: a read may be blocked, and some third-party calls cannot be polled.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};
use std::{process, thread};

use flowfront::Control;
use signal_hook::consts::{SIGINT, SIGTERM};

use crate::failure::Exit;
use crate::stop::{ARCS, INTERRUPTED, POINTS, SILENT_TICKS, due, set_deadline};
use crate::{answer, output};

const TICK: Duration = Duration::from_millis(20);
/// How long a run may stay silent once it should stop. Counted in ticks, so a suspended process is not blamed.
const GRACE_TICKS: u32 = 50;
/// A large network gets longer, a second for each million arcs, and so does a front of many points.
const ARCS_A_TICK: usize = 20_000;
const POINTS_A_TICK: usize = 2000;

/// The control of this process's one run, and the moment that its time limit counts from.
pub struct Watch {
    control: Control,
    started: Instant,
}

impl Watch {
    /// Takes over Ctrl-C and SIGTERM. A second one ends the process at once.
    pub fn start(control: Control) -> Self {
        let (signalled, interruptible) = (Arc::new(AtomicBool::new(false)), control.clone());
        let handled =
            [SIGINT, SIGTERM].into_iter().all(|signal| signal_hook::flag::register(signal, signalled.clone()).is_ok());
        let watching = thread::Builder::new().spawn(move || enforce(&signalled, &interruptible));
        if !handled || watching.is_err() {
            log::warn!("Ctrl-C and the time limit may not end this run cleanly");
        }
        Self { control, started: Instant::now() }
    }

    /// The control for a run that may last until `seconds` after the process started.
    pub fn control(&self, seconds: Option<f64>) -> Control {
        self.control_from(self.started, seconds)
    }

    /// The control for a part of the run that has a time limit of its own.
    pub fn control_from_now(&self, seconds: Option<f64>) -> Control {
        self.control_from(Instant::now(), seconds)
    }

    fn control_from(&self, start: Instant, seconds: Option<f64>) -> Control {
        let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        let Some(deadline) = limit.and_then(|limit| start.checked_add(limit)) else {
            return self.control.clone();
        };
        set_deadline(deadline);
        self.control.clone().with_time_limit(deadline.saturating_duration_since(Instant::now()))
    }
}

fn enforce(signalled: &AtomicBool, control: &Control) {
    loop {
        thread::sleep(TICK);
        if signalled.swap(false, Relaxed) {
            if INTERRUPTED.swap(true, Relaxed) {
                leave();
            }
            control.interrupt();
        }
        let longer = ARCS.load(Relaxed) / ARCS_A_TICK + POINTS.load(Relaxed) / POINTS_A_TICK;
        if let Some(reason) = due()
            && SILENT_TICKS.fetch_add(1, Relaxed) >= GRACE_TICKS + longer as u32
        {
            // Saying so may block too, on a pipe that nobody reads.
            let _ = thread::Builder::new().spawn(|| {
                thread::sleep(10 * TICK);
                leave()
            });
            answer::stopped_without_result(reason);
            leave();
        }
    }
}

fn leave() -> ! {
    output::discard_unfinished();
    process::exit(Exit::Stopped as i32)
}
