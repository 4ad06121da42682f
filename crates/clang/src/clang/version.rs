//! Which Clangs are supported. A newer one may have an AST whose meaning has changed.

use super::process::Invocation;
use base::{Deadline, Error};

const OLDEST: u32 = 14;
const NEWEST: u32 = 23;

/// The line in which Clang names its version.
pub fn clang_version(deadline: &Deadline) -> Result<String, Error> {
    let invocation = Invocation { arguments: Vec::new(), input: None };
    let output = invocation.output(&["--version"], deadline)?.accepted()?;
    Ok(String::from_utf8_lossy(&output).lines().next().unwrap_or_default().to_owned())
}

/// A warning, unless `version`, as [`clang_version`] gives it, is one that is supported.
pub fn clang_version_warning(version: &str) -> Option<String> {
    let which = match major(version) {
        Some(OLDEST..=NEWEST) => return None,
        Some(major) if major > NEWEST => format!("Clang {major} is newer than Farreach knows"),
        Some(major) => format!("Clang {major} is older than Farreach knows"),
        None => "Clang does not say which version it is".to_owned(),
    };
    Some(format!("{which}; set FARREACH_CLANG to one of Clang {OLDEST} to {NEWEST}"))
}

fn major(version: &str) -> Option<u32> {
    let (_, number) = version.split_once("clang version ")?;
    number.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::clang_version_warning;

    #[test]
    fn only_versions_that_are_not_supported_are_warned_of() {
        assert_eq!(clang_version_warning("Debian clang version 14.0.6"), None);
        assert_eq!(clang_version_warning("clang version 23.1.3 (https://a.b 12)"), None);
        assert!(clang_version_warning("clang version 24.0.0git").unwrap().contains("24 is newer"));
        assert!(clang_version_warning("gcc (Debian 12.2.0)").is_some());
    }
}
