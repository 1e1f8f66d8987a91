//! Kinds of node, such as plants and depots, as node tables name them. Lane tables may name their ends the same way.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::failure::is_number_like;
use super::grid::Grid;
use super::header::header;
use super::matrix::Layout;
use super::node_columns::{range_role, suggests_rule};
use super::roles::{
    DEMAND, FROM, Fit, Kind, MAX_DEMAND, MIN_DEMAND, Named, Role, SUPPLY, TO, X, Y, among, is_cost, is_place,
};
use crate::data::network::{Network, names};
use crate::io::draft::Alias;
use crate::io::limits::MAX_TITLE;
use crate::io::lookup::NodeIndex;

/// Words that end a header without changing what it names.
const SUFFIXES: &str = "id ids name code no nr number";
/// Words that name any node, or one end of any arc.
const GENERAL: &str = "node vertex label sheet table data";
const ENDS: &str = "from to source origin orig src destination dest dst target start end";
/// The kinds that need no table, in the order in which goods reach them.
const STAGES: [&str; 3] =
    ["supplier plant factory mill", "depot warehouse dc hub", "customer market store shop retailer"];

/// What the rows of a node table are.
struct Listed<'a> {
    grid: &'a Grid,
    header_row: usize,
    /// The column of names.
    column: usize,
    /// Of that column's header, and of the file's or sheet's name.
    keys: Vec<String>,
    /// 0 if the nodes ship, 2 if they receive, and otherwise 1.
    stage: Option<usize>,
}

#[derive(Default)]
pub(super) struct Kinds<'a>(Vec<Listed<'a>>);

/// The kind of the nodes in one column of a lane table.
pub(in crate::io) struct EndKind {
    pub key: String,
    /// As it is shown before an id.
    pub name: String,
    /// Under a header such as `to store`, which any node may stand in, only the listed ids are known to be of the kind.
    only: Option<FxHashSet<String>>,
}

impl EndKind {
    pub fn has(&self, id: &str) -> bool {
        self.only.as_ref().is_none_or(|ids| ids.contains(id))
    }
}

/// A header as a kind, in the singular and without `id`. `None` if it names no kind.
pub(super) fn key(header: &str) -> Option<String> {
    let mut words = names::words(names::without_unit(header));
    words.pop_if(|last| among(SUFFIXES, last));
    let plural = words.concat();
    let key = plural.strip_suffix("ies").map_or_else(|| plural.trim_end_matches('s').into(), |stem| format!("{stem}y"));
    let is_general =
        among(GENERAL, key.trim_end_matches(char::is_numeric)) || words.first().is_some_and(|word| word == "unnamed");
    (key.contains(char::is_alphabetic) && !is_general && !is_cost(header)).then_some(key)
}

/// The name of a table's sheet, or else of its file without the extensions.
pub(super) fn table_name(grid: &Grid) -> &str {
    let file = || Path::new(&grid.file).file_name().and_then(|name| name.to_str()?.split('.').next());
    grid.sheet.as_deref().or_else(file).unwrap_or_default()
}

/// The keys by which a node table's kind is known. `names` is the header of its names.
fn keys(grid: &Grid, names: &str) -> Vec<String> {
    [names, table_name(grid)].into_iter().filter_map(key).collect()
}

/// The nodes by the names that a node table has for them. Its headers tell its kind before its own name does.
pub(super) fn node_index<'a>(
    grid: &Grid,
    header_row: usize,
    network: &'a Network,
    aliases: &'a [Alias],
) -> NodeIndex<'a> {
    let (mut index, headers) = (NodeIndex::new(network), grid.cells(header_row));
    let mut kinds = headers.chain([table_name(grid)]).filter_map(key);
    let kind = kinds.find(|kind| aliases.iter().any(|alias| alias.kind.as_ref() == Some(kind)));
    for alias in aliases.iter().filter(|alias| alias.kind.is_none() || alias.kind == kind) {
        index.add_alias(&alias.name, alias.node);
    }
    index
}

