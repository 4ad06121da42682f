//! Coverage as an lcov tracefile. Each count is a number of tests.
//!
//! The module gives the records of the code that the entry can call. The outline gives those of
//! the user's other functions, which no test hits.

use crate::report::Task;
use crate::report::exchange::paths::resolved;
use analysis::Witness;
use base::{Budget, Fuel};
use clang::outline::Definition;
use module::{Module, Point, Span, Step, TargetKind};
use run::{Machine, Passage};
use rustc_hash::FxHashSet;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// The records of one file.
#[derive(Default)]
struct Section<'a> {
    /// By name.
    functions: BTreeMap<&'a str, Hits>,
    branches: Vec<Hits>,
    /// For each line, the tests that run it.
    lines: BTreeMap<u32, usize>,
    /// For each offset where the module has code, the tests that run it.
    code: BTreeMap<u32, BTreeSet<usize>>,
}

struct Hits {
    line: u32,
    tests: usize,
}

type Sections<'a> = BTreeMap<PathBuf, Section<'a>>;

pub fn lcov(task: &Task, tests: &[Arc<Witness>]) -> String {
    let mut sections = from_module(&task.module, tests);
    add_functions(&mut sections, task);
    let mut trace = String::from("TN:\n");
    for (path, section) in &mut sections {
        trace += &format!("SF:{}\n", path.to_string_lossy().replace(['\n', '\r'], " "));
        trace += &section.function_records();
        trace += &section.branch_records();
        trace += &section.line_records();
        trace += "end_of_record\n";
    }
    trace
}

fn from_module<'a>(module: &Module, tests: &[Arc<Witness>]) -> Sections<'a> {
    let nodes = module.functions.iter().flat_map(|function| &function.nodes).map(|node| node.span);
    let spans = nodes.chain(module.targets.iter().map(|target| target.span));
    let mut runners: BTreeMap<Span, BTreeSet<usize>> =
        spans.map(|span| (span, BTreeSet::new())).collect();
    let mut taken = vec![0_usize; module.targets.len()];
    let mut machine = Machine::new(module);
    for (number, test) in tests.iter().enumerate() {
        for Point { function, node } in executed(&mut machine, test) {
            runners.entry(module[function][node].span).or_default().insert(number);
        }
        for &target in &test.reached {
            taken[target.index()] += 1;
            runners.entry(module[target].span).or_default().insert(number);
        }
    }
    let paths: Vec<_> = module.files.iter().map(|file| resolved(Path::new(&file.path))).collect();
    let is_in_source = |span: Span| span.line > 0 && !module[span.file].model;
    let mut sections = Sections::new();
    let mut lines = BTreeMap::<(&Path, u32), BTreeSet<usize>>::new();
    for (span, tests) in runners.into_iter().filter(|(span, _)| is_in_source(*span)) {
        let path = &paths[span.file.index()];
        lines.entry((path, span.line)).or_default().extend(&tests);
        let section = sections.entry(path.clone()).or_default();
        section.code.entry(span.offset).or_default().extend(tests);
    }
    for ((path, line), tests) in lines {
        sections.entry(path.into()).or_default().lines.insert(line, tests.len());
    }
    let mut targets: Vec<_> = module.targets.iter().zip(taken).collect();
    targets.sort_by_key(|(target, _)| (target.span.line, target.span.column));
    for (target, tests) in targets {
        if target.kind == TargetKind::Branch && is_in_source(target.span) {
            let section = sections.entry(paths[target.span.file.index()].clone()).or_default();
            section.branches.push(Hits { line: target.span.line, tests });
        }
    }
    sections
}

fn add_functions<'a>(sections: &mut Sections<'a>, task: &'a Task) {
    let folders = user_folders(task);
    let sources: BTreeSet<_> = task.sources.iter().map(|source| resolved(source)).collect();
    let mut without_code = Vec::new();
    // Lowered functions that no definition with code accounts for.
    let lowered = task.module.functions.iter();
    let mut simplified_away: BTreeSet<_> = lowered.map(|function| function.name.as_str()).collect();
    for function in &task.outline.functions {
        let path = resolved(Path::new(&function.file));
        if sections.get_mut(&path).is_some_and(|section| section.add_called(function)) {
            simplified_away.remove(function.name.as_str());
        } else if sources.contains(&path) || folders.iter().any(|folder| path.starts_with(folder)) {
            without_code.push((path, function));
        }
    }
    for (path, function) in without_code {
        if !simplified_away.contains(function.name.as_str()) {
            sections.entry(path).or_default().add_uncalled(function);
        }
    }
}

