//! A file's columns in the order that its data frame showed them.
//!
//! pandas stores an index after the other columns, and one that counts evenly only in its metadata.

use ::parquet::basic::Type;
use serde_json::Value;

use super::file::Part;

pub(super) struct Field {
    pub header: String,
    pub origin: Origin,
}

impl Field {
    pub fn is_stored_as(&self, wanted: Type, part: &Part) -> bool {
        let schema = part.metadata.file_metadata().schema_descr();
        matches!(self.origin, Origin::Stored(at) if schema.column(at).physical_type() == wanted)
    }
}

#[derive(Clone, Copy)]
pub(super) enum Origin {
    Stored(usize),
    /// `start + step * rows` does not overflow.
    Range {
        start: i64,
        step: i64,
    },
}

/// An index comes first. One of numbers that has no name only counts the rows, and is left out, unless no column could
/// name them. A range holds for the `whole` table, and not for a part.
pub(super) fn fields(part: &Part, whole: bool) -> Vec<Field> {
    let metadata = part.metadata.file_metadata();
    let stored = part.names().enumerate().map(|(at, name)| Field { header: name.into(), origin: Origin::Stored(at) });
    let mut fields: Vec<Field> = stored.collect();
    let pandas = metadata.key_value_metadata().into_iter().flatten().find(|pair| pair.key == "pandas");
    let pandas: Value = pandas.and_then(|pair| serde_json::from_str(pair.value.as_ref()?).ok()).unwrap_or_default();
    let is_text = |field: &Field| field.is_stored_as(Type::BYTE_ARRAY, part);
    let mut index = Vec::new();
    for level in pandas["index_columns"].as_array().into_iter().flatten() {
        if let Some(at) = fields.iter().position(|field| *level == *field.header) {
            let field = fields.remove(at);
            let is_unnamed = field.header.starts_with("__index_level_");
            index.push(if is_unnamed { Field { header: String::new(), ..field } } else { field });
        } else if let Some((start, step)) = range(level, part.rows).filter(|_| whole) {
            let header = level["name"].as_str().unwrap_or_default().to_owned();
            let is_matrix = fields.iter().all(|field| field.header.parse::<i64>().is_ok());
            // An index that is also a column has no more to say.
            let is_wanted = match header.is_empty() {
                true => (start, step) != (0, 1) || is_matrix,
                false => fields.iter().all(|field| field.header != header),
            };
            index.extend(is_wanted.then_some(Field { header, origin: Origin::Range { start, step } }));
        }
    }
    let has_names = fields.iter().any(is_text);
    index.retain(|field| !field.header.is_empty() || is_text(field) || !has_names);
    index.extend(fields);
    index
}

/// The start and step of a range, if it is as long as the table. Other programs copy the metadata to files of other rows.
fn range(level: &Value, rows: u64) -> Option<(i64, i64)> {
    let [start, stop, step] = ["start", "stop", "step"].map(|key| level[key].as_i64());
    let (start, stop, step) = (start?, stop?, step?);
    let end = start.checked_add(step.checked_mul(rows as i64)?)?;
    (end.abs_diff(stop) < step.unsigned_abs()).then_some((start, step))
}
