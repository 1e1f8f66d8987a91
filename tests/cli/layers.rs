//! The source's layers, each of which may use only those before it.

use std::fs;
use std::path::{Path, PathBuf};

/// The files at the top of `src/` come before all of these.
const LAYERS: [&str; 7] = ["math", "data", "model", "certify", "engine", "solve", "io"];

fn rank(name: &str) -> Option<usize> {
    LAYERS.iter().position(|layer| *layer == name)
}

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => Vec::from_iter(path.extension().is_some_and(|extension| extension == "rs").then_some(path)),
    }
}

/// The first name of each path from the crate's root, outside comments.
fn roots(text: &str) -> impl Iterator<Item = &str> {
    let code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
    let paths = code.flat_map(|line| line.split("crate::").skip(1));
    paths.map(|path| path.split(|letter: char| !letter.is_alphanumeric() && letter != '_').next().unwrap())
}

#[test]
fn no_layer_uses_a_later_one() {
    let (source, mut faults) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new());
    for file in files(source.clone()) {
        let name = file.strip_prefix(&source).unwrap();
        let top = name.iter().next().unwrap().to_str().unwrap();
        if ["lib.rs", "bin"].contains(&top) {
            continue;
        }
        assert!(top.ends_with(".rs") || rank(top).is_some(), "{top} is no layer");
        for root in roots(&fs::read_to_string(&file).unwrap()) {
            // A name that lib.rs exports, or a list in braces, would hide the layer that it is from.
            let is_top_file = source.join(root).with_extension("rs").is_file();
            if !is_top_file && rank(root).is_none_or(|used| Some(used) > rank(top)) {
                faults.push(format!("{} uses crate::{root}", name.display()));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
