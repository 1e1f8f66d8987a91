//! The lane tables and matrices of all the network's files, each read as a tier.

use rustc_hash::FxHashSet;

use super::grid::Grid;
use super::header::header;
use super::kinds::{Kinds, table_name};
use super::matrix::{Layout, Matrix};
use super::open::Book;
use super::roles::{FROM, Kind, Named, TO, says};
use super::sheet::Sheet;
use super::{arcs, transport};
use crate::error::Error;
use crate::io::draft::Draft;
use crate::io::notes::Notes;
use crate::io::options::ReadOptions;
use crate::io::text::number::Mark;
use crate::io::tiers::Tier;

/// Names of sheets that have two ends and still hold no lanes.
const NO_LANES: &str = "trip trips od demand demands flow flows solution result results plan output shipments pivot";

pub(super) struct Tiers<'a> {
    pub kinds: &'a Kinds<'a>,
    pub options: &'a ReadOptions,
    pub lanes: Vec<Tier>,
    /// Each with the name of its sheet or file, and the number of lane tables before it.
    matrices: Vec<(String, Matrix, usize)>,
    /// The decimal mark that the first table to prove one proved.
    pub mark: Option<Mark>,
}

impl<'a> Tiers<'a> {
    pub fn new(kinds: &'a Kinds<'a>, options: &'a ReadOptions) -> Self {
        Self { kinds, options, lanes: Vec::new(), matrices: Vec::new(), mark: None }
    }

    /// `is_by_kind` says that the ends' headers are kinds of node.
    pub fn add_lanes(
        &mut self,
        [name, title]: [String; 2],
        is_sheet: bool,
        (mut draft, mark): (Draft, Option<Mark>),
        is_by_kind: bool,
    ) {
        let kinds = [0, 1].map(|end| self.kinds.of_end(&draft.heading.ends[end], is_by_kind));
        draft.kinds = kinds.iter().flatten().map(|kind| kind.key.clone()).collect();
        self.mark = self.mark.or(mark);
        self.lanes.push(Tier { name, title, is_sheet, draft, is_unnamed: false, kinds, margins: Default::default() });
    }

    /// Adds a matrix whose title is its name.
    pub fn add_matrix(&mut self, matrix: Matrix) {
        self.matrices.push((matrix.title.clone(), matrix, self.lanes.len()));
    }

