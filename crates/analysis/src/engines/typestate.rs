//! Proves what the program's own flags and counters exclude.

use crate::desk::Desk;
use crate::knowledge::Post;
use crate::proofs;
use module::{Target, TargetKind};
use ranges::typestate;
use std::sync::Arc;

pub fn exclude(desk: &Desk) {
    let module = &desk.context.module;
    // Among a thousand branches no few cells decide, and a check is about memory.
    let is_suited = |it: &Target| !matches!(it.kind, TargetKind::Undefined(_) | TargetKind::Branch);
    if module.targets.iter().any(is_suited)
        && let Some(excluded) = typestate::exclude(module, &desk.budget())
    {
        let proofs = proofs::by_typestate(&excluded);
        desk.post(Post::Excluded(Arc::new(excluded)));
        desk.prove_tersely(proofs);
    }
}
