//! What libstdc++ and its ABI keep out of line, as C++ that is analysed like the user's.

use std::collections::BTreeSet;
use std::sync::Arc;

// The passes and the lowering know these by name.
pub const CATCHERS: &str = "__farreach_catchers";
pub const CATCHERS_OF: &str = "__farreach_catchers_of";
pub const FAULT: &str = "__farreach_fault";
pub const FLYING: &str = "__farreach_flying";
pub const IS_REPLACED: &str = "__farreach_is_replaced";
pub const MATCHES: &str = "__farreach_matches";
pub const NEW_RESULT: &str = "__farreach_new_result";
pub const NEW_SPAN: &str = "__farreach_new_span";
pub const NEW_STRING: &str = "__farreach_new_string";
pub const NEW_VECTOR: &str = "__farreach_new_vector";
pub const NEW_VIEW: &str = "__farreach_new_view";
pub const PASS_ON: &str = "__farreach_pass_on";
/// The runtime has it in place of the inline function of older headers.
pub const OLD_ASSERTION: &str = "_ZSt20__replacement_assertPKciS0_S0_";
pub const THROW: &str = "__farreach_throw";
pub const UNCAUGHT: &str = "__farreach_uncaught";
pub const UNWIND: &str = "__farreach_unwind";

/// The text of one file of the runtime.
pub struct Runtime {
    pub text: String,
}

impl Runtime {
    /// It includes no header, and each program gets it.
    pub fn core() -> Self {
        let parts = [
            include_str!("types.cc"),
            include_str!("exceptions.cc"),
            include_str!("errors.cc"),
            include_str!("storage.cc"),
            include_str!("containers.cc"),
            include_str!("arguments.cc"),
        ];
        Self { text: parts.concat() }
    }

    /// Streams and locales, if some of these names ask for them. They need the library's headers.
    pub fn streams_for(names: &BTreeSet<Arc<str>>) -> Option<Self> {
        let has = |marks: &[&str]| {
            names
                .iter()
                .any(|name| name.starts_with("_Z") && marks.iter().any(|it| name.contains(it)))
        };
        let mut text = [include_str!("locale.cc"), include_str!("streams.cc")].concat();
        for (marks, part) in
            [(&["St3cin"], include_str!("input.cc")), (&["__basic_file"], include_str!("files.cc"))]
        {
            text += if has(marks) { part } else { "" };
        }
        has(&[
            "St8ios_base",
            "St6locale",
            "St3cin",
            "St4cout",
            "St4cerr",
            "St4clog",
            "_ZNSi",
            "ios_failure",
        ])
        .then_some(Self { text })
    }
}
