//! SV-COMP task definitions and property files.

use super::{Options, TargetSpec};
use base::Error;
use base::text::read_text;
use builder::{Criteria, Leak};
use module::{Assumption, Undefined};
use serde::Deserialize;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    /// The specification as written.
    pub text: String,
    pub entry: String,
    pub goal: Goal,
    /// Where it was read from.
    pub file: PathBuf,
    /// The other property files of the task definition that it was chosen from.
    pub passed_over: Vec<PathBuf>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    NeverCalls(String),
    NoOverflow,
    /// No invalid access, no invalid `free`, and no lost block.
    MemorySafety,
    /// Every block is freed before the end.
    MemoryCleanup,
    CoverCall(String),
    CoverBranches,
}

pub struct Resolved {
    pub sources: Vec<PathBuf>,
    pub options: Options,
    pub property: Option<Property>,
    pub read: Vec<PathBuf>,
}

/// Expected verdicts are left out on purpose: they are never an input to the analysis.
#[derive(Deserialize)]
struct Definition {
    input_files: Patterns,
    #[serde(default)]
    properties: Vec<Listed>,
    #[serde(default)]
    options: Settings,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "input_files must be a path or a list of paths")]
enum Patterns {
    One(String),
    Many(Vec<String>),
}

#[derive(Deserialize)]
struct Listed {
    property_file: PathBuf,
}

#[derive(Default, Deserialize)]
struct Settings {
    language: Option<String>,
    data_model: Option<String>,
}

pub fn resolve(inputs: &[PathBuf], options: &Options) -> Result<Resolved, Error> {
    let mut resolved = Resolved {
        sources: inputs.to_vec(),
        options: options.clone(),
        property: None,
        read: inputs.to_vec(),
    };
    if let Some(path) = &options.property {
        resolved.property = Some(parse_property(&read_text(path)?, path)?);
        resolved.read.push(path.clone());
    }
    let is_definition = |path: &PathBuf| {
        path.extension()
            .is_some_and(|end| end.eq_ignore_ascii_case("yml") || end.eq_ignore_ascii_case("yaml"))
    };
    match inputs {
        [path] if is_definition(path) => resolved.apply_definition(path)?,
        _ if inputs.iter().any(is_definition) => {
            return Err(Error::Usage(
                "a task definition must be the only input; use `farreach batch` for many".into(),
            ));
        }
        _ => {}
    }
    let options = &mut resolved.options;
    if let Some(Property { entry, goal, .. }) = &resolved.property {
        options.entry.get_or_insert_with(|| entry.clone());
        match goal {
            Goal::NeverCalls(name) | Goal::CoverCall(name) => {
                options.targets.push(TargetSpec::Call(name.clone()))
            }
            Goal::NoOverflow => options.checks.push(Undefined::Overflow),
            Goal::MemorySafety => options.checks.extend([
                Undefined::Bounds,
                Undefined::Null,
                Undefined::Call,
                Undefined::Leak,
            ]),
            Goal::MemoryCleanup => options.checks.push(Undefined::Leak),
            Goal::CoverBranches if options.cover => {}
            Goal::CoverBranches => {
                return Err(Error::Usage(
                    "this property asks for branch coverage; use `farreach cover`".into(),
                ));
            }
        }
        options.cover &= !matches!(goal, Goal::CoverCall(_));
        options.assumptions.extend(goal.assumptions());
        options.criteria = Criteria { is_one_question: !options.cover, ..goal.criteria() };
    }
    if options.cover {
        options.assumptions.insert(Assumption::NoCorruption);
    }
    if options.malloc_may_fail {
        options.assumptions.remove(Assumption::Allocation);
    }
    Ok(resolved)
}

impl Options {
    /// The files that these options and `inputs` name, directly or through a task definition.
    pub fn named_files(&self, inputs: &[PathBuf]) -> Result<Vec<PathBuf>, Error> {
        let Resolved { sources, read, .. } = resolve(inputs, self)?;
        Ok([sources, read].concat())
    }
}

impl Goal {
    /// What the competitions' rules state. Published drivers have null accesses before their errors, so
    /// an execution does not end at undefined behaviour.
    fn assumptions(&self) -> impl Iterator<Item = Assumption> {
        let asked_about = match self {
            Self::NoOverflow => Some(Assumption::NoOverflow),
            Self::MemorySafety => Some(Assumption::NoCorruption),
            Self::NeverCalls(_)
            | Self::MemoryCleanup
            | Self::CoverCall(_)
            | Self::CoverBranches => None,
        };
        Assumption::every().filter(move |&it| it != Assumption::Defined && Some(it) != asked_about)
    }

    fn criteria(&self) -> Criteria {
        let usual = Criteria::default();
        match self {
            Self::NoOverflow => Criteria { shifts_overflow: true, ..usual },
            Self::MemorySafety => {
                Criteria { ignores_member_bounds: true, leak: Leak::LostAtAnyEnd, ..usual }
            }
            Self::MemoryCleanup => Criteria { leak: Leak::Unfreed, ..usual },
            Self::NeverCalls(_) | Self::CoverCall(_) | Self::CoverBranches => usual,
        }
    }

