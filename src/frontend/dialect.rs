//! What the build says about the meaning of C.

use super::machine::Machine;

/// What compiler flags change about C, beyond what the AST shows.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub machine: Machine,
    pub char_signed: bool,
    pub signed_wraps: bool,
    pub short_enums: bool,
    /// Whether structs are laid out in another way than the ABI has it.
    pub repacks: bool,
}

impl Dialect {
    pub fn of(flags: &[String], machine: Machine) -> Self {
        let last = |on: &[&str], off: &[&str]| {
            flags
                .iter()
                .rev()
                .map(String::as_str)
                .find(|flag| on.contains(flag) || off.contains(flag))
                .map(|flag| on.contains(&flag))
        };
        Self {
            machine,
            char_signed: last(
                &["-fsigned-char", "-fno-unsigned-char"],
                &["-funsigned-char", "-fno-signed-char"],
            )
            .unwrap_or(std::ffi::c_char::MIN != 0),
            signed_wraps: last(
                &["-fwrapv", "-fno-strict-overflow"],
                &["-fno-wrapv", "-fstrict-overflow"],
            )
            .unwrap_or(false),
            short_enums: last(&["-fshort-enums"], &["-fno-short-enums"]).unwrap_or(false),
            repacks: flags
                .iter()
                .any(|flag| flag.starts_with("-fpack-struct") || flag == "-mms-bitfields"),
        }
    }
}
