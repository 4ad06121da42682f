//! From the arguments of a compiler to what they mean.
//!
//! No word is kept as it came unless a closed list has it, and no value unless it has been checked
//! or is typed as a path. A word that no list has becomes a doubt.

use super::gcc::{UnknownMacros, Version};
use super::lists::{self, has};
use super::paths::anchored;
use super::responses::Responses;
use module::{Cause, Construct};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Flags {
    /// Whole options for Clang: macros, the standard, and others of the language.
    pub language: Vec<String>,
    pub folders: Vec<Folder>,
    pub forced: Vec<Forced>,
    pub machine: MachineFlags,
    pub char_signed: Option<bool>,
    pub short_enums: Option<bool>,
    pub signed_wraps: bool,
    pub repacks: bool,
    pub never_fuses: bool,
    pub prefers_sse: bool,
    pub optimises: bool,
    pub openmp: bool,
    pub is_c23: bool,
    pub is_cxx: bool,
    /// Whether the program has both languages, so that a flag may be meant for the other.
    pub is_mixed: bool,
    pub const_strings: ConstStrings,
    pub unknown_macros: Vec<UnknownMacros>,
    /// From `-fgnuc-version`.
    pub gcc_version: Option<Version>,
    /// What may change the meaning and is not obeyed, such as "the flag `-fopenmp`".
    pub doubts: Vec<Cause>,
}

/// Which compilers the flags tell to make string literals arrays of `const char`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ConstStrings {
    #[default]
    Neither,
    Gcc,
    Both,
}

/// The flags that choose the machine and its C library.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct MachineFlags {
    pub triple: Option<String>,
    /// From `-m32` or `-m64`.
    pub pointer_bytes: Option<u64>,
    pub abi: Option<String>,
    /// Whole options for Clang.
    pub processor: Vec<String>,
    pub sysroot: Option<PathBuf>,
    /// Where else a cross compiler's headers may be.
    pub toolchain: Option<PathBuf>,
    pub library: Library,
    pub omits_standard_headers: bool,
}

/// The C library that a spec file chooses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Library {
    #[default]
    Usual,
    NewlibNano,
    Picolibc,
}

/// A folder of headers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folder {
    pub search: Search,
    pub path: PathBuf,
    pub is_in_sysroot: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    Quoted,
    Ordinary,
    System,
    Last,
}

/// A header that is read before the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Forced {
    pub inclusion: Inclusion,
    pub header: Header,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inclusion {
    Whole,
    MacrosOnly,
    Precompiled,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Header {
    At(PathBuf),
    /// One that is not in the command's own folder, and so is searched for.
    Named(String),
}

/// What an option does with its value.
#[derive(Clone, Copy)]
enum Use {
    Define,
    Undefine,
    Folder(Search),
    Force(Inclusion),
    Standard,
    Language,
    Triple,
    Sysroot,
    Toolchain,
    Specs,
    Linker,
    /// The value is an option of a later stage, and no list has it.
    Unknown,
}

/// The options whose value is the rest of the word, after any `=`, or else the next word. An option
/// stands before those that are a start of it.
const WITH_VALUE: &[(&str, Use)] = &[
    ("-D", Use::Define),
    ("--define-macro", Use::Define),
    ("-U", Use::Undefine),
    ("--undefine-macro", Use::Undefine),
    ("-I", Use::Folder(Search::Ordinary)),
    ("--include-directory-after", Use::Folder(Search::Last)),
    ("--include-directory", Use::Folder(Search::Ordinary)),
    ("-iquote", Use::Folder(Search::Quoted)),
    ("-isystem-after", Use::Unknown),
    ("-isystem", Use::Folder(Search::System)),
    ("-idirafter", Use::Folder(Search::Last)),
    ("-include-pch", Use::Force(Inclusion::Precompiled)),
    ("-include", Use::Force(Inclusion::Whole)),
    ("--include", Use::Force(Inclusion::Whole)),
    ("-imacros", Use::Force(Inclusion::MacrosOnly)),
    ("--imacros", Use::Force(Inclusion::MacrosOnly)),
    ("-std=", Use::Standard),
    ("--std", Use::Standard),
    ("-x", Use::Language),
    ("-target", Use::Triple),
    ("--target", Use::Triple),
    ("--sysroot", Use::Sysroot),
    ("-isysroot", Use::Sysroot),
    ("--gcc-toolchain", Use::Toolchain),
    ("-specs", Use::Specs),
    ("--specs", Use::Specs),
    ("-Wl,", Use::Linker),
    ("-Xlinker", Use::Linker),
    ("-mllvm", Use::Unknown),
    ("-load", Use::Unknown),
];

/// A word that is no option and no response file is the value of the option before it.
fn is_harmless_for_linker(word: &str) -> bool {
    !word.starts_with(['-', '@']) || has(lists::HARMLESS_FOR_LINKER, word)
}

type Words<'w> = std::slice::Iter<'w, String>;

impl Search {
    pub fn option(self) -> &'static str {
        match self {
            Self::Quoted => "-iquote",
            Self::Ordinary => "-I",
            Self::System => "-isystem",
            Self::Last => "-idirafter",
        }
    }
}

