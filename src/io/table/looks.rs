//! What a workbook shows beside its cells' values: hidden rows and columns, and currencies as cell formats.

use std::io::{BufReader, Cursor};
use std::ops::RangeInclusive;
use std::rc::Rc;

use quick_xml::events::{BytesStart, Event};
use rustc_hash::FxHashMap;

use crate::control::Control;
use crate::io::text::number;

pub(super) type Archive<'a> = zip::ZipArchive<Cursor<&'a [u8]>>;

/// The number formats that stand for the currency of the user's own system.
const BUILT_IN_CURRENCIES: [&str; 6] = ["5", "6", "7", "8", "42", "44"];
const CODES: [(&str, &str); 5] = [("EUR", "€"), ("USD", "$"), ("GBP", "£"), ("JPY", "¥"), ("INR", "₹")];
/// Currencies that formats spell out, beside any code in `[$...]`.
const SPELLED: &str = "EUR USD GBP JPY INR CHF CAD AUD NZD CNY RMB SEK NOK DKK PLN CZK HUF BRL MXN ZAR RUB TRY KRW \
    SGD HKD AED kr kr. zł Kč Ft R$ Rs Rs. ₽ ₩ ₺ 円 元";

#[derive(Default)]
pub(super) struct Looks {
    /// Lines, in order.
    hidden_rows: Vec<u32>,
    /// Columns from 0.
    hidden_columns: Vec<RangeInclusive<u32>>,
    /// The line, column and currency of each cell that has one, in order.
    currencies: Vec<(u32, u32, Rc<str>)>,
}

impl Looks {
    pub fn is_hidden_line(&self, line: u64) -> bool {
        self.hidden_rows.binary_search(&(line as u32)).is_ok()
    }

    pub fn is_hidden_column(&self, column: usize) -> bool {
        self.hidden_columns.iter().any(|range| range.contains(&(column as u32)))
    }

    pub fn has_currencies(&self) -> bool {
        !self.currencies.is_empty()
    }

    pub fn currency(&self, line: u32, column: u32) -> Option<&str> {
        let at = self.currencies.binary_search_by_key(&(line, column), |cell| (cell.0, cell.1)).ok()?;
        Some(&self.currencies[at].2)
    }
}

/// What holds for all sheets.
pub(super) struct Styles {
    /// Whether the program that saved the workbook left its formulas for the next one to calculate.
    pub is_uncalculated: bool,
    /// The part of the archive, by sheet name.
    parts: FxHashMap<String, String>,
    /// By cell style.
    currencies: Vec<Option<Rc<str>>>,
}

impl Styles {
    pub fn read(archive: &mut Archive, control: &Control) -> Result<Self, String> {
        let mut targets = FxHashMap::default();
        each_tag(archive, "xl/_rels/workbook.xml.rels", control, |tag| {
            targets.extend(attribute(tag, "Id").zip(attribute(tag, "Target")));
        })?;
        let (mut parts, mut is_uncalculated) = (FxHashMap::default(), false);
        each_tag(archive, "xl/workbook.xml", control, |tag| match name(tag).as_str() {
            "calcPr" => is_uncalculated = is_set(tag, "fullCalcOnLoad"),
            "sheet" => {
                let target = attribute(tag, "id").and_then(|id| targets.get(&id));
                let part = target.map(|path| path.strip_prefix('/').map_or_else(|| format!("xl/{path}"), Into::into));
                parts.extend(attribute(tag, "name").zip(part));
            }
            _ => {}
        })?;
        let mut formats: FxHashMap<String, Option<Rc<str>>> =
            BUILT_IN_CURRENCIES.iter().map(|&id| (id.into(), Some("$".into()))).collect();
        let (mut currencies, mut among_cell_styles) = (Vec::new(), false);
        each_tag(archive, "xl/styles.xml", control, |tag| match name(tag).as_str() {
            "numFmt" => formats.extend(attribute(tag, "numFmtId").zip(attribute(tag, "formatCode").map(currency))),
            list @ ("cellXfs" | "cellStyleXfs") => among_cell_styles = list == "cellXfs",
            "xf" if among_cell_styles => {
                currencies.push(attribute(tag, "numFmtId").and_then(|id| formats.get(&id)?.clone()))
            }
            _ => {}
        })?;
        Ok(Self { is_uncalculated, parts, currencies })
    }