    /// Of a task's properties, the one with the lowest rank is taken.
    fn rank(&self, is_covering: bool) -> u8 {
        match self {
            Self::CoverBranches if is_covering => 0,
            Self::CoverCall(_) if is_covering => 1,
            Self::NeverCalls(_) => 2,
            Self::NoOverflow => 3,
            Self::CoverCall(_) => 4,
            Self::MemorySafety => 5,
            Self::MemoryCleanup => 6,
            Self::CoverBranches => 7,
        }
    }
}

impl Resolved {
    fn apply_definition(&mut self, path: &Path) -> Result<(), Error> {
        let wrong = |cause: String| Error::Usage(format!("{}: {cause}", path.display()));
        let definition: Definition = serde_norway::from_str(&read_text(path)?)
            .map_err(|cause| wrong(format!("not a task definition: {cause}")))?;
        if let Some(language) =
            definition.options.language.filter(|language| !language.eq_ignore_ascii_case("c"))
        {
            return Err(wrong(format!("the language is {language}, and Farreach reads C")));
        }
        let stated =
            definition.options.data_model.map(|model| model.parse()).transpose().map_err(wrong)?;
        self.options.data_model = self.options.data_model.or(stated);
        let folder = path.parent().unwrap_or(Path::new(""));
        let patterns = match definition.input_files {
            Patterns::One(pattern) => vec![pattern],
            Patterns::Many(patterns) => patterns,
        };
        self.sources = patterns.iter().flat_map(|pattern| expand(folder, pattern)).collect();
        let files: Vec<_> =
            definition.properties.iter().map(|listed| folder.join(&listed.property_file)).collect();
        self.read.extend(files.iter().cloned());
        if self.property.is_none() {
            self.property = choose_property(&files, self.options.cover)?;
        }
        Ok(())
    }
}

/// Each file must be readable, since the one that is not may hold the property that was meant.
fn choose_property(files: &[PathBuf], is_covering: bool) -> Result<Option<Property>, Error> {
    let mut supported = Vec::new();
    let mut first_refusal = None;
    for file in files {
        match parse_property(&read_text(file)?, file) {
            Ok(property) => supported.push(property),
            Err(refusal) => first_refusal = first_refusal.or(Some(refusal)),
        }
    }
    let best = supported.into_iter().min_by_key(|property| property.goal.rank(is_covering));
    let Some(mut chosen) = best else { return first_refusal.map_or(Ok(None), Err) };
    chosen.passed_over = files.iter().filter(|&file| *file != chosen.file).cloned().collect();
    Ok(Some(chosen))
}

/// The files that a pattern matches; the pattern itself if none, so that reading it names it.
fn expand(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let literal = folder.join(pattern);
    let escaped = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let matches: Vec<_> =
        glob::glob(&escaped.to_string_lossy()).into_iter().flatten().flatten().collect();
    if literal.exists() || matches.is_empty() { vec![literal] } else { matches }
}

fn parse_property(text: &str, file: &Path) -> Result<Property, Error> {
    let property =
        text.parse().map_err(|cause| Error::Usage(format!("{}: {cause}", file.display())))?;
    Ok(Property { file: file.into(), ..property })
}

impl std::str::FromStr for Property {
    type Err = String;
    fn from_str(text: &str) -> Result<Self, String> {
        let dense: String = text.split_whitespace().collect();
        let parse = || {
            let (verb, rest) = dense.split_once("(init(")?;
            let (entry, formula) = rest.split_once("()),")?;
            let is_name = |name: &&str| {
                !name.is_empty()
                    && name.chars().all(|letter| letter.is_alphanumeric() || letter == '_')
            };
            let between = |before: &str, after: &str| {
                formula.strip_prefix(before)?.strip_suffix(after).filter(is_name).map(String::from)
            };
            let is_memory_safety = || {
                let mut parts: Vec<_> =
                    dense.split(&format!("CHECK(init({entry}()),LTL(Gvalid-")).collect();
                parts.sort_unstable();
                parts == ["", "deref))", "free))", "memtrack))"]
            };
            let goal = match (verb, formula) {
                ("CHECK", _) if is_memory_safety() => Goal::MemorySafety,
                ("CHECK", "LTL(Gvalid-memcleanup))") => Goal::MemoryCleanup,
                ("CHECK", "LTL(G!overflow))") => Goal::NoOverflow,
                ("CHECK", _) => Goal::NeverCalls(between("LTL(G!call(", "())))")?),
                ("COVER", "FQL(COVEREDGES(@DECISIONEDGE)))") => Goal::CoverBranches,
                ("COVER", _) => Goal::CoverCall(between("FQL(COVEREDGES(@CALL(", "))))")?),
                _ => return None,
            };
            Some(Self {
                text: text.trim().to_owned(),
                entry: is_name(&entry).then_some(entry)?.to_owned(),
                goal,
                file: PathBuf::new(),
                passed_over: Vec::new(),
            })
        };
        parse().ok_or_else(|| {
            "this property is not supported; Farreach takes unreach-call, no-overflow, valid-memsafety, valid-memcleanup, \
             coverage-error-call and coverage-branches"
                .into()
        })
    }
}
