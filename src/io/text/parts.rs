//! A folder that holds one table in parts, as Spark and Dask write it.

use std::path::{Path, PathBuf};

use super::unload;
use crate::data::network::names::quote;
use crate::data::settings::format::Format;
use crate::error::Error;

/// The Parquet files in a folder, by name. There is at least one, and nothing else that might be data.
pub(super) fn list(folder: &Path, name: &str) -> Result<Vec<PathBuf>, Error> {
    let entries = folder.read_dir().and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut parts: Vec<PathBuf> = entries.map_err(|error| unload(name, error))?;
    let own_name = |path: &Path| path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    // Writers keep their marks and checksums in such files.
    parts.retain(|path| !own_name(path).starts_with(['.', '_']));
    // The shorter name first, so that `part.2` comes before `part.10`.
    parts.sort_by_cached_key(|path| (path.as_os_str().len(), path.clone()));
    let is_part = |path: &PathBuf| {
        path.is_file()
            && path.extension().is_some_and(|text| matches!(text.to_string_lossy().parse(), Ok(Format::Parquet)))
    };
    let is_partition = |path: &PathBuf| path.is_dir() && own_name(path).contains('=');
    let cause = match parts.iter().find(|path| !is_part(path)) {
        None if !parts.is_empty() => return Ok(parts),
        Some(other) if parts.iter().any(|path| is_part(path) || is_partition(path)) => {
            format!(
                "a folder is read as one table only if it holds just Parquet files, but this has {}",
                quote(&own_name(other))
            )
        }
        _ => "this is a folder, not a file".into(),
    };
    Err(Error::input(name, None, cause))
}