    /// Looks through a sheet, unless it can neither hide anything nor show a currency.
    pub fn of_sheet(
        &self,
        archive: &mut Archive,
        sheet: &str,
        may_hide: bool,
        control: &Control,
    ) -> Result<Looks, String> {
        let (mut looks, has_currencies) = (Looks::default(), self.currencies.iter().any(Option::is_some));
        let Some(part) = self.parts.get(sheet).filter(|_| may_hide || has_currencies) else { return Ok(looks) };
        let number = |tag: &BytesStart, key| attribute(tag, key).and_then(|text| text.parse::<u32>().ok());
        let (mut line, mut next_column) = (0u32, 0);
        each_tag(archive, part, control, |tag| match name(tag).as_str() {
            "col" if is_set(tag, "hidden") => {
                let [first, last] = ["min", "max"].map(|key| number(tag, key).unwrap_or(1).saturating_sub(1));
                looks.hidden_columns.push(first..=last);
            }
            "row" => {
                (line, next_column) = (number(tag, "r").unwrap_or(line.saturating_add(1)), 0);
                looks.hidden_rows.extend(is_set(tag, "hidden").then_some(line));
            }
            "c" if has_currencies => {
                let column = attribute(tag, "r").map_or(next_column, |cell| column_of(&cell));
                next_column = column.saturating_add(1);
                let currency = number(tag, "s").and_then(|style| self.currencies.get(style as usize)?.clone());
                looks.currencies.extend(currency.map(|currency| (line, column, currency)));
            }
            _ => {}
        })?;
        Ok(looks)
    }
}

/// Calls `visit` with each opening tag of a part, if the archive has it.
fn each_tag(
    archive: &mut Archive,
    part: &str,
    control: &Control,
    mut visit: impl FnMut(&BytesStart),
) -> Result<(), String> {
    let Ok(part) = archive.by_name(part) else { return Ok(()) };
    let (mut reader, mut buffer) = (quick_xml::Reader::from_reader(BufReader::new(part)), Vec::new());
    reader.config_mut().check_end_names = false;
    // The caller's next look at the control reports a stop.
    for _ in (0u64..).take_while(|count| count % (1 << 16) != 0 || control.check().is_ok()) {
        buffer.clear();
        match reader.read_event_into(&mut buffer).map_err(|error| error.to_string())? {
            Event::Start(tag) | Event::Empty(tag) => visit(&tag),
            Event::Eof => break,
            _ => {}
        }
    }
    Ok(())
}

fn name(tag: &BytesStart) -> String {
    tag.local_name().as_ref().into()
}

fn attribute(tag: &BytesStart, key: &str) -> Option<String> {
    let found = tag
        .attributes()
        .with_checks(false)
        .map_while(Result::ok)
        .find(|found| found.key.local_name().as_ref() == key)?;
    quick_xml::escape::unescape(&found.value).ok().map(Into::into)
}

fn is_set(tag: &BytesStart, key: &str) -> bool {
    matches!(attribute(tag, key).as_deref(), Some("1" | "true"))
}

/// The column, from 0, of a cell such as `AB7`.
fn column_of(cell: &str) -> u32 {
    let letters = cell.bytes().take_while(u8::is_ascii_alphabetic).take(4);
    letters.fold(0, |column, letter| 26 * column + u32::from(letter & 31)).saturating_sub(1)
}

/// The currency that a number format shows. `[$€-407]` has one, and `[$-407]` only a language.
fn currency(format: String) -> Option<Rc<str>> {
    let (outside, bracketed) = match format.split_once("[$") {
        Some((before, rest)) => {
            let (inside, after) = rest.split_once(']').unwrap_or((rest, ""));
            (format!("{before}{}", after.replace("[$", "[")), inside.split('-').next().unwrap_or_default())
        }
        None => (format.clone(), ""),
    };
    let outside = outside.replace('\\', "");
    let mut pieces = outside.split(['"', ' ', ';', '#', '0', '_', '*', '/']);
    let spelled = pieces.find(|piece| SPELLED.split_whitespace().any(|known| known == *piece));
    let shown = Some(bracketed).filter(|text| !text.is_empty()).or(spelled).map(String::from);
    let shown = shown.or_else(|| number::currency(&outside).map(String::from))?;
    Some(CODES.iter().find(|(code, _)| *code == shown).map_or(shown.as_str(), |(_, symbol)| symbol).into())
}
