//! A name for each target that stays when its line moves, or is indented anew.

use super::exchange::paths;
use super::finding::Finding;
use super::{kind_name, producer};
use module::SourceFile;
use std::collections::HashMap;
use std::path::Path;

/// Equal lines of one function are numbered. All targets count, so that a changed verdict renumbers nothing.
pub fn assign(targets: &mut [Finding], files: &[SourceFile]) {
    let mut paths = HashMap::new();
    let mut occurrences = HashMap::<String, usize>::new();
    for target in targets {
        let path = paths.entry(target.place.span.file).or_insert_with(|| {
            paths::from_working_folder(Path::new(&target.place.file)).display().to_string()
        });
        let hash = content_hash(path, target, files);
        let occurrence = occurrences.entry(hash.clone()).or_default();
        *occurrence += 1;
        target.fingerprint = format!("{hash}:{occurrence}");
    }
}

fn content_hash(path: &str, target: &Finding, files: &[SourceFile]) -> String {
    const DIGITS: usize = 16;
    /// Generated code may have all its targets on one line.
    const NEIGHBOURS: usize = 200;
    let mut parts = vec![path.to_owned(), target.function.clone(), kind_name(target.kind).into()];
    if let Some(excerpt) = target.place.excerpt_within(files, NEIGHBOURS) {
        for text in [excerpt.before, excerpt.marked, excerpt.after] {
            parts.push(text.split_whitespace().collect());
        }
    }
    producer::sha256(parts.join("\n").as_bytes())[..DIGITS].into()
}
