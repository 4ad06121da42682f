//! Asks Clang about a machine. Each answer is the length of an array in a small program.

use super::process::Invocation;
use crate::ast::{Node, Syntax};
use base::{Deadline, Error};
use builder::Extent;
use builder::{LARGEST_VECTOR, Machine};

const QUESTIONS: &str = "
    struct bare { char c; } __attribute__((aligned));
    struct unnamed { char c; int : 1; };
    typedef long long vector __attribute__((vector_size(LARGEST_VECTOR)));
    enum small { ONLY };
    #define ALIGN(type) __builtin_offsetof(struct { char c; type t; }, t)
    char is_usual[__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ && __CHAR_BIT__ == 8
        && sizeof(_Bool) == 1 && sizeof(short) == 2 && sizeof(int) == 4 && sizeof(long long) == 8
        && sizeof(float) == 4 && sizeof(double) == 8 && ALIGN(short) == 2 && ALIGN(int) == 4
        && sizeof(long) == sizeof(void *) && sizeof(sizeof 0) == sizeof(void *)
        && ALIGN(void *) == sizeof(void *) && ALIGN(double) == ALIGN(long long)
        && (sizeof(void *) == 4 || sizeof(void *) == 8)];
    char pointer_bytes[sizeof(void *)];
    char eight_byte_align[ALIGN(long long)];
    char long_double_size[sizeof(long double)];
    char long_double_align[ALIGN(long double)];
    char long_double_digits[__LDBL_MANT_DIG__];
    char largest_align[_Alignof(struct bare)];
    char largest_vector_align[ALIGN(vector)];
    char unnamed_bit_fields_align[_Alignof(struct unnamed) > 1];
    char char_signed[(char)-1 < 0];
    char short_enums[sizeof(enum small) == 1];
    #if defined __FMA__ || defined __FMA4__ || defined __ARM_FEATURE_FMA || defined __riscv_flen
    char has_fused[1];
    #endif
    #if defined __i386__ || defined __x86_64__ && !defined __SSE2__
    char prefers_x87[1];
    #endif
    #ifdef __SSE2__
    char has_sse[1];
    #endif
";

pub struct Measures {
    /// None if its byte order or its basic types are not those that the analysis has.
    pub machine: Option<Machine>,
    pub char_signed: bool,
    pub short_enums: bool,
    pub floats: FloatUnit,
}

/// What the processor computes floats with.
#[derive(Clone, Copy)]
pub struct FloatUnit {
    /// Whether it can multiply and add in one step.
    pub has_fused: bool,
    /// Whether some compiler uses x87 unless it is told not to.
    pub prefers_x87: bool,
    pub has_sse: bool,
}

impl Measures {
    /// What Clang would answer, which spares the common case a process.
    pub fn x86(pointer_bytes: u64) -> Self {
        let is_narrow = pointer_bytes == 4;
        let floats = FloatUnit { has_fused: false, prefers_x87: is_narrow, has_sse: !is_narrow };
        Self {
            machine: Some(Machine::x86(pointer_bytes)),
            char_signed: true,
            short_enums: false,
            floats,
        }
    }
}

/// Fails with [`Error::Syntax`] if Clang does not take the arguments.
pub fn measure(arguments: &[String], deadline: &Deadline) -> Result<Measures, Error> {
    let mut arguments: Vec<_> = arguments.iter().map(Into::into).collect();
    arguments.push(format!("-DLARGEST_VECTOR={LARGEST_VECTOR}").into());
    arguments.extend(["-x", "c", "-"].map(Into::into));
    let invocation = Invocation { arguments, input: Some(QUESTIONS.as_bytes()) };
    let options = ["-fsyntax-only", "-fno-color-diagnostics", "-w", "-std=gnu17"];
    let root = invocation.tree(&options, deadline)?.accepted()?;
    let answer = |name| {
        length(&root, name).ok_or_else(|| {
            Error::Tool(format!("Clang's AST lacks the answer about the machine's `{name}`"))
        })
    };
    let machine = Machine {
        pointer_bytes: answer("pointer_bytes")?,
        eight_byte_align: answer("eight_byte_align")?,
        long_double: Extent {
            size: answer("long_double_size")?,
            align: answer("long_double_align")?,
        },
        long_double_digits: answer("long_double_digits")?,
        largest_align: answer("largest_align")?,
        largest_vector_align: answer("largest_vector_align")?,
        unnamed_bit_fields_align: answer("unnamed_bit_fields_align")? == 1,
    };
    Ok(Measures {
        machine: (answer("is_usual")? == 1).then_some(machine),
        char_signed: answer("char_signed")? == 1,
        short_enums: answer("short_enums")? == 1,
        floats: FloatUnit {
            has_fused: length(&root, "has_fused").is_some(),
            prefers_x87: length(&root, "prefers_x87").is_some(),
            has_sse: length(&root, "has_sse").is_some(),
        },
    })
}

fn length(root: &Node, name: &str) -> Option<u64> {
    let array = root.inner.iter().find(|declaration| declaration.name() == name)?;
    let (_, rest) = array.kind.ty.as_ref()?.qual_type.split_once('[')?;
    rest.strip_suffix(']')?.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::time::Duration;

    fn machine(triple: &str) -> Option<Machine> {
        let deadline = Deadline::after(Duration::from_secs(60));
        measure(&[format!("--target={triple}")], &deadline).unwrap().machine
    }

    #[test]
    fn clang_agrees_with_the_built_in_measures_of_x86() {
        assert_eq!(machine("x86_64-linux-gnu"), Some(Machine::x86(8)));
        assert_eq!(machine("i686-linux-gnu"), Some(Machine::x86(4)));
    }

    #[test]
    fn arm_has_its_own_layout() {
        let expected = Machine {
            pointer_bytes: 4,
            eight_byte_align: 8,
            long_double: Extent { size: 8, align: 8 },
            long_double_digits: 53,
            largest_align: 8,
            largest_vector_align: 8,
            unnamed_bit_fields_align: true,
        };
        assert_eq!(machine("arm-none-eabi"), Some(expected));
    }

    #[test]
    fn unusual_machines_have_no_measures() {
        for triple in ["armeb-none-eabi", "x86_64-w64-mingw32", "msp430"] {
            assert_eq!(machine(triple), None, "{triple}");
        }
    }
}
