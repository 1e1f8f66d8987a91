//! Settings from a file, and the network that they name.

use std::path::Path;

use super::load::{Loaded, read, read_places};
use super::options::ReadOptions;
use super::spool::Spooling;
use super::text::encoding::read_text;
use crate::control::Control;
use crate::data::settings::Settings;
use crate::data::settings::read::parse;
use crate::error::Error;

impl Settings {
    /// Reads and validates a TOML file in UTF-8, UTF-16 with a byte-order mark, or Windows-1252.
    /// The paths in it are relative to its own folder.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self, Error> {
        let mut settings = parse(&read_text(&path)?, &path.as_ref().display().to_string())?;
        // A pipe, such as /dev/stdin, is in no folder that its paths could mean.
        let folder = path.as_ref().parent().filter(|folder| path.as_ref().is_file() && !folder.starts_with("/dev"));
        for file in settings.files_mut().filter(|file| *file != "-") {
            *file = folder.unwrap_or(Path::new("")).join(&file);
        }
        Ok(settings)
    }

    /// Reads the network that `[input]` names, within `run.memory_limit`. Arcs that are too many to solve within it are
    /// spooled, as `[sifting]` says, and are then implicit.
    pub fn read_network(&self, control: &Control) -> Result<Loaded, Error> {
        let spooling = match (self.sifting.spool, self.sifting.enabled) {
            (Some(true), _) => Spooling::Always,
            (Some(false), _) | (None, Some(false)) => Spooling::Never,
            (None, _) => Spooling::Auto,
        };
        let options = self.read_options().spooling(spooling).control(control.clone());
        match (self.input.network.first(), &self.input.rates) {
            (Some(path), _) => read(path, &options),
            (None, Some(_)) => read_places(&options),
            (None, None) => Err(Error::setting("input.network", "no network is named")),
        }
    }

    /// How `[input]` says to read its files.
    pub fn read_options(&self) -> ReadOptions {
        let input = self.input.clone();
        let mut nodes = input.nodes.into_iter();
        ReadOptions {
            format: input.format,
            nodes: nodes.next(),
            more_nodes: nodes.collect(),
            rates: input.rates,
            distance: input.distance,
            objectives: input.objectives,
            named_objectives: self.preferences.objective_names(),
            supply: input.supply,
            trips: input.trips,
            origin: input.origin,
            rebalance: input.rebalance,
            product_costs: input.product_costs,
            demand_scale: input.demand_scale,
            ignore_capacity: input.ignore_capacity,
            columns: input.column,
            two_way: input.two_way,
            delimiter: input.delimiter,
            decimal: input.decimal,
            encoding: input.encoding,
            sheet: input.sheet,
            node_sheet: input.node_sheet,
            gr: input.network.into_iter().skip(1).chain(input.gr).collect(),
            no_arc: input.no_arc,
            control: Control::new(),
            frames: Vec::new(),
            memory_limit: self.run.memory_limit.map(|limit| limit.bytes()),
            spooling: Spooling::Never,
            spool_folder: self.sifting.spool_folder.clone(),
            room: None,
            newton: self.newton.clone(),
        }
    }
}
