//! Each layer is a folder of `src`, and uses only the layers before it.

use std::path::{Path, PathBuf};

const ENGINES: &[&str] = &[
    "ranges",
    "typestate",
    "solver",
    "invariant",
    "summary",
    "condition",
    "circuit",
    "bits",
    "search",
];

/// Each layer, with the earlier ones that it must not know either.
const LAYERS: &[(&str, &[&str])] = &[
    ("limits", &[]),
    ("term", &[]),
    ("module", &[]),
    ("frontend", &[]),
    ("run", &["frontend"]),
    ("ranges", &["frontend", "run"]),
    ("typestate", &["frontend", "run", "ranges"]),
    ("flowgraph", &["frontend", "run", "typestate"]),
    ("solver", &["module", "frontend", "run", "ranges", "flowgraph"]),
    ("invariant", &["frontend"]),
    ("summary", &["frontend"]),
    ("condition", &["frontend"]),
    ("circuit", &["frontend", "run", "ranges", "flowgraph", "solver"]),
    ("bits", &["frontend"]),
    ("search", &["frontend"]),
    ("analysis", &[]),
    ("report", ENGINES),
    ("cli", ENGINES),
];

#[test]
fn layers_use_only_those_before_them() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let mut breaches = Vec::new();
    let mut uses = 0;
    for file in rust_files(&root) {
        let path = file.strip_prefix(&root).unwrap();
        // The files at the top are the public API, which stands on all layers.
        let Some(folder) = path.parent().unwrap().iter().next() else { continue };
        let layer = folder.to_str().unwrap();
        let depth = path.iter().count() - usize::from(path.ends_with("mod.rs"));
        for used in roots_used(&std::fs::read_to_string(&file).unwrap(), depth) {
            uses += 1;
            if !may_use(layer, &used) {
                breaches.push(format!("{} uses {used}", path.display()));
            }
        }
    }
    assert!(uses > 0, "no path was recognised");
    assert!(breaches.is_empty(), "{breaches:#?}");
}

#[test]
fn the_rule_forbids_later_layers_and_foreign_ones() {
    assert!(may_use("summary", "solver") && may_use("summary", "summary"));
    assert!(!may_use("summary", "search"));
    assert!(!may_use("report", "search"));
    assert!(!may_use("term", "Reexported"));
}

#[test]
fn every_way_to_name_a_layer_is_recognised() {
    let text = "use crate::{term::{Term, Sort}, solver}; // crate::comment
                fn f() { crate::search::run(super::Sibling, super::super::cli::main) }";
    assert_eq!(roots_used(text, 2), ["term", "solver", "search", "cli"]);
}

fn may_use(layer: &str, used: &str) -> bool {
    let position = LAYERS.iter().position(|(name, _)| *name == layer);
    let position = position.unwrap_or_else(|| panic!("src/{layer} is not in the table of layers"));
    LAYERS[..=position].iter().any(|(name, _)| *name == used) && !LAYERS[position].1.contains(&used)
}

/// The first name of each path from the crate's root, in a module that is `depth` below it.
fn roots_used(text: &str, depth: usize) -> Vec<String> {
    // In an inline module, `super` is one level nearer.
    let outer = text.split("mod tests {").next().unwrap();
    let mut names = Vec::new();
    for (text, root) in [(text, "crate::".to_owned()), (outer, "super::".repeat(depth))] {
        let code: Vec<_> = text.lines().map(|line| line.split("//").next().unwrap()).collect();
        names.extend(code.join("\n").split(&root).skip(1).flat_map(first_names));
    }
    names
}

/// `a` for `a::b`, and `a` and `d` for `{a::{b, c}, d}`.
fn first_names(tree: &str) -> Vec<String> {
    let name = |text: &str| {
        let is_part = |letter: &char| letter.is_alphanumeric() || "_*".contains(*letter);
        text.trim_start().chars().take_while(is_part).collect::<String>()
    };
    let Some(group) = tree.strip_prefix('{') else { return vec![name(tree)] };
    let mut names = vec![name(group)];
    let mut depth = 0;
    for (index, letter) in group.char_indices() {
        match letter {
            '{' => depth += 1,
            '}' if depth == 0 => break,
            '}' => depth -= 1,
            ',' if depth == 0 => names.push(name(&group[index + 1..])),
            _ => {}
        }
    }
    names.retain(|name| !name.is_empty());
    names
}

fn rust_files(folder: &Path) -> Vec<PathBuf> {
    let pattern = format!("{}/**/*.rs", glob::Pattern::escape(folder.to_str().unwrap()));
    glob::glob(&pattern).unwrap().map(Result::unwrap).collect()
}
