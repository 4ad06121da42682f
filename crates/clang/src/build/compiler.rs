//! What the first words of a command say: which compiler it runs, and for which machine. The
//! compiler itself is never run.

use super::lists::has;
use super::paths::{anchored, identity};
use module::Cause;
use std::path::{Path, PathBuf};

/// Programs that run the rest of their command line unchanged.
const LAUNCHERS: &[&str] = &["ccache", "sccache", "buildcache", "distcc", "icecc", "env", "time"];
/// The starts of variables that steer only a launcher, or the language of messages.
const HARMLESS_VARIABLES: &[&str] =
    &["CCACHE_", "SCCACHE_", "DISTCC_", "ICECC_", "LANG=", "LC_", "TMPDIR="];
/// Compilers that take other flags than GCC's, or that build only for machines not supported.
const FOREIGN: &[&str] = &[
    "cl", "clang-cl", "icl", "armcc", "armcl", "iccarm", "iccavr", "iccriscv", "icc430", "cl430",
    "cl2000", "cl6x", "sdcc", "xc8", "xc8-cc", "xc16-gcc", "xc32-gcc", "cc65", "cl65", "emcc",
];
/// Wrappers and other names of the compilers of this machine.
const ALIASES: &[(&str, Family)] = &[
    ("c89-gcc", Family::Gcc),
    ("c99-gcc", Family::Gcc),
    ("musl-gcc", Family::Gcc),
    ("afl-gcc", Family::Gcc),
    ("afl-gcc-fast", Family::Gcc),
    ("mpicc", Family::Gcc),
    ("musl-clang", Family::Clang),
    ("afl-cc", Family::Clang),
    ("afl-clang", Family::Clang),
    ("afl-clang-fast", Family::Clang),
    ("afl-clang-lto", Family::Clang),
    ("hfuzz-clang", Family::Clang),
    ("wllvm", Family::Clang),
    ("gclang", Family::Clang),
    ("armclang", Family::Clang),
];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Family {
    Gcc,
    #[default]
    Clang,
}

/// The default is the Clang that Farreach runs.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Compiler {
    /// A path, or a name on the search path.
    pub program: PathBuf,
    pub family: Family,
    /// The start of a cross compiler's name, such as `arm-none-eabi`.
    pub triple: Option<String>,
    pub doubts: Vec<Cause>,
    /// Whether it takes every file for C++.
    pub is_for_cxx: bool,
}

impl Compiler {
    /// The compiler of a command, and its arguments.
    pub fn of<'w>(mut words: &'w [String], folder: &Path) -> Result<(Self, &'w [String]), String> {
        let mut compiler = Self { family: Family::Gcc, ..Self::default() };
        // With no compiler after it, a launcher runs `cc`.
        while let Some((word, rest)) = words.split_first() {
            if word.starts_with(['-', '@']) {
                break;
            }
            words = rest;
            let name = word.rsplit(['/', '\\']).next().unwrap_or(word);
            if let Some(variable) = assigned_variable(word) {
                if !HARMLESS_VARIABLES.iter().any(|start| word.starts_with(start)) {
                    compiler.doubts.push(format!("the variable `{variable}`").into());
                }
            } else if !LAUNCHERS.contains(&stem(name)) {
                compiler.program = if name == word { word.into() } else { anchored(folder, word) };
                compiler.recognise(name)?;
                break;
            }
        }
        Ok((compiler, words))
    }

    /// The file name that the build has for it.
    pub fn name(&self) -> &str {
        file_name(&self.program)
    }

    /// Whether it is musl's wrapper of this machine's compiler.
    pub fn wraps_for_musl(&self) -> bool {
        ["musl-gcc", "musl-clang"].contains(&stem(self.name()))
    }

    /// The file that the name leads to on this machine, past links and launchers.
    pub fn installed(&self) -> Option<PathBuf> {
        let search_path = std::env::var_os("PATH").unwrap_or_default();
        let on_path = std::env::split_paths(&search_path).map(|folder| folder.join(self.name()));
        let own = (self.program.components().count() > 1).then(|| self.program.clone());
        if own.as_ref().is_some_and(|program| !program.is_file()) {
            return None;
        }
        let files = own.into_iter().chain(on_path).filter(|program| program.is_file());
        files.map(|program| identity(&program)).find(|it| !LAUNCHERS.contains(&stem(file_name(it))))
    }

    /// Whether the name is one that any compiler may have.
    pub fn is_anonymous(&self) -> bool {
        matches!(stem(self.name()).rsplit('-').next(), Some("cc" | ""))
    }

    /// Takes the family of the program that the name leads to, since `cc` may be Clang.
    pub fn follow_links(&mut self) {
        if self.installed().is_some_and(|program| file_name(&program).contains("clang")) {
            self.family = Family::Clang;
        }
    }

    fn recognise(&mut self, name: &str) -> Result<(), String> {
        let stem = stem(name);
        if FOREIGN.contains(&stem) {
            return Err(format!(
                "the compiler `{name}` is not supported; Farreach reads the commands of GCC and Clang"
            ));
        }
        if let Some((_, family)) = ALIASES.iter().find(|(alias, _)| *alias == stem) {
            self.family = *family;
            return Ok(());
        }
        let (prefix, tool) = stem.rsplit_once('-').unwrap_or(("", stem));
        if prefix.contains('-') || is_foreign_architecture(prefix) {
            self.triple = Some(prefix.to_owned());
        }
        if tool.starts_with("clang") {
            self.family = Family::Clang;
        }
        self.is_for_cxx = ["c++", "g++", "clang++"].contains(&tool);
        let is_known_tool = self.is_for_cxx || ["cc", "gcc", "clang"].contains(&tool);
        if !is_known_tool || !prefix.is_empty() && self.triple.is_none() {
            self.doubts.push(format!("the compiler `{name}`").into());
        }
        Ok(())
    }
}

