//! Names a memory error for what it is, and says which bytes of which object it concerns.

use analysis::Witness;
use module::{Module, SiteKind, TargetId, TargetKind, Undefined};
use run::{Life, Misuse, Usage};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Fault {
    /// Such as "use after free".
    pub name: &'static str,
    /// Such as "reads byte 15 of `data`, which has 15".
    pub detail: String,
}

impl Fault {
    pub fn of(module: &Module, target: TargetId, witness: &Witness) -> Option<Self> {
        let misuse = witness.misuse.as_ref().filter(|_| witness.reached.last() == Some(&target))?;
        let TargetKind::Undefined(
            kind @ (Undefined::Bounds | Undefined::Null | Undefined::ReadOnly),
        ) = module[target].kind
        else {
            return None;
        };
        let site = misuse.site.map(|site| module.site(site));
        let is_block = site.is_some_and(|site| site.may_be_freed());
        let object = site.map_or("no object".into(), |site| match site.kind {
            SiteKind::Heap | SiteKind::Alloca if site.name == "heap" => "a block".into(),
            SiteKind::Heap | SiteKind::Alloca => format!("the block `{}`", site.name),
            SiteKind::ReadOnly if site.name == "string" => "a string literal".into(),
            SiteKind::Library => "the library's own memory".into(),
            _ => format!("`{}`", site.name),
        });
        let (name, detail) = match (misuse.usage, misuse.life) {
            (Usage::Free, Life::Ended) if is_block => {
                ("double free", format!("frees {object} again"))
            }
            (Usage::Free, _) if is_block => {
                ("invalid free", format!("frees a pointer {} bytes into {object}", misuse.offset))
            }
            (Usage::Free, _) => {
                ("invalid free", format!("frees {object}, which is not from an allocation"))
            }
            _ if kind == Undefined::Null => {
                ("null dereference", format!("{} through a null pointer", verb(misuse)))
            }
            _ if kind == Undefined::ReadOnly => (kind.description(), format!("writes {object}")),
            _ if site.is_none() => (
                "use of an invalid pointer",
                format!("{} at the address {}", verb(misuse), misuse.offset),
            ),
            (_, Life::Ended) if is_block => {
                ("use after free", format!("{} {object}, which has been freed", verb(misuse)))
            }
            (_, Life::Ended) => {
                ("use after scope", format!("{} {object}, whose life has ended", verb(misuse)))
            }
            (Usage::Read(bytes), Life::Alive(size)) => {
                ("out-of-bounds read", overrun(misuse, bytes, &object, size))
            }
            (Usage::Write(bytes), Life::Alive(size)) => {
                ("out-of-bounds write", overrun(misuse, bytes, &object, size))
            }
        };
        Some(Self { name, detail })
    }
}

fn verb(misuse: &Misuse) -> &'static str {
    if matches!(misuse.usage, Usage::Write(_)) { "writes" } else { "reads" }
}

fn overrun(misuse: &Misuse, bytes: i128, object: &str, size: u64) -> String {
    let verb = verb(misuse);
    let first = misuse.offset;
    match bytes {
        _ if first < 0 => format!(
            "{verb} from {} before {object}",
            super::notation::counted(first.unsigned_abs() as usize, "byte", "bytes")
        ),
        1 => format!("{verb} byte {first} of {object}, which has {size}"),
        _ => format!("{verb} bytes {first} to {} of {object}, which has {size}", first + bytes - 1),
    }
}

/// The part of SV-COMP's memory properties that an input for this target violates.
pub fn subproperty(
    module: &Module,
    target: TargetId,
    witness: &Witness,
    is_cleanup: bool,
) -> &'static str {
    let is_free = witness.misuse.as_ref().is_some_and(|misuse| misuse.usage == Usage::Free);
    match module[target].kind {
        _ if is_cleanup => "valid-memcleanup",
        TargetKind::Undefined(Undefined::Leak) => "valid-memtrack",
        _ if is_free => "valid-free",
        _ => "valid-deref",
    }
}
