//! Finds what the program uses anywhere in its code.

use crate::ir::GlobalId;
use crate::link::{Linked, Role};
use crate::passes::is_set_jump;
use builder::Features;
use surroundings::{counts, is_installer, is_reader, plain_name};

/// The IR shows too little of its casts to rule any out.
pub fn features(program: &Linked, used: &[GlobalId]) -> Features {
    let is_own = |id: &GlobalId| program.file_of(*id).role == Role::User;
    let of_runtime = used.iter().copied().filter(|&id| program.file_of(id).role == Role::Runtime);
    let globals: Vec<_> = program
        .globals
        .keys()
        .filter(is_own)
        .chain(of_runtime)
        .map(|id| &program.globals[id])
        .collect();
    let calls = |is_meant: &dyn Fn(&str) -> bool| {
        globals.iter().any(|it| !it.is_defined() && is_meant(&it.name))
    };
    let va_arg = calls(&|name| name.starts_with("llvm.va_start"));
    let texts = globals.iter().filter_map(|it| it.data()).filter(|data| data.bytes.contains(&b'%'));
    Features {
        errno: calls(&|name| plain_name(name) == "__errno_location"),
        standard_input: calls(&is_reader),
        scanned_numbers: false,
        va_arg,
        set_jump: calls(&is_set_jump),
        installs_handlers: calls(&is_installer),
        masks_interrupts: false,
        has_destructors: !program.destructors.is_empty(),
        has_new: calls(&|name| matches!(name, "__farreach_new" | "__farreach_delete")),
        addresses_as_numbers: true,
        numbers_as_addresses: true,
        reinterprets_memory: true,
        counting_format: texts
            .into_iter()
            .any(|data| counts(&String::from_utf8_lossy(&data.bytes))),
        counting_list: va_arg,
        shows_float_bits: true,
        names_processor: globals
            .iter()
            .filter_map(|it| it.function())
            .any(|it| it.attributes.may_fuse),
        has_other_library: program.files.iter().any(|it| !it.dialect.has_glibc),
    }
}
