//! How the distance between two places is taken, and in what unit.

use super::super::roles::says;
use super::super::sheet::Sheet;
use super::columns::Columns;
use super::units::{KILOMETRE, Length, Unit, unit_in};
use crate::data::network::Distance;
use crate::data::network::names::{list, without_unit};
use crate::error::Error;
use crate::io::notes::Notes;

pub(super) const LONGITUDE: &str = "lon lng long longitude";
pub(super) const LATITUDE: &str = "lat latitude";

/// What the headers of a table's coordinates say.
pub(super) struct Axes {
    title: String,
    headers: String,
    is_geographic: bool,
    /// Eastings and northings, which are mostly in metres.
    is_surveyed: bool,
    units: [Option<Unit>; 2],
}

impl Axes {
    pub fn new(sheet: &Sheet, columns: [usize; 2]) -> Self {
        let headers = columns.map(|column| sheet.headers[column]);
        Self {
            title: sheet.grid.title(),
            headers: list(headers),
            is_geographic: says(headers[0], LONGITUDE) || says(headers[1], LATITUDE),
            is_surveyed: says(headers[0], "easting"),
            units: headers.map(|header| unit_in(&header[without_unit(header).len()..]).or_else(|| unit_in(header))),
        }
    }
}

pub(super) struct Ruler {
    pub distance: Distance,
    /// Of the distance, if that is known.
    unit: Option<Unit>,
    /// Of the card's columns that name none.
    usual: Option<Unit>,
}

impl Ruler {
    pub fn new(axes: &[Axes], columns: &Columns, sheet: &Sheet, notes: &mut Notes) -> Result<Self, Error> {
        let (first, chosen) = (axes.first(), sheet.options.distance);
        let is_geographic = first.is_some_and(|first| first.is_geographic);
        let distance = chosen.unwrap_or(if is_geographic { Distance::GreatCircle } else { Distance::Straight });
        let mut stated = columns.lengths().filter_map(|(column, length)| Some((column, length.unit?)));
        let (usual, is_needed) = (stated.next(), columns.lengths().next().is_some());
        let other = stated.find(|own| Some(own.1) != usual.map(|usual| usual.1));
        let mut ruler = Self { distance, unit: Some(KILOMETRE), usual: usual.map(|usual| usual.1) };
        if !is_needed {
            return Ok(ruler);
        }
        let differs = |own: &&Axes| {
            let is_alike = |first: &Axes| {
                (own.is_geographic == first.is_geographic || chosen.is_some())
                    && own.units.iter().all(|unit| *unit == first.units[0])
            };
            !first.is_some_and(is_alike)
        };
        if let Some((first, other)) = first.zip(axes.iter().find(differs)) {
            let cause = format!(
                "{} here and {} in {} are not all coordinates of one kind and unit; head them alike",
                other.headers, first.headers, first.title
            );
            return Err(Error::input(&other.title, None, cause));
        }
        if distance != Distance::GreatCircle {
            ruler.unit = first.and_then(|first| first.units[0]);
        }
        let is_unstated = ruler.unit.is_none() || columns.lengths().any(|(_, length)| length.unit.is_none());
        if let Some((usual, other)) = usual.zip(other).filter(|_| is_unstated) {
            return Err(sheet.header_fault(format!(
                "{} are in different units, and not every length or coordinate names its own; give all in one unit",
                list([usual.0, other.0].map(|column| sheet.headers[column]))
            )));
        }
        let Some(Axes { title, headers, is_surveyed, .. }) = first.filter(|_| ruler.unit.is_none()) else {
            return Ok(ruler);
        };
        match (is_geographic, usual) {
            (true, Some((column, _))) => {
                return Err(sheet.header_fault(format!(
                    "--distance {distance} is in degrees between {headers}, but {} is not; leave out --distance for the \
                     great circle",
                    sheet.column_name(column)
                )));
            }
            (true, None) => notes.warn(format!("{title}: the {distance} distance between {headers} is in degrees.")),
            (false, Some((_, Unit { name, .. }))) if *is_surveyed => notes.warn(format!(
                "{title}: {headers} are taken to be in {name}. If they are not, put their unit in the headers, as in \
                 easting (m)."
            )),
            (false, Some((_, Unit { name, .. }))) => notes.push(format!(
                "{title}: {headers} are taken to be in {name}. For longitude and latitude, give --distance great-circle."
            )),
            (false, None) => {}
        }
        Ok(ruler)
    }

    /// A column's length, in units of the distance.
    pub fn size(&self, length: Length) -> f64 {
        let units = length.unit.or(self.usual).zip(self.unit);
        let ratio = units.map_or(1.0, |(own, unit)| own.kilometres / unit.kilometres);
        length.count * if self.distance == Distance::Squared { ratio * ratio } else { ratio }
    }
}