impl Flags {
    /// Adds the arguments of a compiler that runs in `folder`. Gives the response files read.
    pub fn add(&mut self, arguments: &[String], folder: &Path) -> Result<Vec<PathBuf>, String> {
        let mut responses = Responses::in_folder(folder);
        for stage in by_stage(&responses.expand(arguments)?)? {
            let stage = responses.expand(&stage)?;
            let mut words = stage.iter();
            while let Some(word) = words.next() {
                self.add_word(word, &mut words, folder)?;
            }
        }
        Ok(responses.read)
    }

    pub fn doubt(&mut self, what: impl Into<Cause>) {
        let what = what.into();
        if !self.doubts.contains(&what) {
            self.doubts.push(what);
        }
    }

    /// Notes the macros that a harmless flag or a compiler of this name sets.
    pub fn note_macros_of(&mut self, word: &str, cause: impl Fn() -> Cause) {
        for (_, starts) in lists::WITH_MACROS.iter().filter(|(words, _)| has(words, word)) {
            self.unknown_macros.push(UnknownMacros { starts, are_defined: false, cause: cause() });
        }
    }

    fn doubt_flag(&mut self, flag: &str) {
        self.doubt(Construct::Flag(flag.escape_debug().to_string()));
    }

    fn add_word<'w>(
        &mut self,
        word: &'w str,
        rest: &mut Words<'w>,
        folder: &Path,
    ) -> Result<(), String> {
        // Other words name the files to compile and to link.
        if !word.starts_with('-') || word == "--" || self.obey(word) {
            return Ok(());
        }
        for (option, usage) in WITH_VALUE {
            if let Some(value) = value_of(option, word, rest)? {
                return self.add_value(option, *usage, value, folder);
            }
        }
        if has(lists::OTHER_MACHINE, word) {
            return Err(unsupported(&format!("the machine of `{word}`")));
        } else if has(lists::HARMLESS_WITH_VALUE, word) {
            rest.next();
        } else if self.is_cxx && word == "-stdlib=libc++" {
            return Err("libc++ is not supported; build with libstdc++".into());
        } else if has(lists::LANGUAGE, word) || self.is_cxx && has(lists::LANGUAGE_OF_CXX, word) {
            self.language.push(word.to_owned());
        } else if has(lists::INEXACT, word) {
            self.language.push(word.to_owned());
            self.doubt_flag(word);
        } else if is_harmless(word) {
            self.note_macros_of(word, || Construct::Flag(word.escape_debug().to_string()).into());
        } else if !self.obey_with_suffix(word) {
            self.doubt_flag(word);
        }
        Ok(())
    }

    /// Whether the word is a flag without a value that Farreach itself must know of.
    fn obey(&mut self, word: &str) -> bool {
        match word {
            "-fsigned-char" | "-fno-unsigned-char" => self.char_signed = Some(true),
            "-funsigned-char" | "-fno-signed-char" => self.char_signed = Some(false),
            "-fshort-enums" => self.short_enums = Some(true),
            "-fno-short-enums" => self.short_enums = Some(false),
            "-fwrapv" | "-fno-strict-overflow" => self.signed_wraps = true,
            "-fno-wrapv" | "-fstrict-overflow" => self.signed_wraps = false,
            "-Wwrite-strings" => self.const_strings = ConstStrings::Both,
            "-Wno-write-strings" => self.const_strings = ConstStrings::Neither,
            "-Werror=write-strings" if self.const_strings == ConstStrings::Neither => {
                self.const_strings = ConstStrings::Gcc;
            }
            "-w" if self.const_strings == ConstStrings::Both => {
                self.const_strings = ConstStrings::Gcc;
            }
            "-ffp-contract=off" => self.never_fuses = true,
            "-mfpmath=sse" => self.prefers_sse = true,
            "-m32" => self.machine.pointer_bytes = Some(4),
            "-m64" => self.machine.pointer_bytes = Some(8),
            "-nostdinc" => self.machine.omits_standard_headers = true,
            "-nostdlibinc" => self.language.push(word.to_owned()),
            "-fpack-struct" | "-mms-bitfields" => self.repack(word),
            "-O0" | "-O" | "-O1" | "-O2" | "-O3" | "-Os" | "-Oz" | "-Og" => self.optimise(word),
            "-O4" | "-O5" | "-O6" | "-O9" => self.optimise("-O3"),
            "-Ofast" => {
                self.optimise("-O3");
                self.language.push("-ffast-math".into());
                self.doubt_flag(word);
            }
            "-fopenmp" | "-fopenmp=libomp" | "-fopenmp=libgomp" | "-fopenmp=libiomp5" => {
                self.openmp = true;
                self.doubt_flag(word);
            }
            // It splits the search path in two, and is no folder named `-`.
            "-I-" => self.doubt_flag(word),
            _ => return false,
        }
        true
    }

    /// Whether the word is a known flag that ends in a name or a number.
    fn obey_with_suffix(&mut self, word: &str) -> bool {
        let (option, value) = word.split_once('=').unwrap_or((word, ""));
        if !word[1..].split('=').all(is_plain_name) {
            return false;
        }
        if option == "-mabi" {
            self.machine.abi = Some(value.to_owned());
        } else if option == "-fpack-struct" {
            self.repack(word);
        } else if option == "-fgnuc-version" {
            self.gcc_version = Version::parse(value).map(Version::completed);
            self.language.push(word.to_owned());
        } else if has(lists::PROCESSOR, word) {
            self.machine.processor.push(word.to_owned());
        } else {
            return false;
        }
        true
    }

    fn repack(&mut self, flag: &str) {
        self.repacks = true;
        self.language.push(flag.to_owned());
    }

    fn optimise(&mut self, level: &str) {
        self.optimises = level != "-O0";
        self.language.push(level.to_owned());
    }

    fn add_value(
        &mut self,
        option: &str,
        usage: Use,
        value: &str,
        folder: &Path,
    ) -> Result<(), String> {
        let gap = if option.ends_with(['=', ',']) { "" } else { " " };
        let flag = format!("{option}{gap}{value}");
        let wrong = |cause: &str| Err(format!("`{}` {cause}", flag.escape_debug()));
        if value.contains('\0') {
            return wrong("holds a null character");
        }
        match usage {
            Use::Define | Use::Undefine if !starts_as_macro(value) => {
                return wrong("does not start with the name of a macro");
            }
            Use::Define => self.language.push(format!("-D{value}")),
            Use::Undefine => self.language.push(format!("-U{value}")),
            Use::Folder(search) => self.folders.push(Folder::new(search, value, folder)),
            Use::Force(_) if value.contains(['"', '>', '\n', '\r']) => {
                return wrong("is no name of a header");
            }
            Use::Force(inclusion) => {
                let path = anchored(folder, value);
                let is_here = path.is_file() || inclusion == Inclusion::Precompiled;
                let header = if is_here { Header::At(path) } else { Header::Named(value.into()) };
                self.forced.push(Forced { inclusion, header });
            }
            Use::Standard => self.choose_standard(value),
            Use::Language
                if value == "none" || !self.is_cxx && ["c", "cpp-output"].contains(&value) => {}
            Use::Language if value == "c++" && self.is_cxx => {}
            Use::Triple if is_plain_name(value) => self.machine.triple = Some(value.to_owned()),
            Use::Triple => return wrong("names no machine"),
            Use::Sysroot => self.machine.sysroot = Some(anchored(folder, value)),
            Use::Toolchain => self.machine.toolchain = Some(anchored(folder, value)),
            Use::Specs => match value.rsplit('/').next().unwrap_or(value) {
                "nano.specs" => self.machine.library = Library::NewlibNano,
                "picolibc.specs" => self.machine.library = Library::Picolibc,
                name if has(lists::HARMLESS_SPECS, name) => {}
                _ => self.doubt_flag(&format!("{option}={value}")),
            },
            Use::Linker if value.split(',').all(is_harmless_for_linker) => {}
            Use::Language | Use::Linker | Use::Unknown => self.doubt_flag(&flag),
        }
        Ok(())
    }

    fn choose_standard(&mut self, name: &str) {
        if name.contains("++") != self.is_cxx && self.is_mixed {
            return;
        }
        // Every supported Clang knows C23 by its working name.
        let known = match name {
            "c23" | "iso9899:2024" => "c2x",
            "gnu23" => "gnu2x",
            "c++23" if self.is_cxx => "c++2b",
            "gnu++23" if self.is_cxx => "gnu++2b",
            _ if has(
                if self.is_cxx { lists::STANDARDS_OF_CXX } else { lists::STANDARDS },
                name,
            ) =>
            {
                name
            }
            _ => return self.doubt_flag(&format!("-std={name}")),
        };
        self.is_c23 = known != name && !self.is_cxx;
        self.language.push(format!("-std={known}"));
    }
}