    /// Reads a file's tiers, from the sheet named if one is. Returns whether it has any.
    pub fn add_book(&mut self, book: &Book, stem: &str, sheet: Option<&str>, notes: &mut Notes) -> Result<bool, Error> {
        let (options, grids) = (self.options, book.candidates(sheet, "sheet")?);
        let is_named = book.named.get(FROM).or(book.named.get(TO)).is_some();
        let lists = |grid: &'_ Grid| {
            if is_named { header(grid, Kind::Arcs, &book.named).is_some() } else { book.lists_arcs(grid) }
        };
        let mut found: Vec<_> = (grids.iter())
            .filter_map(
                |&grid| if lists(grid) { Some((grid, None)) } else { Some((grid, Some(self.kinds.ends(grid)?))) },
            )
            .collect();
        if found.iter().any(|(grid, _)| !says(table_name(grid), NO_LANES)) {
            found.retain(|(grid, _)| !says(table_name(grid), NO_LANES));
        }
        let first = self.lanes.len();
        for &(grid, ends) in &found {
            let mut own = options.clone();
            if let Some([from, to]) = ends {
                own.columns.retain(|(role, _)| ![FROM, TO].iter().any(|end| end.fit(role).is_some()));
                own = own.column(FROM.name, from).column(TO.name, to);
            }
            let named = Named::new(&own)?;
            let Some((row, _)) = header(grid, Kind::Arcs, &named) else { continue };
            let mut sheet = Sheet::new(grid, row, false, &own, &named, notes)?;
            sheet.is_one_of_several = found.len() > 1 || !options.gr.is_empty();
            let name = grid.sheet.as_deref().unwrap_or(stem).into();
            self.add_lanes([name, grid.title()], grid.sheet.is_some(), arcs::read(sheet, notes)?, ends.is_some());
        }
        let mut matrices = match self.lanes.len() == first && (!is_named || !options.gr.is_empty()) {
            true => book.alike_matrices(stem, &grids, notes)?,
            false => Vec::new(),
        };
        if self.lanes.len() == first && matrices.is_empty() {
            return Ok(false);
        }
        for (grid, layout) in self.further_matrices(&grids, &self.lanes[first..], notes) {
            matrices.push(book.matrix(stem, grid, layout, notes)?);
        }
        self.mark = self.mark.or(matrices.iter().find_map(|(_, matrix)| matrix.mark));
        self.matrices.extend(matrices.into_iter().map(|(name, matrix)| (name, matrix, self.lanes.len())));
        Ok(true)
    }

    /// The unread sheets that continue the chain: both of their edges have amounts, or nodes that other tables know.
    /// Beside lanes, such a matrix must also bring nodes of its own, since it may be a summary of them.
    fn further_matrices<'g>(&self, grids: &[&'g Grid], lanes: &[Tier], notes: &Notes) -> Vec<(&'g Grid, Layout)> {
        let is_read = |grid: &Grid| notes.has_read(&grid.title());
        if grids.iter().all(|grid| is_read(grid)) {
            return Vec::new();
        }
        let is_lanes = |grid: &Grid| lanes.iter().any(|tier| tier.title == grid.title());
        let all: Vec<(&Grid, Layout)> =
            grids.iter().filter(|grid| !is_lanes(grid)).filter_map(|&grid| Some((grid, Layout::find(grid)?))).collect();
        let ids: Vec<_> = lanes.iter().flat_map(Tier::ids).collect();
        let in_lanes: FxHashSet<&str> = ids.iter().map(AsRef::as_ref).collect();
        let continues = |&(grid, layout): &(&Grid, Layout)| {
            let others = all.iter().filter(|(other, _)| !std::ptr::eq(grid, *other));
            let mut known = in_lanes.clone();
            known.extend(self.kinds.ids_beside(grid));
            known.extend(others.clone().flat_map(|(grid, layout)| layout.sides(grid)));
            let (sides, tops): (Vec<&str>, Vec<&str>) = (layout.sides(grid).collect(), layout.tops(grid).collect());
            let is_known = |names: &[&str], known: &FxHashSet<&str>| {
                2 * names.iter().filter(|name| known.contains(*name)).count() > names.len()
            };
            let has_tops = layout.has_margin[1] || is_known(&tops, &known);
            known.extend(others.flat_map(|(grid, layout)| layout.tops(grid)));
            has_tops
                && (is_known(&sides, &known) || (layout.has_margin[0] && is_known(&tops, &known)))
                && sides.iter().chain(&tops).any(|name| !in_lanes.contains(name))
        };
        all.iter()
            .filter(|(grid, _)| !is_read(grid) && !says(table_name(grid), NO_LANES))
            .filter(|own| continues(own))
            .copied()
            .collect()
    }

    /// All tiers in the order of their files. `has_amounts` says whether supplies will come from elsewhere.
    pub fn finish(self, has_amounts: bool, notes: &mut Notes) -> Result<Vec<Tier>, Error> {
        let mut groups: Vec<(usize, Vec<(String, Matrix)>)> = Vec::new();
        for (name, matrix, place) in self.matrices {
            match groups.iter_mut().find(|group| group.1.iter().any(|(_, other)| other.has_ends_of(&matrix))) {
                Some(group) => group.1.push((name, matrix)),
                None => groups.push((place, vec![(name, matrix)])),
            }
        }
        let (is_alone, mut tiers) = (groups.len() + self.lanes.len() == 1, self.lanes);
        for (before, (place, group)) in groups.into_iter().enumerate() {
            tiers.insert(place + before, transport::combine(group, is_alone, has_amounts, self.options, notes)?);
        }
        Ok(tiers)
    }
}
