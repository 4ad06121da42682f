//! What holds up the runs, as an obstacle that a report can give a remedy for.

use crate::verdict::Obstacle;
use module::{Cause, Function, Module, Point, Span};
use paths::condition::Gap;
use run::Guess;
use search::Stall;

/// One place at which most runs end, or have to guess.
#[derive(Clone, Debug)]
pub struct Hindrance {
    pub obstacle: Obstacle,
    pub runs_go_on: bool,
}

pub fn hindrance(module: &Module, stall: Stall) -> Hindrance {
    let obstacle = match stall {
        Stall::Guess(Guess { point, span }) | Stall::Unmodelled(point, span) => {
            unmodelled_in_runs(module, point, span)
        }
        Stall::TooLong(span) => {
            let cause = Cause::from("a loop that takes too long").at(module.place(span));
            Obstacle::Unmodelled {
                construct: Gap { span, cause },
                function: function_around(module, span),
            }
        }
        Stall::Undefined(span, kind) => Obstacle::EndingFault { span, kind },
    };
    Hindrance { obstacle, runs_go_on: matches!(stall, Stall::Guess(_)) }
}

/// A step that has no cause of its own has met a pointer or an object that is not modelled.
pub fn unmodelled_in_runs(module: &Module, point: Point, span: Span) -> Obstacle {
    let cause = module
        .step(point)
        .cause()
        .map_or_else(|| "the memory that is used".into(), Cause::without_place);
    let construct = Gap { span, cause: cause.at(module.place(span)) };
    Obstacle::Unmodelled { construct, function: function_around(module, span) }
}

/// The user's function that has code on the span's line.
pub fn function_around(module: &Module, span: Span) -> String {
    let has_line = |function: &&Function| {
        let mut spans = function.nodes.iter().map(|node| node.span);
        function.called_from.is_none()
            && function.weight > 0
            && spans.any(|own| (own.file, own.line) == (span.file, span.line))
    };
    let function = module.functions.iter().skip(1).find(has_line);
    function.map_or_else(|| module.interface.entry.clone(), |function| function.name.clone())
}