impl Folder {
    fn new(search: Search, value: &str, folder: &Path) -> Self {
        match value.strip_prefix('=').or_else(|| value.strip_prefix("$SYSROOT")) {
            Some(path) => {
                Self { search, path: path.trim_start_matches('/').into(), is_in_sysroot: true }
            }
            None => Self { search, path: anchored(folder, value), is_in_sysroot: false },
        }
    }
}

/// The words for the driver, for the preprocessor and for Clang's front end: the order in which
/// they take effect.
fn by_stage(words: &[String]) -> Result<[Vec<String>; 3], String> {
    let [mut driver, mut preprocessor, mut front_end] = [const { Vec::new() }; 3];
    let mut words = words.iter();
    while let Some(word) = words.next() {
        if let Some(list) = word.strip_prefix("-Wp,") {
            preprocessor.extend(list.split(',').map(String::from));
        } else if word == "-Xpreprocessor" {
            preprocessor.push(next_word(word, &mut words)?.to_owned());
        } else if word == "-Xclang" {
            front_end.push(next_word(word, &mut words)?.to_owned());
        } else if let Some(inner) = word.strip_prefix("-Xclang=") {
            front_end.push(inner.to_owned());
        } else {
            driver.push(word.clone());
        }
    }
    Ok([driver, preprocessor, front_end])
}

