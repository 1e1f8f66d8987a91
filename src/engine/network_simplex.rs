//! The network simplex method as an engine.

use super::{Engine, Engines, Output, Work};
use crate::engine::simplex::{self, Start, Vertex};
use crate::error::Error;
use crate::math::lp::Program;
use crate::retry::Retry;

pub(super) struct NetworkSimplex;

impl Engine for NetworkSimplex {
    fn name(&self) -> &'static str {
        "simplex"
    }

    fn minimize(&self, engines: &Engines<'_>, program: &Program, start: Start<'_>) -> Result<Output, Error> {
        let simplex::Pivoted { end, pivots, refused_start } =
            simplex::solve(engines.problem, program, start, engines.control);
        let work =
            Work { pivots, retries: Vec::from_iter(refused_start.then_some(Retry::ColdStart)), ..Work::default() };
        Ok(match end {
            Ok(Vertex { point, basis }) => Output { point: Some(point), basis: Some(basis), stop: None, work },
            Err(reason) => Output { stop: Some(reason), work, ..Output::default() },
        })
    }
}
