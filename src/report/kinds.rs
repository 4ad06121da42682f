//! The kinds of target: what reports and `--check` call each, and what each means.

use module::{TargetKind, Undefined};

pub struct Kind {
    pub name: &'static str,
    /// What a finding of this kind says, as a sentence without its full stop.
    pub claim: &'static str,
    /// What to do about one.
    pub advice: &'static str,
}

pub fn kind_name(kind: TargetKind) -> &'static str {
    Kind::of(kind).name
}

impl Kind {
    pub fn of(kind: TargetKind) -> Self {
        match kind {
            TargetKind::Call => Self {
                name: "call",
                claim: "A watched function can be called",
                advice: "Change the code so that no input leads to the call.",
            },
            TargetKind::Assertion => Self {
                name: "assertion",
                claim: "An assertion can fail",
                advice: "Mend the code before the assertion, or the assertion if it asks too much.",
            },
            TargetKind::Line => Self {
                name: "line",
                claim: "A chosen line or label can be reached",
                advice: "If this code should never run, guard it against the input shown.",
            },
            TargetKind::Branch => Self {
                name: "branch",
                claim: "A branch is dead, or no test for it was found",
                advice: "Remove a dead branch, or mend the condition that rules it out.",
            },
            TargetKind::Undefined(undefined) => Self::of_undefined(undefined),
        }
    }

    fn of_undefined(undefined: Undefined) -> Self {
        match undefined {
            Undefined::Overflow => Self {
                name: "overflow",
                claim: "Signed arithmetic can overflow",
                advice: "Test the operands first, or compute in a wider type.",
            },
            Undefined::Bounds => Self {
                name: "bounds",
                claim: "An access can lie outside its object",
                advice: "Test the index or the length against the size of the object.",
            },
            Undefined::Null => Self {
                name: "null",
                claim: "A null pointer can be dereferenced",
                advice: "Test the pointer before it is used.",
            },
            Undefined::Division => Self {
                name: "division",
                claim: "A divisor can be zero",
                advice: "Test the divisor first.",
            },
            Undefined::Shift => Self {
                name: "shift",
                claim: "A shift can be invalid",
                advice: "Keep the count below the width of the type, and shift unsigned values.",
            },
            Undefined::Overlap => Self {
                name: "overlap",
                claim: "The two sides of a copy can overlap",
                advice: "Use `memmove`.",
            },
            Undefined::ReadOnly => Self {
                name: "read-only",
                claim: "A string literal or a constant can be written",
                advice: "Write to a copy, or declare an array that is not `const`.",
            },
            Undefined::Call => Self {
                name: "bad-call",
                claim: "A pointer that leads to no function can be called",
                advice: "Set the pointer to a function of its type before the call.",
            },
            Undefined::Conversion => Self {
                name: "conversion",
                claim: "A float can be converted to an integer type that cannot hold it",
                advice: "Test its range first, and that it is a number.",
            },
            Undefined::Length => Self {
                name: "array-length",
                claim: "The length of a variable array can be below one",
                advice: "Test the length first.",
            },
            Undefined::Alignment => Self {
                name: "alignment",
                claim: "An access can be at an address that its type does not allow",
                advice: "Copy the bytes with `memcpy`, or align the object.",
            },
            Undefined::Stack => Self {
                name: "stack",
                claim: "The stack can grow past 8 MiB",
                advice: "Limit the depth of the recursion or the length of the array, or use the heap.",
            },
            Undefined::Leak => Self {
                name: "leak",
                claim: "A block that is allocated here can be lost",
                advice: "Free it on each way out, before its last pointer is gone.",
            },
            Undefined::Uninitialised => Self {
                name: "uninitialised",
                claim: "A value can be read before anything has written it",
                advice: "Give it a value on each way here.",
            },
            Undefined::Wrap => Self {
                name: "wrap",
                claim: "Unsigned arithmetic can wrap around",
                advice: "If that is not meant, test the operands first, or compute in a wider type.",
            },
            Undefined::Other => Self {
                name: "undefined",
                claim: "Behaviour can be undefined",
                advice: "Rule out the input shown, or change the operation.",
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_schema_lists_each_kind_of_undefined_behaviour() {
        let schema: serde_json::Value =
            serde_json::from_str(include_str!("../../schema/report.schema.json")).unwrap();
        let listed = schema["$defs"]["target"]["properties"]["kind"]["enum"].as_array().unwrap();
        for kind in Undefined::ALL {
            assert!(listed.contains(&kind_name(TargetKind::Undefined(kind)).into()), "{kind:?}");
        }
    }
}
