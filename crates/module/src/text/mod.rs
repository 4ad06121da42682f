//! A module as text, for reading one and for writing the tests of engines.
//!
//! ```text
//! site block heap                 # also `local`, and `global BYTES` for zeros
//! function start                  # the first one is the start
//!     let n i32                   # `object` and `offset` are types too
//!     let twice i32
//!     n = input
//!     twice = call double n
//!     if (eq i32 twice 7) odd done
//!   odd:
//!     target odd
//!   done:
//!     halt
//! function double
//!     parameter x i32
//!     result y i32
//!     y = (add.wraps i32 x x)
//!     return
//! ```
//!
//! The other steps are `goto LABEL`, `loop` (which marks the start of one), `X = allocate @SITE BYTES`,
//! `X = load TYPE OBJECT OFFSET`, `store TYPE OBJECT OFFSET VALUE` and `free OBJECT OFFSET`. The printer
//! shows any further step after a `?`, which the parser refuses.

mod parser;
mod printer;
mod words;

pub use parser::SyntaxError;

#[cfg(test)]
mod tests {
    use crate::{Module, SyntaxError};
    use proptest::prelude::*;

    fn expression() -> impl Strategy<Value = String> {
        let atom = prop_oneof![Just("x".to_owned()), (-9..9_i32).prop_map(|it| it.to_string())];
        atom.prop_recursive(3, 8, 2, |inner| {
            let head =
                prop::sample::select(&["add.wraps", "mul.undefined", "xor.exact", "lt", "ne"][..]);
            (head, inner.clone(), inner).prop_map(|(head, a, b)| format!("({head} i32 {a} {b})"))
        })
    }

    fn without_names(module: &Module) -> String {
        module.to_string().lines().flat_map(|line| line.split('#').take(1)).collect()
    }

    proptest! {
        #[test]
        fn what_is_printed_reads_as_the_same_module(value in expression(), test in expression()) {
            let text = format!(
                "site block heap
                 function start
                   let x i32
                   let o object
                   x = input
                   o = allocate @block 4
                 again:
                   store i32 o 0 {value}
                   x = load i32 o 0
                   if {test} again done
                 done:
                   x = call same x
                   free o 0
                   target end
                 function same
                   parameter x i32
                   result y i32
                   y = (cast i32 x)
                   return"
            );
            let module: Module = text.parse().unwrap();
            let again: Module = module.to_string().parse().unwrap();
            prop_assert_eq!(without_names(&again), without_names(&module));
        }
    }

    #[test]
    fn an_error_names_its_line() {
        for wrong in ["y = 1", "x = (add i32 x 1)", "halt 1", "? Skip", "call start 1"] {
            let text = format!("function start\nlet x i32\n{wrong}\nhalt");
            assert_eq!(text.parse::<Module>().err(), Some(SyntaxError { line: 3 }), "{wrong}");
        }
    }
}
