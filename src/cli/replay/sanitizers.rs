//! Which sanitizers see a kind of finding, how they are told to report it, and what of that is shown.

use module::{TargetKind, Undefined};
use std::path::Path;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Sanitizers {
    Usual,
    /// It cannot be combined with AddressSanitizer.
    Memory,
    Wrapping,
}

const MOST_LINES: usize = 30;

impl Sanitizers {
    pub fn for_kind(kind: TargetKind) -> Self {
        match kind {
            TargetKind::Undefined(Undefined::Uninitialised) => Self::Memory,
            TargetKind::Undefined(Undefined::Wrap) => Self::Wrapping,
            _ => Self::Usual,
        }
    }

    /// For `-fsanitize`.
    pub fn list(self) -> &'static str {
        match self {
            Self::Usual => "address,undefined,float-cast-overflow",
            Self::Memory => "memory",
            Self::Wrapping => "unsigned-integer-overflow",
        }
    }
}

/// Reports go to files that start with `log`, so that the program's own output cannot bury them.
pub fn environment(kind: TargetKind, log: &Path) -> Vec<(&'static str, String)> {
    let common =
        format!("log_path='{}':handle_abort=1:handle_sigill=1:allow_addr2line=1", log.display());
    let leaks = u8::from(kind == TargetKind::Undefined(Undefined::Leak));
    let address = "detect_stack_use_after_return=1:allocator_may_return_null=1:print_legend=0";
    vec![
        ("ASAN_OPTIONS", format!("{common}:{address}:detect_leaks={leaks}")),
        // A stale word on the stack would hide a leak.
        ("LSAN_OPTIONS", "use_stacks=0:use_registers=0".into()),
        ("UBSAN_OPTIONS", format!("{common}:print_summary=0")),
        ("MSAN_OPTIONS", common),
    ]
}

/// What the sanitizers wrote, after the message of a failed assertion in `errors`.
pub fn read_logs(log: &Path, errors: &str, executable: &Path) -> Vec<String> {
    let files = log.parent().into_iter().flat_map(std::fs::read_dir).flatten().flatten();
    let is_log = |path: &std::path::PathBuf| path.with_extension("") == log;
    let logs = files.map(|file| file.path()).filter(is_log).flat_map(std::fs::read);
    let text: String = logs.map(|bytes| String::from_utf8_lossy(&bytes).into_owned()).collect();
    let mut lines = digest(&text.replace(&*executable.to_string_lossy(), "program"));
    if let Some(assertion) = errors.lines().rfind(|line| line.contains(": Assertion `")) {
        lines.insert(0, assertion.trim_start_matches("program: ").into());
    }
    lines
}

/// Without the shadow memory, the numbers of the process, and the frames that are not the user's.
fn digest(log: &str) -> Vec<String> {
    const FOREIGN_FRAMES: &[&str] = &[
        " in abort ",
        " in __assert_fail",
        " in call_init ",
        "/harness.c",
        " in __libc_",
        " in _start ",
        " in __pthread_kill",
        " in raise ",
        "/libc.so",
    ];
    let mut lines = Vec::new();
    for line in log.lines().take_while(|line| !line.starts_with("Shadow bytes")) {
        let is_frame = line.trim_start().starts_with('#');
        let is_noise = line.trim_matches(['=', ' ']).is_empty()
            || line.starts_with("HINT:")
            || line.ends_with("ABORTING")
            || line.ends_with("can not provide additional info.")
            || line.trim_start().starts_with("(longjmp")
            || is_frame && FOREIGN_FRAMES.iter().any(|part| line.contains(part));
        if !is_noise {
            let line = line.split(" (BuildId: ").next().unwrap_or(line);
            let unnumbered = line.strip_prefix("==").and_then(|rest| rest.split_once("=="));
            lines.push(unnumbered.map_or(line, |(_, rest)| rest).to_owned());
        }
    }
    if lines.len() > MOST_LINES {
        lines.truncate(MOST_LINES);
        lines.push("…".into());
    }
    lines
}
