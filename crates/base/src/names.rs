//! The names that C++ gives the linker, as people read them. Any other name stays as it is.

use cpp_demangle::{DemangleOptions, Symbol};
use std::borrow::Cow;

/// The qualified name, without the types of parameters.
pub fn readable(name: &str) -> Cow<'_, str> {
    let options = DemangleOptions::new().no_params().no_return_type();
    let symbol = name.starts_with("_Z").then(|| Symbol::new(name).ok()).flatten();
    symbol.and_then(|it| it.demangle_with_options(&options).ok()).map_or(name.into(), Cow::from)
}

/// For a function of the global namespace, the name that it would have in C.
pub fn plain(name: &str) -> &str {
    let Some(rest) = name.strip_prefix("_ZL").or(name.strip_prefix("_Z")) else { return name };
    let letters = rest.trim_start_matches(|it: char| it.is_ascii_digit());
    let length = rest[..rest.len() - letters.len()].parse().ok();
    length.and_then(|length: usize| letters.get(..length)).unwrap_or(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_mangled_names_change() {
        assert_eq!(
            (readable("_ZN3geo4Ring4areaEi"), readable("i")),
            ("geo::Ring::area".into(), "i".into())
        );
        assert_eq!(
            ["_Z11reach_errorv", "_ZN3geo4areaEi", "main", "_Z99x"].map(plain),
            ["reach_error", "_ZN3geo4areaEi", "main", "_Z99x"]
        );
    }
}
