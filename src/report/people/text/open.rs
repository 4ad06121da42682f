//! The open targets by their causes, each with its remedy.

use crate::report::Show;
use crate::report::finding::Finding;
use crate::report::findings::{Evidence, Report};
use crate::report::notation::counted;
use crate::report::outcome::Outcome;
use crate::report::people::page::{Colour, Page};
use crate::report::remedies::Advice;
use std::cmp::Reverse;
use std::collections::HashMap;

pub struct Group<'a> {
    /// The one that most of the targets have.
    pub advice: &'a Advice,
    pub targets: Vec<&'a Finding>,
    /// Whether the same cause stands in the way at other places too.
    is_widespread: bool,
}

const MOST_GROUPS: usize = 20;
/// After a longer cause, the remedy gets a line of its own.
const WIDEST_CAUSE: usize = 60;

impl Group<'_> {
    pub fn cause(&self) -> String {
        let elsewhere = if self.is_widespread { ", and elsewhere" } else { "" };
        format!("{}{elsewhere}", self.advice.obstacle)
    }
}

/// The largest first.
pub fn groups(report: &Report) -> Vec<Group<'_>> {
    let mut groups: Vec<Group> = Vec::new();
    let (mut places, mut counts) = (HashMap::new(), HashMap::new());
    for finding in &report.targets {
        let Evidence::Unknown { advice, .. } = &finding.evidence else { continue };
        let place = *places.entry(&advice.kind).or_insert(groups.len());
        if place == groups.len() {
            groups.push(Group { advice, targets: Vec::new(), is_widespread: false });
        }
        let group = &mut groups[place];
        group.is_widespread |= group.advice.obstacle != advice.obstacle;
        *counts.entry(&advice.obstacle).or_insert(0) += 1;
        if counts[&advice.obstacle] > counts[&group.advice.obstacle] {
            group.advice = advice;
        }
        group.targets.push(finding);
    }
    groups.sort_by_key(|group| Reverse(group.targets.len()));
    groups
}

pub fn write(page: &mut Page, report: &Report, show: Show) {
    let mut groups = groups(report);
    let Some(largest) = groups.first() else { return };
    let digits = largest.targets.len().to_string().len();
    let is_abridged = show < Show::All && groups.len() > MOST_GROUPS + 1;
    let hidden = if is_abridged { groups.split_off(MOST_GROUPS) } else { Vec::new() };
    let lengths = groups.iter().map(|group| group.cause().chars().count());
    let width = lengths.filter(|&length| length <= WIDEST_CAUSE).max().unwrap_or(0);
    let (one, many) =
        if report.coverage.is_some() { ("branch", "branches") } else { ("target", "targets") };
    page.gap();
    page.headline(Colour::YELLOW, "open", &counted(report.count(Outcome::Unknown), one, many));
    for group in &groups {
        let obstacle = group.cause();
        let remedy = &group.advice.remedy;
        let count = group.targets.len();
        if obstacle.chars().count() <= width {
            page.line(&format!("  {count:digits$}  {obstacle:width$}   {remedy}"));
        } else {
            page.line(&format!("  {count:digits$}  {obstacle}"));
            page.line(&format!("  {:digits$}    {remedy}", ""));
        }
    }
    if !hidden.is_empty() {
        let count: usize = hidden.iter().map(|group| group.targets.len()).sum();
        page.line(&format!("  … and {count} more, for {} smaller causes", hidden.len()));
    }
}
