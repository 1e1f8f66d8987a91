//! The interior point method as an engine.

use super::{Engine, Engines, Output, Work};
use crate::engine::ipm::{self, Finish};
use crate::engine::simplex::Start;
use crate::error::Error;
use crate::math::lp::Program;

/// It always makes its own, exactly centred start.
pub(super) struct InteriorPoint(pub Finish);

impl Engine for InteriorPoint {
    fn name(&self) -> &'static str {
        "interior-point"
    }

    fn minimize(&self, engines: &Engines<'_>, program: &Program, _: Start<'_>) -> Result<Output, Error> {
        let Engines { problem, settings, control, spare_memory: memory, .. } = *engines;
        let options = ipm::Options { ipm: &settings.ipm, newton: &settings.newton, memory, control, finish: self.0 };
        let run = ipm::solve(problem, program, options).map_err(|error| match (error, settings.run.memory()) {
            // The method knows only its own share of the limit.
            (Error::Memory { needed, limit: share }, Some(limit)) => {
                Error::Memory { needed: needed + limit.saturating_sub(share), limit }
            }
            (other, _) => other,
        })?;
        let ipm::Ending { point, stop, iterations, pcg_iterations, narrowings, retries, .. } = run;
        let work = Work { iterations, pcg_iterations, narrowings, retries, pivots: 0 };
        Ok(Output { point: Some(point), basis: None, stop, work })
    }
}
