//! Reading a network from start to end: its file, the files that go with it, then the options.

use std::io::Read;
use std::path::Path;

use super::detect::{detect, misplaced};
use super::draft::Draft;
use super::notes::Notes;
use super::options::ReadOptions;
use super::table::node_files::NodeFiles;
use super::table::rates::{self, Card};
use super::table::roles::Named;
use super::text::number::Mark;
use super::text::source::Source;
use super::{dimacs, shortest_path, table, tntp, trips};
use crate::data::network::Network;
use crate::data::settings::format::Format;
use crate::error::Error;

/// A network, and what its reader has to say.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loaded {
    /// The network, with its arcs in the file's order. Lanes by rule follow them, and are implicit if they are many.
    pub network: Network,
    /// Sentences to show the user: the columns used and ignored, closed arcs, assumptions made.
    /// Their wording may change.
    pub notes: Vec<String>,
    /// The format that the file was read as.
    pub format: Format,
    /// The role, `supply` or `demand`, and the header of each node table's column of fixed amounts.
    pub amount_columns: Vec<(String, String)>,
    /// The name of the product, if the files have only one. It is then the network's own flow.
    pub sole_product: Option<String>,
    /// The name of the origin, if all trips that are routed start there.
    pub sole_origin: Option<String>,
}

/// Reads a network from a file, or from standard input if the path is `-`.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Loaded, Error> {
    let path = path.as_ref();
    check_standard_input(Some(path), options)?;
    load(Some(Source::open(path, options)?), options)
}

/// Reads a network that has no arcs but the lanes that [`rates`](field@ReadOptions::rates) makes between the places of
/// [`nodes`](field@ReadOptions::nodes).
///
/// ```
/// use flowfront::io::{ReadOptions, read_places};
///
/// let options = ReadOptions::default().rates("examples/dairy/rates.csv").nodes("examples/dairy/places.csv");
/// assert_eq!(read_places(&options)?.network.objectives(), ["cost (EUR)", "CO2 (kg)"]);
/// # Ok::<(), flowfront::Error>(())
/// ```
pub fn read_places(options: &ReadOptions) -> Result<Loaded, Error> {
    check_standard_input(None, options)?;
    load(None, options)
}

fn check_standard_input(network: Option<&Path>, options: &ReadOptions) -> Result<(), Error> {
    let paths = options
        .node_files()
        .chain(&options.rates)
        .chain(&options.trips)
        .chain(&options.product_costs)
        .chain(&options.gr)
        .map(AsRef::as_ref)
        .chain(network);
    if paths.filter(|&path| path == Path::new("-")).count() > 1 {
        return Err(Error::input("standard input", None, "only one file can be read from here"));
    }
    Ok(())
}

/// Reads a network from any reader. `name` stands for it in messages, and its extension, if any,
/// helps to tell the format.
pub fn read_from(reader: impl Read, name: &str, options: &ReadOptions) -> Result<Loaded, Error> {
    load(Some(Source::new(reader, name, &options.control)?), options)
}

/// The network's own arcs, and the tables that are still to be read.
struct Begun<'a> {
    draft: Draft,
    format: Format,
    /// The decimal mark that the arcs proved.
    decimal: Option<Mark>,
    node_files: NodeFiles<'a>,
    card: Option<Card<'a>>,
}

fn read_arcs<'a>(mut source: Source, options: &'a ReadOptions, notes: &mut Notes) -> Result<Begun<'a>, Error> {
    if source.head.is_empty() {
        return Err(Error::input(&source.name, None, "the file is empty"));
    }
    let format = options.format.unwrap_or_else(|| detect(&source));
    if format.is_table() {
        source.expect_parquet(format == Format::Parquet)?;
        let format = source.binary_format().unwrap_or(Format::Csv);
        check_fit(format, options)?;
        let (draft, decimal, node_files, card) = table::network::read(&mut source, options, notes)?;
        return Ok(Begun { draft, format, decimal, node_files, card });
    }
    let (draft, format) = read_lines(&mut source, format, options, notes)?;
    check_fit(format, options)?;
    let node_files = NodeFiles::open(format == Format::Tntp, options, notes)?;
    Ok(Begun { draft, format, decimal: None, node_files, card: Card::open(None, options, notes)? })
}

fn without_arcs<'a>(options: &'a ReadOptions, notes: &mut Notes) -> Result<Begun<'a>, Error> {
    let of_arcs =
        [("format", options.format.is_some()), ("no_arc", options.no_arc.is_some()), ("gr", !options.gr.is_empty())];
    if let Some((key, _)) = of_arcs.into_iter().find(|option| option.1) {
        return Err(Error::setting(key, "this is about the network's own file, but there are only rates"));
    }
    let card = Card::open(options.sheet.as_deref(), options, notes)?;
    let format = card.as_ref().ok_or_else(|| Error::setting("rates", "no rate card is named"))?.format;
    check_fit(format, options)?;
    let node_files = NodeFiles::open(false, options, notes)?;
    Ok(Begun { draft: Card::blank_draft(), format, decimal: None, node_files, card })
}

