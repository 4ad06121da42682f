//! The options that several commands share.

use crate::report::kind_name;
use analysis::{Engine, EngineChoice, Settings, Summaries};
use base::Fuel;
use clang::{DataModel, Options, Selector, Shape, TargetSpec};
use clap::builder::{ArgPredicate, PossibleValue, PossibleValuesParser};
use clap::{Args, ValueEnum, ValueHint};
use module::{Assumption, TargetKind, Undefined};
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::Duration;

#[derive(Args)]
#[command(next_help_heading = "Program")]
pub struct ProgramArguments {
    /// C files (.c or .i), or one SV-COMP task definition (.yml)
    #[arg(value_name = "INPUT", required_unless_present = "project", value_hint = ValueHint::FilePath)]
    #[arg(help_heading = None)]
    pub inputs: Vec<PathBuf>,
    /// Where execution starts [default: main, else LLVMFuzzerTestOneInput, else the only external function]
    #[arg(long, value_name = "FUNCTION")]
    entry: Option<String>,
    /// An SV-COMP or Test-Comp property
    #[arg(long, value_name = "FILE.prp")]
    property: Option<PathBuf>,
    /// The widths of long and of pointers [default: the build's or the task definition's, else lp64]
    #[arg(long, value_name = "lp64|ilp32")]
    data_model: Option<DataModel>,
    /// Take each file's flags from the compile_commands.json in this folder; with no INPUT or only a harness, its files too. Repeat it for a dependency's build
    #[arg(short, long, value_name = "DIR")]
    project: Vec<PathBuf>,
    /// Search this folder for headers
    #[arg(short = 'I', value_name = "DIR")]
    include: Vec<String>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    define: Vec<String>,
    /// What proofs may take for granted; the report prints each
    #[arg(long = "assume", value_name = "NAME,...", value_delimiter = ',')]
    assumptions: Vec<Assumed>,
    /// Let malloc, calloc and realloc return null even under a property, or with --assume all
    #[arg(long)]
    malloc_may_fail: bool,
    /// A pointer of the entry leads to so many elements, such as data:size or slice.bytes:slice.count; repeatable
    #[arg(long = "buffer", value_name = "POINTER:LENGTH", value_parser = Shape::of_buffer)]
    buffers: Vec<Shape>,
    /// A pointer of the entry leads to a string; repeatable
    #[arg(long = "string", value_name = "POINTER", value_parser = Shape::of_string)]
    strings: Vec<Shape>,
    /// This function may run, whole, before any access to a volatile object; repeatable
    #[arg(long = "interrupt", value_name = "FUNCTION")]
    interrupts: Vec<String>,
    /// Keep only the targets in FILE, at FILE:LINE or in function:NAME; repeatable
    #[arg(long, value_name = "PLACE")]
    only: Vec<Selector>,
    /// Arguments for Clang
    #[arg(last = true, value_name = "CLANG_ARGUMENT", help_heading = None)]
    clang: Vec<String>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "Targets")]
pub struct TargetArguments {
    /// FILE:LINE, call:NAME or label:NAME; repeatable [default: each failing assert, and each call of reach_error or __VERIFIER_error]
    #[arg(long = "target", value_name = "TARGET")]
    targets: Vec<TargetSpec>,
    /// Make faults of these kinds the targets; `assertion` is the default targets, and `all` each kind but leak and wrap
    #[arg(long = "check", value_name = "KIND,...", value_delimiter = ',')]
    checks: Vec<Check>,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitArguments {
    /// Wall time for the whole run. With --effort there is no limit unless one is given
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    #[arg(default_value_if("effort", ArgPredicate::IsPresent, None))]
    timeout: Option<Duration>,
    /// Stop after N units of work, each about a second of one core. The result is the same on each run
    #[arg(long, value_name = "N", value_parser = units)]
    pub effort: Option<Fuel>,
    /// Memory for the whole run, Clang and the solvers included [default: three quarters of the machine's or the container's]
    #[arg(long, value_name = "MIB", value_parser = clap::value_parser!(u64).range(1..1 << 40))]
    pub memory: Option<u64>,
}

#[derive(Args)]
#[command(next_help_heading = "Analysis")]
pub struct SummaryArguments {
    /// Which rules summarise loops
    #[arg(long, value_name = "RULES", default_value = "full")]
    summaries: Rules,
    /// How many instances of each quantifier the unfolded condition keeps [default: 25]
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u16).range(..=10_000))]
    pub unfold: Option<u16>,
    /// Write each solver query into this folder, as a file that Z3 replays
    #[arg(long, value_name = "DIR")]
    pub dump_queries: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Analysis")]
