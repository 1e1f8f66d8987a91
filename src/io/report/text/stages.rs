//! What ran, as a table.

use super::layout::{row, section, table};
use crate::data::outcome::Stage;
use crate::io::report::words::number;

/// A row for each engine in each stage, with its time, its work and any retry.
pub fn stages_text(stages: &[Stage]) -> String {
    let heading = ["engine", "runs", "seconds", "iterations", "PCG iterations", "pivots", "nodes", "retries"];
    let rows = stages.iter().map(|stage| {
        let name = stage.objective.iter().fold(stage.name.clone(), |name, objective| format!("{name}: {objective}"));
        let work = [stage.iterations, stage.pcg_iterations, stage.pivots, stage.nodes];
        let work = work.map(|count| if count > 0 { number(count as f64) } else { String::new() });
        let retries = stage.retries.chunk_by(PartialEq::eq).map(|same| match same {
            [once] => once.clone(),
            _ => format!("{} × {}", same.len(), same[0]),
        });
        let first = [stage.engine.clone(), number(stage.runs as f64), format!("{:.3}", stage.seconds)];
        row(&name, first.into_iter().chain(work).chain([retries.collect::<Vec<_>>().join(", ")]))
    });
    let rows = [row("stage", heading.map(String::from))].into_iter().chain(rows);
    if stages.is_empty() { String::new() } else { section("Stages", &table(rows)) }
}
