//! Which version of GCC a command names, from the files of its installation. It is never run.

use super::compiler::{Compiler, file_name, stem};
use super::paths::anchored;
use module::Cause;
use std::fmt;
use std::path::{Path, PathBuf};

/// What a program is read as where nothing tells the version.
const USUAL_MAJOR: u32 = 14;
/// The macros of GCC, of the C libraries and of GLib that tell the whole version.
const OF_MINOR: &str =
    "__GNUC_MINOR__ __GNUC_PATCHLEVEL__ __GNUC_PREREQ __VERSION__ G_GNUC_CHECK_VERSION";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Version {
    major: u32,
    minor_and_patch: Option<(u32, u32)>,
}

/// What is known of a compiler that is taken for GCC.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gcc {
    Of(Version),
    OfUnknownVersion,
    /// A `cc` whose installation was not found.
    Perhaps,
}

impl Version {
    /// From `12`, `12.2` or `12.2.0`.
    pub fn parse(text: &str) -> Option<Self> {
        let numbers: Option<Vec<u32>> = text.split('.').map(|part| part.parse().ok()).collect();
        let (major, minor_and_patch) = match numbers?[..] {
            [major] => (major, None),
            [major, minor] => (major, Some((minor, 0))),
            [major, minor, patch] => (major, Some((minor, patch))),
            _ => return None,
        };
        Some(Self { major, minor_and_patch })
    }

    /// With zeros for the numbers that are not written.
    pub fn completed(self) -> Self {
        Self { minor_and_patch: self.minor_and_patch.or(Some((0, 0))), ..self }
    }

    fn ending(name: &str) -> Option<Self> {
        Self::parse(name.rsplit_once('-')?.1)
    }
}

impl fmt::Display for Version {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let (minor, patch) = self.minor_and_patch.unwrap_or((1, 0));
        write!(out, "{}.{minor}.{patch}", self.major)
    }
}

impl Gcc {
    pub fn named_by(compiler: &Compiler) -> Self {
        let installed = compiler.installed().and_then(|program| installed_version(&program));
        match installed.or_else(|| Version::ending(compiler.name())) {
            Some(version) => Self::Of(version),
            None if compiler.is_anonymous() => Self::Perhaps,
            None => Self::OfUnknownVersion,
        }
    }

    /// The version that the program is read as.
    pub fn version(self) -> Version {
        match self {
            Self::Of(version) => version,
            Self::OfUnknownVersion | Self::Perhaps => {
                Version { major: USUAL_MAJOR, minor_and_patch: None }
            }
        }
    }

    /// The macros for which [`Self::version`] is only a guess.
    pub fn guessed_macros(self) -> Vec<UnknownMacros> {
        let guessed = |starts, are_defined| UnknownMacros {
            starts,
            are_defined,
            cause: "a compiler of unknown version (name GCC's with `-- -fgnuc-version=X.Y.Z`)"
                .into(),
        };
        let (minor, major) = (guessed(OF_MINOR, true), guessed("__GNUC__", true));
        match self {
            Self::Of(Version { minor_and_patch: Some(_), .. }) => Vec::new(),
            Self::Of(_) => vec![minor],
            Self::OfUnknownVersion => vec![minor, major],
            Self::Perhaps => vec![minor, major, guessed("__clang __llvm__", false)],
        }
    }
}

/// GCC keeps its own files in `PREFIX/lib/gcc/TRIPLE/VERSION`. Gives nothing if several fit.
fn installed_version(program: &Path) -> Option<Version> {
    let name = file_name(program);
    let (triple, tool) = stem(name).rsplit_once('-').unwrap_or(("", stem(name)));
    if !["gcc", "cc"].contains(&tool) {
        return None;
    }
    let is_own_machine = |folder: &PathBuf| match triple {
        "" => file_name(folder).starts_with(std::env::consts::ARCH),
        _ => file_name(folder) == triple,
    };
    let prefix = anchored(program, "../..");
    let roots = ["lib/gcc", "lib/gcc-cross", "lib64/gcc"].map(|root| prefix.join(root));
    let machines = roots.iter().flat_map(|root| entries(root)).filter(is_own_machine);
    let named = Version::ending(name);
    let mut versions: Vec<_> = machines
        .flat_map(|machine| entries(&machine))
        .filter_map(|folder| version_in(&folder))
        .filter(|version| named.is_none_or(|named| named.major == version.major))
        .collect();
    versions.dedup();
    if let [version] = versions[..] { Some(version) } else { named }
}

/// Distributions name the folder by the major version alone. GCC has signed its start-up code.
fn version_in(folder: &Path) -> Option<Version> {
    let named = Version::parse(file_name(folder))?;
    let signed = || {
        let start_up = Some(folder.join("crtbegin.o")).filter(|file| file.is_file())?;
        let object = std::fs::read(start_up).ok()?;
        let signature = &object[memchr::memmem::find(&object, b"GCC: (")?..];
        let signature = str::from_utf8(signature.split(|&byte| byte == 0).next()?).ok()?;
        let version = Version::parse(signature.split_once(") ")?.1.split(' ').next()?)?;
        (version.major == named.major).then_some(version)
    };
    Some(if named.minor_and_patch.is_some() { named } else { signed().unwrap_or(named) })
}

fn entries(folder: &Path) -> Vec<PathBuf> {
    std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect()
}

/// Macros that the build's compiler may define otherwise than Clang does here.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnknownMacros {
    /// How their names start.
    pub starts: &'static str,
    /// Whether they are defined in any case, so that only their values are in doubt.
    pub are_defined: bool,
    /// Such as "the flag `-fcf-protection`".
    pub cause: Cause,
}
