//! Makes a target of each ACSL annotation. None is understood, so each can be neither failed nor passed.

use crate::annotations::Annotation;
use crate::ast::{Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::unit::Unit;
use module::{Emitter, Instruction, Span, TargetKind};
use rustc_hash::FxHashSet;

impl Lowerer<'_> {
    pub fn doubt_annotations(&mut self) {
        if !self.options.asks_for_assertions() {
            return;
        }
        let mut seen = FxHashSet::default();
        for number in 0..self.units.len() {
            let (unit, _) = self.units[number];
            for annotation in &unit.annotations {
                let Annotation { header, line, column, offset, claim } = annotation;
                let file = self.file_named(header.as_deref().unwrap_or(&unit.path));
                let span = Span { file, line: *line, column: *column, offset: *offset, length: 3 };
                if seen.insert(span) {
                    self.out.span = span;
                    self.out.function_name = subject(unit, annotation).into();
                    self.doubt_claim(claim);
                }
            }
        }
    }

    fn doubt_claim(&mut self, claim: &str) {
        let description = format!("failure of the annotation `{claim}`");
        let target = self.out.add_target(self.out.span, &description, TargetKind::Assertion);
        let after = self.out.unusually();
        self.out.unmodelled(Vec::new(), "an ACSL annotation", true);
        self.out.emit(Instruction::Target(target));
        self.out.enter(after);
    }
}

/// The name of the declaration that holds the annotation, or else follows it.
fn subject<'u>(unit: &'u Unit, annotation: &Annotation) -> &'u str {
    let ends_after = |declaration: &&Node| {
        let extent = &declaration.kind.range.0;
        extent.file.as_deref().filter(|_| extent.included) == annotation.header.as_deref()
            && extent.end > annotation.offset
    };
    unit.root.inner.iter().find(ends_after).map_or("", Syntax::name)
}
