//! Which of the program's functions code outside may call. With no knowledge of memory, that is every
//! function whose address is taken. Under a property, only the library calls what it finds in memory.

use module::{Effect, Expr, Instruction, MemoryOp, Module, Site, SiteId, SiteKind};

const CALLS_NOTHING_BACK: &str = "a call through a pointer means a function of that type, or code \
    outside; and code outside, other than the library, calls only the functions that are named to it";

#[derive(Default)]
pub struct Callbacks<'a> {
    pub sites: Vec<&'a Site>,
    pub assumption: Option<&'static str>,
}

pub fn callbacks(module: &Module) -> Callbacks<'_> {
    let mut callbacks = Callbacks::default();
    let is_function = |site: &&Site| site.kind == SiteKind::Function;
    for (_, instruction) in module.functions.iter().flat_map(|function| function.instructions()) {
        let Some((is_library, given)) = outside_code(instruction) else { continue };
        if is_library || module.stubs_keep_addresses() {
            let sites = module.sites.iter().filter(is_function).collect();
            return Callbacks { sites, assumption: None };
        }
        let named = given.iter().filter_map(Expr::constant).filter(|&site| site > 0);
        callbacks.sites.extend(named.map(|site| module.site(SiteId::of(site))).filter(is_function));
        callbacks.assumption = Some(CALLS_NOTHING_BACK);
    }
    callbacks
}

/// Whether the code that an instruction lets run is the library's, and the objects that it is given.
fn outside_code(instruction: &Instruction) -> Option<(bool, &[Expr])> {
    match instruction {
        Instruction::Foreign(call) => Some((call.is_library, &call.objects)),
        Instruction::Memory(operation) => match &**operation {
            MemoryOp::Effect(Effect::UseBeyond, object, _) => {
                Some((false, std::slice::from_ref(object)))
            }
            MemoryOp::Effect(Effect::UseShared, _, _) => Some((false, &[])),
            MemoryOp::Volatile(_) => Some((false, &[])),
            _ => None,
        },
        _ => None,
    }
}
