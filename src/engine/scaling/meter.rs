//! The work of a run, against what it is allowed.

use crate::control::{Control, StopReason};

/// Counts work, and heeds a stop.
pub(super) struct Meter<'a> {
    pub control: &'a Control,
    pub spent: usize,
    pub allowed: usize,
}

impl Meter<'_> {
    pub fn add(&mut self, work: usize) -> Result<(), StopReason> {
        self.spent += work;
        if self.spent > self.allowed { Err(StopReason::Iterations) } else { self.control.check() }
    }
}