/// The value that `word` gives to `option`, if it is that option.
fn value_of<'w>(
    option: &str,
    word: &'w str,
    rest: &mut Words<'w>,
) -> Result<Option<&'w str>, String> {
    let needs_sign =
        option.starts_with("--") || ["-specs", "-target", "-mllvm", "-load"].contains(&option);
    Ok(match word.strip_prefix(option) {
        None => None,
        Some("") => Some(next_word(option, rest)?),
        Some(joined) if needs_sign => joined.strip_prefix('='),
        Some(joined) => Some(joined),
    })
}

fn next_word<'w>(option: &str, rest: &mut Words<'w>) -> Result<&'w str, String> {
    rest.next().map(String::as_str).ok_or_else(|| format!("`{option}` lacks its value"))
}

fn is_harmless(word: &str) -> bool {
    // Here it stands within another `-Wp,`, and is not taken apart.
    let is_nested = word.starts_with("-Wp,");
    let defines_symbol = word.starts_with("-Wa,") && word.contains("defsym");
    !is_nested && !defines_symbol && lists::HARMLESS.iter().any(|group| has(group, word))
}

fn starts_as_macro(value: &str) -> bool {
    value.starts_with(|first: char| first.is_alphabetic() || first == '_' || first == '$')
}

/// Whether a value is safe as a word of its own: no option, no response file and no path.
pub fn is_plain_name(value: &str) -> bool {
    value.starts_with(|first: char| first.is_ascii_alphanumeric())
        && value.chars().all(|letter| letter.is_ascii_alphanumeric() || "_-+.".contains(letter))
}

