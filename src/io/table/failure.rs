//! What a spreadsheet shows, and saves as text, where a formula has no value.

use super::roles::among;
use crate::data::network::names::quote;
use crate::io::text::number;

/// Stands for a formula whose result the workbook does not hold, which must not pass for an empty cell.
pub(super) const UNCALCULATED: &str = "#FORMULA: a formula never calculated; recalculate and save";
/// The errors that end in neither `!` nor `?`: mostly `#N/A`, in the languages that Excel translates it to.
const UNMARKED: &str = "#N/A #GETTING_DATA #NV #N/D #N/B #N/S #I/T #N/V #YOK #HIÁNYZIK #NENÍ_K_DISPOZICI #Н/Д #Δ/Υ";

/// Whether a cell is an error value. Each version and language of Excel adds some, so they are known by their form.
#[inline]
pub(super) fn is_failure(text: &str) -> bool {
    match text.as_bytes() {
        [b'#', ..] => is_excel_error(text),
        // LibreOffice numbers most of its own.
        [b'E', b'r', b'r', b':', b'5', b'0'..=b'9', b'0'..=b'9'] => true,
        _ => false,
    }
}

fn is_excel_error(text: &str) -> bool {
    let is_name = |name: &str| {
        name.contains(char::is_alphabetic)
            && name
                .chars()
                .all(|letter| (letter.is_alphabetic() && !letter.is_lowercase()) || "#/0_.¡¿".contains(letter))
    };
    text.strip_suffix(['!', '?']).is_some_and(is_name)
        || among(UNMARKED, text)
        || text.starts_with("#N/A ")
        || text == UNCALCULATED
}

/// Why a cell that [`is_failure`] cannot be read.
pub(super) fn refusal(text: &str) -> String {
    match text {
        UNCALCULATED => "the formula was never calculated; open the workbook, recalculate it and save".into(),
        _ => format!("{} is a formula's error, not a number or a name", quote(text)),
    }
}

/// Whether a cell is a number, or stands where one should be.
pub(super) fn is_number_like(text: &str) -> bool {
    number::starts_as_number(text) || is_failure(text) || (number::is_dash(text) && number::currency(text).is_some())
}