fn usual_stage(key: &str) -> Option<usize> {
    STAGES.iter().position(|kinds| among(kinds, key))
}

/// A header without the `id` that it may end in.
fn without_suffix(header: &str) -> &str {
    let (header, words) = (names::without_unit(header).trim(), names::words(names::without_unit(header)));
    let suffix = words.last().filter(|last| words.len() > 1 && among(SUFFIXES, last) && header.is_ascii());
    let cut = suffix.and_then(|suffix| header.to_ascii_lowercase().rfind(suffix));
    header[..cut.unwrap_or(header.len())].trim_end_matches(|letter: char| !letter.is_alphanumeric())
}

impl<'a> Listed<'a> {
    fn new(grid: &'a Grid, named: &Named) -> Option<Self> {
        let header_row = header(grid, Kind::Nodes, named)?.0;
        let cells: Vec<&str> = grid.cells(header_row).collect();
        let is_filled =
            |&column: &usize| (header_row + 1..grid.row_count()).any(|row| !grid.cell(row, column).is_empty());
        let filled = (0..cells.len()).filter(is_filled);
        let names_kind = |&at: &usize| {
            key(cells[at]).is_some() && !is_amount(cells[at]) && !suggests_rule(cells[at]) && !is_place(cells[at])
        };
        let column = filled.clone().find(names_kind).or(filled.clone().next())?;
        let keys = keys(grid, cells[column]);
        let receives = |cell: &str| {
            range_role(cell).map_or(DEMAND.fit(cell).is_some(), |role| [MIN_DEMAND, MAX_DEMAND].contains(&role))
        };
        let amounts = cells.iter().skip(column + 1).filter(|cell| is_amount(cell));
        let stage = match (amounts.clone().any(|cell| !receives(cell)), amounts.clone().any(|cell| receives(cell))) {
            (true, false) if !has_negatives(grid, header_row, &cells) => Some(0),
            (false, true) => Some(2),
            _ => keys.iter().find_map(|key| usual_stage(key)),
        };
        Some(Self { grid, header_row, column, keys, stage })
    }

    fn is_unique(&self) -> bool {
        let mut seen = FxHashSet::default();
        self.ids().all(|id| seen.insert(id))
    }

    fn ids(&self) -> impl Iterator<Item = &'a str> {
        (self.header_row + 1..self.grid.row_count()).map(|row| self.grid.cell(row, self.column))
    }
}

fn is_amount(header: &str) -> bool {
    range_role(header).is_some() || [SUPPLY, DEMAND].iter().any(|role| role.fit(header) > Some(Fit::Hint))
}

/// Whether a column of supplies has a demand in it.
fn has_negatives(grid: &Grid, header_row: usize, headers: &[&str]) -> bool {
    let mut columns = (0..headers.len()).filter(|&column| is_amount(headers[column]));
    columns.any(|column| (header_row + 1..grid.row_count()).any(|row| grid.cell(row, column).starts_with('-')))
}

