//! Joins the results of shards, and makes sure that they are those of one whole batch.

use super::forwarded::Forwarded;
use super::record::{self, Record};
use crate::cli::Failure;
use base::Error;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// One record for each program, sorted by name.
pub fn merge(files: &[PathBuf]) -> Result<Vec<Record>, Failure> {
    let mut merged = BTreeMap::<String, Record>::new();
    for path in files {
        let bytes = std::fs::read(path).map_err(|cause| Error::reading(path, cause))?;
        let wrong = |cause: &str| Failure::Usage(format!("{}: {cause}", path.display()));
        for record in record::parse(&bytes, path)?.0 {
            let first = merged.values().next();
            if first.is_some_and(|first| !Forwarded::agree(&first.options, &record.options)) {
                return Err(wrong("its options differ from those of the other results"));
            }
            let input = record.input.clone();
            let verdict = record.verdict;
            if merged.entry(input.clone()).or_insert(record).verdict != verdict {
                return Err(wrong(&format!("an earlier result for {input} has another verdict")));
            }
        }
    }
    let found = merged.len();
    match merged.values().map(|record| record.batch_size).max() {
        None => Err(Failure::Usage("these files hold no results".into())),
        Some(size) if found < size => Err(Failure::Usage(format!(
            "these files hold {found} of the batch's {size} results; \
             name every shard's file, and finish those that stopped with --resume"
        ))),
        Some(size) if found > size => Err(Failure::Usage(format!(
            "these files hold {found} results for a batch of {size}; \
             give every shard the same paths"
        ))),
        Some(_) => Ok(merged.into_values().collect()),
    }
}
