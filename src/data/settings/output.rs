//! What the command line writes and shows. The library itself writes nothing.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

/// The `[output]` table. Its keys are the command line's output flags, and each command takes those that it has.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Output {
    /// Whether to print one JSON object in place of the summary.
    pub json: bool,
    /// Whether that holds the flows.
    pub full: bool,
    /// The CSV of the flow.
    pub flows: Option<PathBuf>,
    /// The point of a front whose flow that is, numbered from 1.
    pub at: Option<f64>,
    /// The CSV of the node potentials.
    pub potentials: Option<PathBuf>,
    /// The CSV of what each node ships, receives and passes on.
    pub node_flows: Option<PathBuf>,
    /// The CSV of each product's or origin's flow on each arc.
    pub product_flows: Option<PathBuf>,
    /// The CSV of the routes.
    pub routes: Option<PathBuf>,
    /// Whether each CSV starts with a byte-order mark, which Excel needs to show names beyond ASCII.
    pub bom: bool,
    /// The CSV of a front's points.
    pub csv: Option<PathBuf>,
    /// The HTML page.
    pub report: Option<PathBuf>,
    /// Its title.
    pub title: Option<String>,
    /// The CSV of the flow that dominates the one checked.
    pub improved: Option<PathBuf>,
    /// The exported program or network.
    pub output: Option<PathBuf>,
}

impl Output {
    pub(super) fn files_mut(&mut self) -> impl Iterator<Item = &mut PathBuf> {
        let Self { flows, potentials, node_flows, product_flows, routes, csv, report, improved, output, .. } = self;
        [flows, potentials, node_flows, product_flows, routes, csv, report, improved, output].into_iter().flatten()
    }
}

/// The `[compare]` table, for `flowfront compare`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct CompareSettings {
    /// Whether PCG runs with every preconditioner in turn, and not only with `newton.preconditioner`.
    pub each_preconditioner: bool,
    /// Whether to show the runs iteration by iteration.
    pub iterations: bool,
}
