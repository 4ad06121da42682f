//! SV-COMP task definitions and property files.

use super::text::read_text;
use super::{Error, Options, TargetSpec};
use crate::flowgraph::Undefined;
use serde::Deserialize;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Property {
    /// The specification as written.
    pub text: String,
    pub entry: String,
    pub goal: Goal,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Goal {
    NeverCalls(String),
    NoOverflow,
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
        resolved.property = Some(read_property(path)?);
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
            Goal::CoverBranches if options.cover => {}
            Goal::CoverBranches => {
                return Err(Error::Usage(
                    "this property asks for branch coverage; use `farreach cover`".into(),
                ));
            }
        }
        options.cover &= !matches!(goal, Goal::CoverCall(_));
    }
    Ok(resolved)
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
        if self.property.is_some() || files.is_empty() {
            return Ok(());
        }
        let (supported, refused): (Vec<_>, Vec<_>) =
            files.iter().map(|file| read_property(file)).partition(Result::is_ok);
        let rank = |property: &Property| match property.goal {
            Goal::CoverBranches => {
                if self.options.cover {
                    0
                } else {
                    5
                }
            }
            Goal::CoverCall(_) => {
                if self.options.cover {
                    1
                } else {
                    4
                }
            }
            Goal::NeverCalls(_) => 2,
            Goal::NoOverflow => 3,
        };
        self.property = supported.into_iter().flatten().min_by_key(rank);
        match refused.into_iter().find_map(Result::err) {
            Some(cause) if self.property.is_none() => Err(cause),
            _ => Ok(()),
        }
    }
}

/// The files that a pattern matches; the pattern itself if none, so that reading it names it.
fn expand(folder: &Path, pattern: &str) -> Vec<PathBuf> {
    let literal = folder.join(pattern);
    let escaped = Path::new(&glob::Pattern::escape(&folder.to_string_lossy())).join(pattern);
    let matches: Vec<_> =
        glob::glob(&escaped.to_string_lossy()).into_iter().flatten().flatten().collect();
    if literal.exists() || matches.is_empty() { vec![literal] } else { matches }
}

fn read_property(path: &Path) -> Result<Property, Error> {
    read_text(path)?.parse().map_err(|cause| Error::Usage(format!("{}: {cause}", path.display())))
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
            let goal = match (verb, formula) {
                ("CHECK", "LTL(G!overflow))") => Goal::NoOverflow,
                ("CHECK", _) => Goal::NeverCalls(between("LTL(G!call(", "())))")?),
                ("COVER", "FQL(COVEREDGES(@DECISIONEDGE)))") => Goal::CoverBranches,
                ("COVER", _) => Goal::CoverCall(between("FQL(COVEREDGES(@CALL(", "))))")?),
                _ => return None,
            };
            Some(Self {
                text: text.trim().to_owned(),
                entry: Some(entry).filter(is_name)?.to_owned(),
                goal,
            })
        };
        parse().ok_or_else(|| {
            "this property is not supported; Farreach takes unreach-call, no-overflow, \
             coverage-error-call and coverage-branches"
                .into()
        })
    }
}
