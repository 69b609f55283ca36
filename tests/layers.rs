//! Imports follow the layers, and `unsafe` stays in the kernels.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 14] = [
    "error",
    "limbs",
    "budget",
    "threads",
    "lattice",
    "permutations",
    "residue",
    "approx",
    "exec",
    "graph",
    "decide",
    "exact",
    "algorithms",
    "text",
];

/// Names from the exact types and above, which the crate's root re-exports.
const PUBLIC_TYPES: [&str; 6] =
    ["Field", "Element", "Polynomial", "Approximation", "FiniteField", "Vector"];

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) if path.extension().is_some() => vec![path.into()],
        Err(_) => vec![path.with_extension("rs")],
    }
}

fn code(file: &Path) -> String {
    let text = fs::read_to_string(file).unwrap();
    let product = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    product
        .lines()
        .filter(|line| !line.trim_start().starts_with("//"))
        .collect::<Vec<_>>()
        .join("\n")
}

/// The first name of each path that starts at the crate's root.
fn roots(code: &str) -> Vec<&str> {
    let is_name = |c: char| c.is_alphanumeric() || c == '_';
    let mut names = Vec::new();
    for rest in code.split("crate::").skip(1) {
        let list = rest
            .strip_prefix('{')
            .map_or(rest.split(',').next().unwrap(), |list| list.split(';').next().unwrap());
        names.extend(
            list.split(',').filter_map(|path| path.trim_start().split(|c| !is_name(c)).next()),
        );
    }
    names
}

#[test]
fn a_layer_imports_only_from_those_before_it() {
    for (i, layer) in LAYERS.iter().enumerate() {
        let below_exact = LAYERS[i + 1..].contains(&"exact");
        for file in sources(&Path::new("src").join(layer)) {
            for name in roots(&code(&file)) {
                let later = LAYERS[i + 1..].contains(&name)
                    || (below_exact && PUBLIC_TYPES.contains(&name));
                let is_test = file.with_extension("").iter().any(|part| part == "tests");
                assert!(!later || is_test, "{} imports {name}", file.display());
            }
        }
    }
}

#[test]
fn only_the_limbs_layer_allows_unsafe_code() {
    let allowing: Vec<_> = sources(Path::new("src"))
        .into_iter()
        .filter(|file| code(file).contains("unsafe_code"))
        .collect();
    assert!(
        !allowing.is_empty() && allowing.iter().all(|file| file.starts_with("src/limbs")),
        "{allowing:?}"
    );
}
