//! What the user says about the files to read.

use std::path::PathBuf;
use std::sync::Arc;

use encoding_rs::Encoding;
use serde::Deserialize;

use super::frame::Frame;
use super::spool::Spooling;
use super::text::number::Mark;
use crate::control::Control;
use crate::data::network::Distance;
use crate::data::network::names::quote;
use crate::data::settings::Newton;
use crate::data::settings::format::Format;
use crate::data::settings::lenient::{pairs, text};
use crate::error::Error;
use crate::machine;
use crate::solve::memory::PROCESS;

/// How to read a network. The default detects everything.
///
/// Set the fields, or chain the methods of the same names. Each field but `control` is also a serde
/// key, and messages name it as the command line does: `--ignore-capacity` for `ignore_capacity`.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format, in place of the detected one.
    pub format: Option<Format>,
    /// A node table with supplies or coordinates, a TNTP node file, or a `.co` file.
    pub nodes: Option<PathBuf>,
    /// Further such files. A node may have its supply or demand in only one of them.
    pub more_nodes: Vec<PathBuf>,
    /// A rate card, which makes lanes between the places of the node tables. They follow the network's own arcs, and
    /// [`read_places`](super::read_places) does without any.
    pub rates: Option<PathBuf>,
    /// How far those places are apart, in place of the great circle between latitudes and longitudes, or the straight line
    /// between `x` and `y`.
    pub distance: Option<Distance>,
    /// The cost columns to use, by name and in order. Empty for the format's default.
    pub objectives: Vec<String>,
    /// The names that preferences give to objectives. Such a column is an objective whatever its header suggests.
    pub named_objectives: Vec<String>,
    /// Supplies by node name, each replacing what the files say. In serde, a map.
    #[serde(with = "pairs")]
    pub supply: Vec<(String, f64)>,
    /// A trip table: TNTP, a list of origin, destination and amount, or a matrix. Every pair is routed, unless `origin` or
    /// `rebalance` makes one flow of it.
    pub trips: Option<PathBuf>,
    /// Ships the trips that start in this zone.
    pub origin: Option<String>,
    /// Has each zone ship its arrivals minus its departures.
    pub rebalance: bool,
    /// A table of product, from, to, perhaps a label, and the costs that the product pays on that arc.
    pub product_costs: Option<PathBuf>,
    /// What every trip, supply and demand is multiplied by. Positive.
    pub demand_scale: Option<f64>,
    /// Removes every capacity. Closed arcs stay closed.
    pub ignore_capacity: bool,
    /// Headers by role: `from`, `to`, `lower`, `capacity`, `lanes`, `two-way`, `directed`, `direction`, `label`, `node`,
    /// `supply`, `demand`, `min-supply`, `max-supply`, `min-demand`, `max-demand`, `node-capacity`, `min-throughput`,
    /// `node-cost`, `shortage-penalty`, `zone`, `x`, `y`, `flow`, `arc`, `product`, `unused`, for trips `origin`,
    /// `destination` or `amount`, and for rates `type`, `detour`, `min-distance` or `max-distance`.
    /// An empty header says that no column has the role. In serde, a map.
    #[serde(with = "pairs")]
    pub columns: Vec<(String, String)>,
    /// Follows each arc with its reverse, which has the same costs and a capacity of its own.
    pub two_way: bool,
    /// What separates a table's cells: one character, or `tab`, `space`, `comma` or `semicolon`.
    pub delimiter: Option<String>,
    /// The decimal mark: `point` or `comma`, or the character.
    pub decimal: Option<String>,
    /// The encoding of text that is neither UTF-8 nor UTF-16, such as `windows-1251` or `shift_jis`.
    pub encoding: Option<String>,
    /// The workbook sheet that holds the arcs.
    pub sheet: Option<String>,
    /// The one workbook sheet to read nodes from, in place of all that have them.
    pub node_sheet: Option<String>,
    /// The network's further files: `.gr` files or matrices with the same arcs, which are an objective each, or the
    /// lane tables and matrices of other tiers.
    pub gr: Vec<PathBuf>,
    /// The cost that stands for no arc in a table or matrix, such as `-1`; or `none`, if every number is a cost.
    #[serde(deserialize_with = "text")]
    pub no_arc: Option<String>,
    /// Ends reading with [`Error::Stopped`] on an interrupt or at its time limit.
    #[serde(skip)]
    pub control: Control,
    /// Refuses with [`Error::Memory`] a file that takes more than this many bytes to read. `None` is what the
    /// system allows the process.
    pub memory_limit: Option<u64>,
    /// When the arcs go to a temporary file, and become implicit. The default is never.
    pub spooling: Spooling,
    /// The folder of that file. `None` is `TMPDIR`, or else the system's.
    pub spool_folder: Option<PathBuf>,
    /// What the limit leaves to a network and its solve, once that is settled.
    #[serde(skip)]
    pub(super) room: Option<u64>,
    /// The settings of that solve which decide its memory.
    #[serde(skip)]
    pub(super) newton: Newton,
    /// Tables in memory, which paths may name. This serves the Python package and is not part of the stable interface.
    #[doc(hidden)]
    #[serde(skip)]
    pub frames: Vec<Arc<Frame>>,
}

