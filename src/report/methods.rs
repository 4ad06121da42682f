//! How a verdict was come by, in the words of a report.

use analysis::Method;
use serde::Serializer;

/// Writes the name that `schema/report.schema.json` lists.
pub fn serialize<S: Serializer>(method: &Method, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(match method {
        Method::Seed => "seed",
        Method::Run => "run",
        Method::Flips => "concolic",
        Method::Laps => "laps",
        Method::Condition => "condition",
        Method::Invariant => "invariant",
        Method::Horn => "horn",
        Method::Paths => "search",
        Method::Leaps => "leaps",
        Method::Enumeration => "enumeration",
        Method::Flowgraph => "flowgraph",
        Method::Ranges => "ranges",
        Method::Function => "function",
        Method::Survey => "survey",
        Method::Typestate => "typestate",
        Method::Quantified => "quantified",
        Method::Unrolling => "unrolling",
        Method::Induction => "induction",
        Method::Reachability => "reachability",
        Method::States => "states",
    })
}

pub fn grounds(method: Method) -> &'static str {
    use Method::*;
    match method {
        Flowgraph => "proved: no path from the entry leads there",
        Ranges => "proved by the ranges of the values",
        Typestate => "proved by the states of the program's own flags and counters",
        Function => "proved within its function and the callers nearest to it",
        Run => "proved by running the program, whose course depends on no input",
        Enumeration => "proved by running every input",
        Paths | Leaps | Survey => "proved by following every path",
        Invariant | Horn => "proved by invariants, for any number of iterations",
        Condition | Quantified | Unrolling | Induction | Reachability | States | Seed | Flips
        | Laps => "proved for every input and any number of iterations",
    }
}