pub fn file_name(path: &Path) -> &str {
    path.file_name().and_then(|name| name.to_str()).unwrap_or_default()
}

fn assigned_variable(word: &str) -> Option<&str> {
    let (name, _) = word.split_once('=')?;
    name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_').then_some(name)
}

/// A program's name without its version and its variant.
pub fn stem(name: &str) -> &str {
    let mut stem = name;
    for end in [".exe", "-posix", "-win32"] {
        stem = stem.strip_suffix(end).unwrap_or(stem);
    }
    let is_version = |end: &str| end.chars().all(|letter| letter.is_ascii_digit() || letter == '.');
    match stem.rsplit_once('-') {
        Some((start, end)) if is_version(end) => start,
        Some(_) | None => stem,
    }
}

pub fn is_foreign_architecture(name: &str) -> bool {
    has(FOREIGN_ARCHITECTURES, name)
}

/// The architectures that may stand alone before `-gcc`. Any other is known as one by the rest of
/// its triple.
pub const FOREIGN_ARCHITECTURES: &str = "
    avr avr32 msp430 mips* powerpc* ppc* sparc* s390* m68k sh sh4 xtensa* tricore rl78 rx h8300
    pru bpf wasm* mingw32 arc nios2 microblaze or1k loongarch* hppa alpha";

#[cfg(test)]
mod tests {
    use super::*;

    fn compiler(command: &str) -> Compiler {
        let words = shlex::split(command).unwrap();
        let (compiler, arguments) = Compiler::of(&words, Path::new("")).unwrap();
        assert_eq!(arguments, ["-c"], "{command}");
        compiler
    }

    #[test]
    fn the_name_gives_the_family_and_the_machine() {
        for (command, family, triple) in [
            ("cc -c", Family::Gcc, None),
            ("distcc -c", Family::Gcc, None),
            ("env CCACHE_DIR=/a /bin/ccache clang-19 -c", Family::Clang, None),
            ("/opt/bin/arm-none-eabi-gcc-12.2.1 -c", Family::Gcc, Some("arm-none-eabi")),
            ("x86_64-w64-mingw32-gcc-12-posix -c", Family::Gcc, Some("x86_64-w64-mingw32")),
            ("avr-gcc.exe -c", Family::Gcc, Some("avr")),
        ] {
            let found = compiler(command);
            assert_eq!((found.family, found.triple.as_deref()), (family, triple), "{command}");
            assert!(found.doubts.is_empty(), "{command}");
        }
    }

    #[test]
    fn what_is_not_known_is_doubted() {
        assert_eq!(compiler("gfortran -c").doubts, ["the compiler `gfortran`".into()]);
        assert_eq!(compiler("our-gcc -c").doubts, ["the compiler `our-gcc`".into()]);
        assert_eq!(compiler("CPATH=inc cc -c").doubts, ["the variable `CPATH`".into()]);
    }
}