impl<'a> Kinds<'a> {
    pub fn new<'n>(tables: impl Iterator<Item = (&'a Grid, &'n Named<'n>)>) -> Self {
        Self(tables.filter_map(|(grid, named)| Listed::new(grid, named)).collect())
    }

    /// The tables of a kind, other than `grid`.
    fn tables<'s>(&'s self, key: &'s str, grid: Option<&'s Grid>) -> impl Iterator<Item = &'s Listed<'a>> + Clone {
        let is_other = move |table: &&Listed| grid.is_none_or(|grid| !std::ptr::eq(grid, table.grid));
        self.0.iter().filter(is_other).filter(move |table| table.keys.iter().any(|own| own == key))
    }

    /// The names in the first column of each table but `grid`.
    pub fn ids_beside<'s>(&'s self, grid: &'s Grid) -> impl Iterator<Item = &'a str> {
        self.0.iter().filter(move |table| !std::ptr::eq(grid, table.grid)).flat_map(Listed::ids)
    }

    /// The headers of the tails and of the heads, in a table that names one or both by their kind. Of the two, the kind that
    /// goods reach first is the tail, and otherwise the one on the left.
    pub fn ends<'g>(&self, grid: &'g Grid) -> Option<[&'g str; 2]> {
        // The columns of a matrix may be nodes that are called Hub and Shop.
        let may_be_matrix = Layout::find(grid).is_some();
        let stage = |cell: &str| {
            let key = key(cell).filter(|_| !is_amount(cell))?;
            let listed =
                self.tables(&key, Some(grid)).map(|table| table.stage.unwrap_or(1)).max_by_key(|stage| *stage != 1);
            let is_end = |role: &Role| role.fit(cell) > Some(Fit::Hint);
            let usual = usual_stage(&key).or(is_end(FROM).then_some(0)).or(is_end(TO).then_some(2));
            listed.or(usual.filter(|_| !may_be_matrix))
        };
        (0..grid.row_count().min(MAX_TITLE)).take_while(|&row| !grid.cells(row).any(is_number_like)).find_map(|row| {
            let cells: Vec<&str> = grid.cells(row).collect();
            // Two ends and a cost.
            cells.get(2)?;
            let known: Vec<(usize, usize)> = (0..cells.len()).filter_map(|at| Some((at, stage(cells[at])?))).collect();
            let is_name = |at: usize| {
                !may_be_matrix
                    && key(cells[at]).is_some()
                    && grid.sheet.is_none()
                    && !is_amount(cells[at])
                    && !suggests_rule(cells[at])
            };
            let [first, second] = match known[..] {
                [first, second] => [first, second],
                // The nodes in the middle of a chain need no table.
                [(0, stage)] if is_name(1) && cells[2..].iter().any(|cell| is_cost(cell)) => [(0, stage), (1, 1)],
                [(1, stage)] if is_name(0) && cells[2..].iter().any(|cell| is_cost(cell)) => [(0, 1), (1, stage)],
                _ => return None,
            };
            let ends = if first.1 > second.1 { [second.0, first.0] } else { [first.0, second.0] };
            (!self.lists_nodes(grid, &cells)).then(|| ends.map(|at| cells[at]))
        })
    }

    /// Whether a table with these headers has amounts or positions, or is the one that names the nodes of its first column.
    fn lists_nodes(&self, grid: &Grid, headers: &[&str]) -> bool {
        let is_named_here = self.0.iter().filter(|table| std::ptr::eq(grid, table.grid)).any(|table| {
            table.is_unique() && !table.keys.iter().any(|key| self.tables(key, Some(grid)).any(Listed::is_unique))
        });
        is_named_here || headers.iter().any(|&header| is_amount(header) || X.fit(header).or(Y.fit(header)).is_some())
    }

    /// The kind of the nodes under an end's header, if it is known. `is_bare` says that the header was found by its kind.
    pub fn of_end(&self, header: &str, is_bare: bool) -> Option<EndKind> {
        let words = names::words(names::without_unit(header));
        let rest: Vec<&str> =
            words.iter().map(String::as_str).filter(|word| words.len() == 1 || !among(ENDS, word)).collect();
        let key = key(header)
            .filter(|key| is_bare || self.tables(key, None).next().is_some())
            .or_else(|| key(&rest.join(" ")))?;
        let tables = self.tables(&key, None);
        let own = tables
            .clone()
            .map(|table| table.grid.cell(table.header_row, table.column))
            .find(|own| self::key(own).as_ref() == Some(&key));
        let name = own.or(is_bare.then_some(header)).map_or_else(|| key.clone(), |own| without_suffix(own).into());
        let only = (!is_bare).then(|| tables.flat_map(Listed::ids).map(String::from).collect::<FxHashSet<_>>());
        only.as_ref().is_none_or(|ids| !ids.is_empty()).then(|| EndKind { key: key.clone(), name, only })
    }
}
