//! Cost scaling as an engine.

use super::{Engine, Engines, Output};
use crate::engine::scaling;
use crate::engine::simplex::Start;
use crate::error::Error;
use crate::math::lp::Program;

/// It always begins from nothing, and gives up after the work of so many passes over the network.
pub(super) struct CostScaling(pub usize);

impl Engine for CostScaling {
    fn name(&self) -> &'static str {
        "cost-scaling"
    }

    fn minimize(&self, engines: &Engines<'_>, program: &Program, _: Start<'_>) -> Result<Output, Error> {
        let scaling::ScaledFlow { point, stop } = scaling::solve(engines.problem, program, self.0, engines.control);
        Ok(Output { point, stop, ..Output::default() })
    }
}