pub(super) enum NoArc {
    Never,
    Cost(f64),
}

macro_rules! setters {
    ($($field:ident($value:ty)),*) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $field(mut self, value: $value) -> Self {
            self.$field = value.into();
            self
        }
    )*};
    ($($field:ident: $value:ty),*) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](field@Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $field(mut self, value: impl Into<$value>) -> Self {
            self.$field = Some(value.into());
            self
        }
    )*};
}

impl ReadOptions {
    setters!(
        format(Format),
        distance(Distance),
        rebalance(bool),
        ignore_capacity(bool),
        two_way(bool),
        control(Control),
        demand_scale(f64),
        memory_limit(u64),
        spooling(Spooling)
    );
    setters!(nodes: PathBuf, trips: PathBuf, product_costs: PathBuf, origin: String, sheet: String, node_sheet: String);
    setters!(rates: PathBuf, spool_folder: PathBuf, delimiter: String, decimal: String, encoding: String, no_arc: String);

    /// Sets [`objectives`](field@Self::objectives).
    #[must_use]
    pub fn objectives(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.objectives = names.into_iter().map(Into::into).collect();
        self
    }

    /// Adds to [`supply`](field@Self::supply): a positive amount ships, a negative one receives.
    #[must_use]
    pub fn supply(mut self, node: impl Into<String>, amount: f64) -> Self {
        self.supply.push((node.into(), amount));
        self
    }

    /// Adds to [`columns`](Self::columns).
    #[must_use]
    pub fn column(mut self, role: impl Into<String>, header: impl Into<String>) -> Self {
        self.columns.push((role.into(), header.into()));
        self
    }

    /// Adds to [`gr`](field@Self::gr).
    #[must_use]
    pub fn gr(mut self, path: impl Into<PathBuf>) -> Self {
        self.gr.push(path.into());
        self
    }

    /// A copy whose memory limit is settled. Readers count all that they have taken, so the room is measured only once.
    pub(super) fn within_memory(&self) -> Self {
        let given = self.memory_limit.map(|limit| machine::Memory { limit, room: limit });
        let memory = given.or_else(machine::memory);
        let room = memory.map(|memory| memory.room.min(memory.limit.saturating_sub(PROCESS)));
        Self { memory_limit: memory.map(|memory| memory.room), room, ..self.clone() }
    }

    pub(super) fn node_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.nodes.iter().chain(&self.more_nodes)
    }

    pub(super) fn parsed_delimiter(&self) -> Result<Option<u8>, Error> {
        parsed(
            &self.delimiter,
            "delimiter",
            "one punctuation mark, tab, space, comma or semicolon",
            |text| match text {
                "tab" | "\\t" => Some(b'\t'),
                "space" => Some(b' '),
                "comma" => Some(b','),
                "semicolon" => Some(b';'),
                _ => text
                    .bytes()
                    .next()
                    .filter(|byte| text.len() == 1 && !byte.is_ascii_alphanumeric() && !b"\"\r\n".contains(byte)),
            },
        )
    }

    pub(super) fn parsed_decimal(&self) -> Result<Option<Mark>, Error> {
        parsed(&self.decimal, "decimal", "point or comma", |text| match text {
            "." | "point" | "dot" | "period" => Some(Mark::Point),
            "," | "comma" => Some(Mark::Comma),
            _ => None,
        })
    }

    pub(super) fn parsed_no_arc(&self) -> Result<Option<NoArc>, Error> {
        parsed(&self.no_arc, "no_arc", "a number or none", |text| match text {
            "none" => Some(NoArc::Never),
            _ => text.parse().ok().filter(|cost: &f64| cost.is_finite()).map(NoArc::Cost),
        })
    }

    pub(super) fn parsed_encoding(&self) -> Result<Option<&'static Encoding>, Error> {
        parsed(&self.encoding, "encoding", "an encoding such as utf-8, windows-1250, shift_jis or gbk", |text| {
            // Python's and Windows' names for encodings that the web standard labels otherwise.
            let label = match text {
                "cp932" => "shift_jis",
                "cp936" => "gbk",
                "cp949" => "euc-kr",
                "cp950" => "big5",
                "latin-1" => "latin1",
                "macroman" | "mac_roman" => "macintosh",
                "utf-8-sig" => "utf-8",
                other => other,
            };
            Encoding::for_label_no_replacement(label.as_bytes())
        })
    }
}

fn parsed<T>(
    text: &Option<String>,
    key: &str,
    expected: &str,
    parse: impl Fn(&str) -> Option<T>,
) -> Result<Option<T>, Error> {
    let Some(text) = text else { return Ok(None) };
    let value = parse(&text.to_ascii_lowercase());
    value.map(Some).ok_or_else(|| Error::setting(key, format!("{} is not {expected}", quote(text))))
}
