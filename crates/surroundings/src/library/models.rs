//! The library's models: C that is analysed like the user's. A program gets only the parts that it may call.

use super::signatures::is_output;
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

/// Who follows a model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Audience {
    /// Runs and proofs alike.
    All,
    /// Runs. It is one of the things that the function may do.
    Runs,
}

struct Part {
    name: &'static str,
    text: &'static str,
    audience: Audience,
    /// Earlier parts that it uses, beside the basic ones.
    needs: &'static [&'static str],
}

/// A set of parts, by their places.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Parts(u64);

macro_rules! part {
    ($name:literal, $audience:ident $(, $needed:literal)*) => {
        Part { name: $name, text: include_str!(concat!("../libc/", $name, ".c")), audience: Audience::$audience, needs: &[$($needed),*] }
    };
}

/// The first so many are always read.
const BASIC: usize = 5;
const PARTS: &[Part] = &[
    part!("string", All),
    part!("ctype", All),
    part!("stdlib", All),
    part!("bits", All),
    part!("reads", All),
    part!("strtod", All),
    part!("stdio", All),
    part!("more_string", All),
    part!("wide", All),
    part!("surroundings", All),
    part!("seeds", All, "surroundings"),
    part!("arguments", All),
    part!("numbers", All),
    part!("exits", All),
    part!("once", All),
    part!("aligned", All),
    part!("more_bits", All),
    part!("x86", All),
    part!("runs/replaying", Runs),
    part!("runs/floats", Runs, "strtod"),
    part!("runs/printing", Runs),
    part!("runs/scanning", Runs, "stdio", "runs/floats", "runs/printing"),
    part!("runs/lines", Runs, "stdio"),
    part!("runs/files", Runs, "stdio", "runs/replaying"),
    part!("replayed/paths", Runs, "runs/files"),
    part!("replayed/process", Runs, "runs/replaying"),
    part!("runs/sockets", Runs, "runs/files"),
    part!("runs/output", Runs, "runs/files", "runs/printing"),
    part!("runs/errors", Runs, "more_string"),
    part!("runs/sorting", Runs),
    part!("runs/locale", Runs),
    part!("runs/locks", Runs),
    part!("runs/signals", Runs, "runs/replaying"),
    part!("runs/limits", Runs, "runs/replaying"),
    part!("runs/calendar", Runs, "runs/printing"),
    part!("runs/addresses", Runs, "runs/printing", "runs/replaying"),
    part!("runs/encodings", Runs, "runs/replaying"),
    part!("runs/names", Runs),
    part!("runs/processor", Runs),
];

/// The macros that tell earlier parts that one is there.
const SWITCHES: [(&str, &str); 2] =
    [("runs/files", "#define WITH_FILES\n"), ("seeds", "#define WITH_SEEDS\n")];

/// The part that exports each name. Each definition starts a line.
static EXPORTS: LazyLock<FxHashMap<&[u8], usize>> = LazyLock::new(|| {
    let mut exports = FxHashMap::default();
    for (place, part) in PARTS.iter().enumerate() {
        exports.extend(
            part.text.lines().filter_map(defined_name).map(|name| (name.as_bytes(), place)),
        );
    }
    exports
});

/// The models that the lowering calls for a function, beside the one of its name.
const HELPERS: &[(&str, &str)] = &[
    ("time", "__farreach_time"),
    ("setlocale", "__farreach_locale_name"),
    ("LLVMFuzzerInitialize", "__farreach_fuzzer_count"),
    ("strerror_r", "__xpg_strerror_r"),
    ("cpuid", "__farreach_cpuid"),
    ("scanf", "__farreach_number_follows"),
    ("fscanf", "__farreach_number_follows"),
    ("wprintf", "__farreach_reads_wide_string"),
    ("fwprintf", "__farreach_reads_wide_string"),
    ("swprintf", "__farreach_reads_wide_string"),
];