pub fn unsupported(machine: &str) -> String {
    format!(
        "{machine} is not supported; Farreach knows little-endian x86, ARM, AArch64 and RISC-V, \
         with the usual layouts of --data-model lp64 and ilp32"
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(arguments: &str) -> Result<Flags, String> {
        let mut flags = Flags::default();
        flags.add(&shlex::split(arguments).unwrap(), Path::new("build"))?;
        Ok(flags)
    }

    #[test]
    fn every_form_of_an_option_means_the_same() {
        for forms in [
            &["-DA=1", "-D A=1", "-Wp,-DA=1", "-Wp,-D,A=1", "--define-macro=A=1"][..],
            &["-UA", "-Xpreprocessor -U -Xpreprocessor A", "-Xclang -UA", "-Xclang=-UA"],
            &["-I../inc", "-I ../inc", "--include-directory ../inc", "-Wp,-I../inc/."],
            &["-include a.h", "-includea.h", "--include=a.h", "-Xclang -include -Xclang a.h"],
            &["-target arm-none-eabi", "--target=arm-none-eabi", "--target arm-none-eabi"],
            &["-std=gnu23", "--std=gnu23", "--std gnu23"],
            &["-specs=nano.specs", "--specs=/lib/nano.specs", "-specs nano.specs"],
        ] {
            let first = parse(forms[0]).unwrap();
            assert!(first != Flags::default() && first.doubts.is_empty(), "{first:?}");
            for form in forms {
                assert_eq!(parse(form).unwrap(), first, "{form}");
            }
        }
    }

    #[test]
    fn the_last_flag_wins_and_the_preprocessors_come_last() {
        let flags = parse("-fshort-enums -fno-short-enums -O2 -O0 -Wp,-UA,-DB -DA").unwrap();
        assert_eq!((flags.short_enums, flags.optimises), (Some(false), false));
        assert_eq!(flags.language, ["-O2", "-O0", "-DA", "-UA", "-DB"]);
    }

    #[test]
    fn harmless_flags_leave_no_trace() {
        let flags = "-c a.c -o -DA -Wall -Werror -w -g3 -MD -MF a.d -Wp,-MMD,a.d -flto=auto -lm \
                     -fno-common -Wl,--gc-sections --specs=nosys.specs \
                     -fvisibility=hidden --param a=1 -x c -mfpu=auto";
        assert_eq!(parse(flags).unwrap(), Flags::default());
    }

    #[test]
    fn other_flags_are_doubted_and_not_kept() {
        for flag in [
            "-fplugin=p.so",
            "-funsigned-bitfields",
            "-ftrapv",
            "-fexec-charset=IBM1047",
            "-mcpu=@words",
            "-march=-o",
            "-mavx/../x",
            "-fpack-struct=@words",
            "-specs=own.specs",
            "-std=c++17",
            "-x c++",
            "-Wl,--wrap=malloc",
            "-Wa,--defsym,a=b",
            "-mllvm -load",
            "--config=a.cfg",
            "-Bfolder",
            "-I-",
            "-",
            "-é=é",
        ] {
            let doubts = vec![Construct::Flag(flag.to_string()).into()];
            assert_eq!(parse(flag).unwrap(), Flags { doubts, ..Flags::default() });
        }
        assert_eq!(
            parse("-Xclang -Wp,-DA").unwrap().doubts,
            [Construct::Flag("-Wp,-DA".into()).into()]
        );
    }

    #[test]
    fn values_that_could_pass_for_something_else_are_refused() {
        for flag in ["-D@words", "-D -o", "-U@words", "--target=@words", "-target ../a", "-I"] {
            assert!(parse(flag).is_err(), "{flag}");
        }
    }
}
