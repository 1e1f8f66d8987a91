//! Users' text in a CSV file that a spreadsheet will open.

use std::borrow::Cow;

/// Text as one CSV cell that stays text in a spreadsheet.
///
/// Text that would start a formula gets an apostrophe in front, which [`read_flows`](crate::io::read_flows)
/// takes off again. Text with a delimiter, quote or line end, or that starts as a comment does, is put in quotes.
pub fn safe_cell(text: &str) -> Cow<'_, str> {
    let guard = if is_formula(text) { "'" } else { "" };
    if text.contains([',', ';', '\t', '"', '\n', '\r']) || text.starts_with('#') || text.trim() != text {
        format!("\"{guard}{}\"", text.replace('"', "\"\"")).into()
    } else if guard.is_empty() {
        text.into()
    } else {
        format!("{guard}{text}").into()
    }
}

/// A cell's text without the apostrophe that [`safe_cell`] added.
pub(in crate::io) fn unguarded(cell: &str) -> &str {
    cell.strip_prefix('\'').filter(|text| is_formula(text)).unwrap_or(cell)
}

/// Looking past apostrophes makes the guard reversible: `'=a` becomes `''=a`.
fn is_formula(text: &str) -> bool {
    let text = text.trim_start_matches(|letter: char| letter == '\'' || letter.is_whitespace());
    text.starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠'])
}