/// The folders whose headers are the user's, and not the system's or a library's.
fn user_folders(task: &Task) -> Vec<PathBuf> {
    let beside = |source: &PathBuf| resolved(source).parent().map(PathBuf::from);
    let mut folders: Vec<_> = task.sources.iter().filter_map(beside).collect();
    folders.extend(std::env::current_dir());
    folders.retain(|folder| folder != Path::new("/"));
    folders
}

impl<'a> Section<'a> {
    /// Adds a function if the module has code of it, and tells whether it has.
    fn add_called(&mut self, function: &'a Definition) -> bool {
        let mut code = self.code.range(function.offsets.clone()).peekable();
        if code.peek().is_none() {
            return false;
        }
        let tests: BTreeSet<_> = code.flat_map(|(_, tests)| tests).collect();
        self.functions.insert(&function.name, Hits { line: function.line, tests: tests.len() });
        // genhtml wants a count for the line of each function.
        self.lines.entry(function.line).or_insert(tests.len());
        true
    }

    fn add_uncalled(&mut self, function: &'a Definition) {
        // Units may spell the path of one header in several ways.
        if self.functions.contains_key(function.name.as_str()) {
            return;
        }
        self.functions.insert(&function.name, Hits { line: function.line, tests: 0 });
        self.lines.entry(function.line).or_default();
        for &line in function.code_lines.iter().chain(&function.branch_lines) {
            self.lines.entry(line).or_default();
        }
        self.branches.extend(function.branch_lines.iter().map(|&line| Hits { line, tests: 0 }));
    }

    fn function_records(&self) -> String {
        let mut records = String::new();
        for (name, Hits { line, tests }) in &self.functions {
            records += &format!("FN:{line},{name}\nFNDA:{tests},{name}\n");
        }
        let hit = self.functions.values().filter(|function| function.tests > 0).count();
        records + &format!("FNF:{}\nFNH:{hit}\n", self.functions.len())
    }

    fn branch_records(&mut self) -> String {
        let mut records = String::new();
        self.branches.sort_by_key(|branch| branch.line);
        for on_line in self.branches.chunk_by(|one, next| one.line == next.line) {
            for (number, Hits { line, tests }) in on_line.iter().enumerate() {
                let count = if self.lines[line] == 0 { "-".into() } else { tests.to_string() };
                records += &format!("BRDA:{line},0,{number},{count}\n");
            }
        }
        let hit = self.branches.iter().filter(|branch| branch.tests > 0).count();
        records + &format!("BRF:{}\nBRH:{hit}\n", self.branches.len())
    }

    fn line_records(&self) -> String {
        let records: String =
            self.lines.iter().map(|(line, tests)| format!("DA:{line},{tests}\n")).collect();
        let hit = self.lines.values().filter(|&&tests| tests > 0).count();
        records + &format!("LF:{}\nLH:{hit}\n", self.lines.len())
    }
}

/// The nodes that the run passes, found by following the sides of branches that it took.
fn executed(machine: &mut Machine, test: &Witness) -> FxHashSet<Point> {
    /// A longer run counts as far as it has come by then.
    const LONGEST: Fuel = Fuel::milli(2000);
    let module = machine.module;
    machine.run(&test.input, u64::MAX, &Budget::of(LONGEST));
    let mut pending = Vec::new();
    for visit in machine.feedback.visits() {
        let node = match (&module[visit.point.function][visit.point.node].step, visit.passage) {
            (Step::Branch(_, then, _), Passage::First) => *then,
            (Step::Branch(_, _, otherwise), Passage::Second) => *otherwise,
            _ => visit.point.node,
        };
        pending.extend([visit.point, Point { node, ..visit.point }]);
    }
    let mut seen = FxHashSet::default();
    while let Some(point) = pending.pop() {
        if seen.insert(point)
            && test.stops_at != Some(point)
            && let Step::Do(_, node) = module[point.function][point.node].step
        {
            pending.push(Point { node, ..point });
        }
    }
    seen
}