fn load(source: Option<Source>, options: &ReadOptions) -> Result<Loaded, Error> {
    check(options)?;
    let (options, mut notes) = (&options.within_memory(), Notes::default());
    let Begun { mut draft, format, decimal, node_files, card } = match source {
        Some(source) => read_arcs(source, options, &mut notes)?,
        None => without_arcs(options, &mut notes)?,
    };
    let rules = match card {
        Some(card) => Some(card.read(node_files, &mut draft, decimal, options, &mut notes)?),
        None if options.distance.is_some() => {
            return Err(Error::setting("distance", "this needs a rate card: --rates FILE"));
        }
        None => {
            let advice = rates::advice(&draft.heading.headers);
            node_files.read(&mut draft, decimal, options, &mut notes).map_err(|error| match (error, &advice) {
                (Error::Input { file, line, cause }, Some(advice)) => {
                    Error::input(&file, line, format!("{cause}. {advice}"))
                }
                (other, _) => other,
            })?;
            notes.extend(advice);
            None
        }
    };
    if let Some(path) = &options.trips {
        trips::read(path, &mut draft, decimal, options, &mut notes)?;
    }
    draft.complete_arcs(options, &mut notes)?;
    draft.set_named_supplies(options, &mut notes)?;
    if let Some(rules) = rules {
        rules.add_lanes(&mut draft, options, &mut notes)?;
    }
    if let Some(path) = &options.product_costs {
        table::product_costs::read(&mut Source::open(path, options)?, &mut draft, options, &mut notes)?;
    }
    notes.account_for_sheets();
    Named::new(options)?.warn_of_unused(&draft.heading.headers, &draft.node_headers, options, &mut notes);
    let amount_columns = std::mem::take(&mut draft.amount_columns);
    let (sole_product, sole_origin) = draft.settle_products(options, &mut notes)?;
    let lane_ends = draft.lane_ends.clone();
    let network = draft.finish(options, &mut notes)?;
    super::lookalikes::point_out(&network, lane_ends, &mut notes);
    let mut network = network.with_warnings(notes.warnings);
    if notes.has_single_amounts {
        notes.remarks.extend(super::rounding::balance_rounded(&mut network, f32::EPSILON.into()));
    }
    let sole_origin = sole_origin.or(options.origin.clone());
    Ok(Loaded { network, notes: notes.remarks, format, amount_columns, sole_product, sole_origin })
}

/// Reads one of the formats that are no tables, and tells DIMACS from `.gr`.
fn read_lines(
    source: &mut Source,
    format: Format,
    options: &ReadOptions,
    notes: &mut Notes,
) -> Result<(Draft, Format), Error> {
    let (draft, format) = if format == Format::Tntp {
        (tntp::network::read(source, options, notes)?, format)
    } else {
        let (mut draft, format) = dimacs::read(source, None, options, notes)?;
        if format == Format::Gr {
            draft.network = shortest_path::combine(draft.network, source.stem(), options, notes)?;
        }
        (draft.with_chosen(options)?, format)
    };
    match options.gr.first().filter(|_| format != Format::Gr) {
        Some(path) => Err(match Source::open(path, options) {
            Ok(mut further) => misplaced(&mut further, options),
            Err(_) => Error::setting(
                "gr",
                format!("this needs tables or a .gr network, but the network's format is {format}"),
            ),
        }),
        None => Ok((draft, format)),
    }
}

/// Refuses options that are wrong whatever the file holds.
fn check(options: &ReadOptions) -> Result<(), Error> {
    options.parsed_delimiter()?;
    options.parsed_decimal()?;
    options.parsed_encoding()?;
    options.parsed_no_arc()?;
    Named::new(options)?;
    if let Some(scale) = options.demand_scale.filter(|scale| !(scale.is_finite() && *scale > 0.0)) {
        return Err(Error::setting("demand_scale", format!("must be positive, not {scale}")));
    }
    match (options.trips.is_some(), options.origin.is_some(), options.rebalance) {
        (_, true, true) => Err(Error::setting("origin", "give --origin or --rebalance, not both")),
        (false, true, _) => Err(Error::setting("origin", "this needs a trip table: --trips FILE")),
        (false, _, true) => Err(Error::setting("rebalance", "this needs a trip table: --trips FILE")),
        _ => Ok(()),
    }
}

/// Refuses options that the format would leave without effect.
fn check_fit(format: Format, options: &ReadOptions) -> Result<(), Error> {
    let unfit =
        |key, needs| Err(Error::setting(key, format!("this needs {needs}, but the network's format is {format}")));
    if options.no_arc.is_some() && !format.is_table() {
        unfit("no_arc", "tables or matrices")
    } else if options.sheet.is_some() && format != Format::Xlsx {
        unfit("sheet", "a workbook")
    } else if options.node_sheet.is_some() && format != Format::Xlsx && options.node_files().next().is_none() {
        unfit("node_sheet", "a workbook")
    } else {
        Ok(())
    }
}
