//! What `condition` prints. Serialised, this is its JSON.

use crate::report::finding::title;
use crate::report::people::clauses::conjunction;
use crate::report::people::page::{Colour, Page, Style, aligned};
use crate::report::place::Place;
use crate::report::{Task, producer};
use analysis::{Explanation, LoopSummary, TargetCondition, Timing};
use module::{Module, SourceFile};
use serde::Serialize;

#[derive(Debug, Serialize)]
pub struct Conditions {
    format: u32,
    version: &'static str,
    /// The paper's K, where the conditions are the unfolded ones.
    unfolded: Option<usize>,
    pub loops: Vec<Summary>,
    targets: Vec<Condition>,
    #[serde(skip)]
    files: Vec<SourceFile>,
}

#[derive(Debug, Serialize)]
pub struct Summary {
    #[serde(flatten)]
    pub place: Place,
    /// "the loop at line 8".
    #[serde(skip)]
    pub title: String,
    counters: Vec<Counter>,
    values: Vec<Value>,
    looping: Vec<String>,
}

#[derive(Debug, Serialize)]
struct Counter {
    name: String,
    counts: String,
}

#[derive(Debug, Serialize)]
struct Value {
    name: String,
    /// `None` where no rule found it.
    value: Option<String>,
    rule: &'static str,
}

#[derive(Debug, Serialize)]
struct Condition {
    #[serde(flatten)]
    place: Place,
    function: String,
    description: String,
    condition: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    timing: Option<Seconds>,
}

#[derive(Debug, Serialize)]
struct Seconds {
    building: f64,
    unfolding: f64,
    unfolded: Answer,
    quantified: Answer,
}

#[derive(Debug, Serialize)]
struct Answer {
    answer: &'static str,
    seconds: f64,
}

impl Conditions {
    pub fn new(task: &Task, explanation: Explanation, unfolded: Option<usize>) -> Self {
        let module = &*task.module;
        let loops = explanation.loops.into_iter().map(|summary| Summary::of(module, summary));
        let targets = explanation.targets.into_iter().map(|it| Condition::of(module, it));
        Self {
            format: 1,
            version: producer::VERSION,
            unfolded,
            loops: loops.collect(),
            targets: targets.collect(),
            files: module.files.clone(),
        }
    }

    pub fn text(&self, style: Style) -> String {
        let mut page = Page::new(style);
        for summary in &self.loops {
            page.gap();
            page.headline(Colour::BLUE, "summary", &summary.title);
            page.snippet(&summary.place, &self.files, Colour::BLUE);
            summary.describe(&mut page);
        }
        for target in &self.targets {
            page.gap();
            page.headline(Colour::BLUE, "condition", &title(&target.description, &target.function));
            page.snippet(&target.place, &self.files, Colour::BLUE);
            target.describe(&mut page, &self.loops, self.unfolded);
        }
        if self.targets.is_empty() {
            page.gap();
            page.line("nothing that the entry can call is a target");
        }
        page.text
    }
}

impl Summary {
    fn of(module: &Module, summary: LoopSummary) -> Self {
        let counters = summary.counters.into_iter().map(|(name, counts)| Counter { name, counts });
        let values =
            summary.values.into_iter().map(|(name, value, rule)| Value { name, value, rule });
        Self {
            place: Place::of(module, summary.span),
            title: summary.title,
            counters: counters.collect(),
            values: values.collect(),
            looping: summary.looping,
        }
    }

    pub fn describe(&self, page: &mut Page) {
        match &self.counters[..] {
            [Counter { name, counts }] if counts == "iterations" => {
                page.line(&format!("it runs {name} times"));
            }
            counters => {
                let row = |it: &Counter| (it.name.clone(), format!(" {}", it.counts));
                page.section("it runs", aligned(&counters.iter().map(row).collect::<Vec<_>>()));
            }
        }
        let value = |value: &Value| match &value.value {
            Some(formula) => (value.name.clone(), format!("= {formula}")),
            None => (value.name.clone(), "has no closed form".into()),
        };
        page.section("after which", aligned(&self.values.iter().map(value).collect::<Vec<_>>()));
        page.section("it can run so only if", conjunction(&self.looping));
        if self.counters.is_empty() && self.values.is_empty() && self.looping.is_empty() {
            page.line("no target depends on what it does");
        }
    }
}

impl Condition {
    fn of(module: &Module, TargetCondition { target, lines, timing }: TargetCondition) -> Self {
        let answer = |(answer, time): (_, std::time::Duration)| Answer {
            answer,
            seconds: time.as_secs_f64(),
        };
        let seconds = |timing: Timing| Seconds {
            building: timing.building.as_secs_f64(),
            unfolding: timing.unfolding.as_secs_f64(),
            unfolded: answer(timing.unfolded),
            quantified: answer(timing.quantified),
        };
        Self {
            place: Place::of(module, module[target].span),
            function: module[target].function.clone(),
            description: module[target].description.clone(),
            condition: lines,
            timing: timing.map(seconds),
        }
    }

    fn describe(&self, page: &mut Page, loops: &[Summary], unfolded: Option<usize>) {
        let note = unfolded.map(|limit| format!(" (each quantifier unfolded {limit} times)"));
        match &self.condition[..] {
            [only] if only == "false" => page.line("the condition is false: no input reaches it"),
            lines if lines.iter().all(|line| line == "true") => {
                page.line("the condition is true: it rules out no input");
            }
            lines => {
                let heading = format!("an input reaches it only if{}", note.unwrap_or_default());
                page.section(&heading, conjunction(&without_repeats(lines, loops)));
            }
        }
        let Some(Seconds { building, unfolding, unfolded, quantified }) = &self.timing else {
            return;
        };
        let rows = [
            ("building the condition", building, ""),
            ("unfolding it", unfolding, ""),
            ("solving the unfolded form", &unfolded.seconds, unfolded.answer),
            ("solving the quantified form", &quantified.seconds, quantified.answer),
        ];
        let rows =
            rows.map(|(step, time, answer)| (step.into(), format!("{time:8.4} s  {answer}")));
        page.section("time", aligned(&rows));
        let answers = [unfolded.answer, quantified.answer];
        if answers.contains(&"unsat") {
            page.line("nothing satisfies the condition, so the target is unreachable");
        } else if answers.contains(&"sat") {
            page.line("the condition is only necessary; `farreach check` looks for an input");
        }
    }
}

/// The condition, with one line in place of all that a loop's summary has just shown.
fn without_repeats(condition: &[String], loops: &[Summary]) -> Vec<String> {
    let mut clauses = condition.to_vec();
    for Summary { looping, title, .. } in loops.iter().filter(|it| it.looping.len() > 1) {
        let first = clauses.iter().position(|clause| looping.contains(clause));
        if let Some(first) = first.filter(|_| looping.iter().all(|it| clauses.contains(it))) {
            clauses.retain(|clause| !looping.contains(clause));
            clauses.insert(first, format!("{title} can run as above"));
        }
    }
    clauses
}