pub struct EngineArguments {
    /// Which engines run
    #[arg(long, default_value = "auto")]
    engine: EngineChoice,
    /// Start from the inputs in this folder: a fuzzer's raw files, or a Test-Comp suite; repeatable
    #[arg(long, value_name = "DIR")]
    pub seeds: Vec<PathBuf>,
    /// Words that the input may have to spell, in the format of libFuzzer's -dict and AFL++'s -x; repeatable
    #[arg(long = "dict", value_name = "FILE")]
    pub dictionaries: Vec<PathBuf>,
    /// How many cores to use, which changes only the speed [default: all]
    #[arg(long = "jobs", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    cores: Option<u16>,
    /// For measuring what an engine is worth: leave it out; repeatable
    #[arg(long, hide = true, value_parser = PossibleValuesParser::new(Engine::ALL.iter().map(|it| it.name())))]
    without: Vec<String>,
    /// For tests: how many nodes of syntax may be copied before calls share their callees
    #[arg(long, hide = true)]
    copy_budget: Option<usize>,
    #[command(flatten)]
    pub summary: SummaryArguments,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Check {
    All,
    Assertion,
    Only(Undefined),
}

impl ValueEnum for Check {
    fn value_variants<'a>() -> &'a [Self] {
        static VARIANTS: LazyLock<Vec<Check>> = LazyLock::new(|| {
            Undefined::ALL
                .into_iter()
                .map(Check::Only)
                .chain([Check::Assertion, Check::All])
                .collect()
        });
        &VARIANTS
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(match *self {
            Self::All => "all",
            Self::Assertion => kind_name(TargetKind::Assertion),
            Self::Only(kind) => kind_name(TargetKind::Undefined(kind)),
        }))
    }
}

#[derive(Clone, Copy)]
enum Assumed {
    All,
    Only(Assumption),
}

impl Assumed {
    fn members(&self) -> &[Assumption] {
        match self {
            Self::All => &Assumption::COMMON,
            Self::Only(assumption) => std::slice::from_ref(assumption),
        }
    }
}

impl ValueEnum for Assumed {
    fn value_variants<'a>() -> &'a [Self] {
        static VARIANTS: LazyLock<Vec<Assumed>> = LazyLock::new(|| {
            let common = Assumption::COMMON.map(Assumed::Only);
            [&common[..], &[Assumed::All], &Assumption::OF_HARDWARE.map(Assumed::Only)].concat()
        });
        &VARIANTS
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match *self {
            Self::All => PossibleValue::new("all").help("each of the above"),
            Self::Only(it) => PossibleValue::new(it.name()).help(it.statement()),
        })
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Rules {
    /// The paper's lightweight rules
    Light,
    /// Its heavyweight procedure too
    Heavy,
    /// Everything
    Full,
}

impl ProgramArguments {
    pub fn options(&self, targets: &TargetArguments) -> Options {
        let includes = self.include.iter().map(|folder| format!("-I{folder}"));
        let defines = self.define.iter().map(|definition| format!("-D{definition}"));
        let is_asked = |&kind: &Undefined| {
            targets.checks.contains(&Check::All) && kind.is_among_all()
                || targets.checks.contains(&Check::Only(kind))
                || targets.checks.contains(&Check::Only(Undefined::Bounds))
                    && kind.comes_with_bounds()
        };
        Options {
            entry: self.entry.clone(),
            targets: targets.targets.clone(),
            checks: Undefined::ALL.into_iter().filter(is_asked).collect(),
            checks_assertions: targets
                .checks
                .iter()
                .any(|it| matches!(it, Check::All | Check::Assertion)),
            only: self.only.clone(),
            property: self.property.clone(),
            data_model: self.data_model,
            assumptions: self.assumptions.iter().flat_map(Assumed::members).copied().collect(),
            malloc_may_fail: self.malloc_may_fail,
            shapes: [&self.buffers[..], &self.strings].concat(),
            interrupts: self.interrupts.clone(),
            compile_commands: self.project.clone(),
            clang_arguments: includes.chain(defines).chain(self.clang.iter().cloned()).collect(),
            ..Options::default()
        }
    }
}

impl LimitArguments {
    /// `Duration::MAX` where there is no limit.
    pub fn timeout(&self) -> Duration {
        self.timeout.unwrap_or(Duration::MAX)
    }

    pub fn memory_bytes(&self) -> Option<u64> {
        self.memory.map(|mebibytes| mebibytes << 20).or_else(base::default_memory_limit)
    }
}

impl SummaryArguments {
    pub fn settings(&self, limits: &LimitArguments) -> Settings {
        let default = Settings::default();
        Settings {
            summaries: match self.summaries {
                Rules::Light => Summaries::Light,
                Rules::Heavy => Summaries::Heavy,
                Rules::Full => Summaries::Full,
            },
            unfold: self.unfold.map_or(default.unfold, usize::from),
            memory: limits.memory_bytes(),
            effort: limits.effort.unwrap_or(Fuel::UNLIMITED),
            dump_queries: self.dump_queries.clone(),
            ..default
        }
    }
}

impl EngineArguments {
    pub fn settings(&self, limits: &LimitArguments) -> Settings {
        let settings = self.summary.settings(limits);
        let copy_budget = self.copy_budget.unwrap_or(settings.copy_budget);
        let left_out = self.without.clone();
        Settings {
            engines: self.engine,
            left_out,
            jobs: self.cores.map(usize::from),
            copy_budget,
            ..settings
        }
    }
}

fn seconds(text: &str) -> Result<Duration, String> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or_else(|| "give a positive number of seconds".into())
}

fn units(text: &str) -> Result<Fuel, String> {
    seconds(text).map(Fuel::like).map_err(|_| "give a positive number".into())
}