/// The model of a built-in such as `ia32_paddsb128`. It serves each width, so its name has no digits.
pub fn x86_model(name: &str) -> Option<String> {
    let letters = name.strip_prefix("ia32_")?.replace(|it: char| it.is_ascii_digit(), "");
    Some(format!("__farreach_x86_{letters}"))
}

/// The models that a harness defines too, as C.
pub fn replayed_models() -> impl Iterator<Item = &'static str> {
    PARTS.iter().filter(|part| part.name.starts_with("replayed/")).map(|part| part.text)
}

/// The function or variable with external linkage whose definition this line of a model starts.
pub fn defined_name(line: &str) -> Option<&str> {
    let is_private = ["static", "typedef", "enum"].into_iter().any(|word| line.starts_with(word));
    let (head, _) = line.split_once(['(', '='])?;
    let is_definition = !line.starts_with([' ', '/', '}', '#'])
        && !is_private
        && !head.contains('{')
        && line.contains(['{', '=']);
    head.trim_end().rsplit([' ', '*']).next().filter(|_| is_definition)
}

impl Parts {
    pub fn add_for(&mut self, name: &[u8]) {
        let helpers = HELPERS.iter().filter(|(function, _)| function.as_bytes() == name);
        let stem = String::from_utf8_lossy(name);
        let of_compiler = x86_model(&stem).unwrap_or_else(|| format!("__farreach_{stem}"));
        for name in
            helpers.map(|(_, helper)| helper.as_bytes()).chain([name, of_compiler.as_bytes()])
        {
            if let Some(&place) = EXPORTS.get(name) {
                self.add(place);
            }
        }
    }

    fn add(&mut self, place: usize) {
        self.0 |= 1 << place;
        for needed in (0..place).filter(|&other| PARTS[place].needs.contains(&PARTS[other].name)) {
            self.add(needed);
        }
    }

    fn has(self, place: usize) -> bool {
        place < BASIC || self.0 >> place & 1 == 1
    }

    /// Those that the sources seem to call. A wrong guess costs only time.
    pub fn guessed<'t>(sources: impl Iterator<Item = &'t [u8]>) -> Self {
        let is_letter = |byte: &&u8| byte.is_ascii_alphanumeric() || **byte == b'_';
        let mut parts = Self::default();
        let lines = sources.flat_map(|source| source.split(|&byte| byte == b'\n'));
        let is_declaration = |line: &[u8]| {
            let line = line.trim_ascii_start();
            line.strip_prefix(b"__extension__ ").unwrap_or(line).starts_with(b"extern")
        };
        for line in lines.filter(|line| !is_declaration(line)) {
            for end in memchr::memchr3_iter(b'(', b',', b')', line) {
                let before = line[..end].trim_ascii_end();
                let word =
                    &before[before.len() - before.iter().rev().take_while(is_letter).count()..];
                let is_statement =
                    before.trim_ascii_start() == word && str::from_utf8(word).is_ok_and(is_output);
                if line[end] == b'(' && !is_statement || word.starts_with(b"std") {
                    parts.add_for(word);
                }
            }
        }
        parts
    }

    pub fn text(self) -> String {
        let included =
            PARTS.iter().enumerate().filter(|&(place, _)| self.has(place)).map(|(_, part)| part);
        let switches =
            SWITCHES.iter().filter(|(name, _)| included.clone().any(|it| it.name == *name));
        switches
            .map(|(_, definition)| *definition)
            .chain(included.clone().map(|part| part.text))
            .collect()
    }

    /// `None` for a name that has no model.
    pub fn audience(name: &str) -> Option<Audience> {
        EXPORTS.get(name.as_bytes()).map(|&place| PARTS[place].audience)
    }

    pub fn exports(name: &str) -> bool {
        Self::audience(name).is_some()
    }

    /// Whether the name's model is among those that this program gets.
    pub fn serves(self, name: &str) -> bool {
        EXPORTS.get(name.as_bytes()).is_some_and(|&place| self.has(place))
    }

    pub fn includes(self, other: Self) -> bool {
        (0..PARTS.len()).all(|place| self.has(place) || !other.has(place))
    }
}
