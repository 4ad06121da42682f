//! The sizes and alignments of the machine that a program is built for.

/// The size in bytes of the largest vector that is modelled.
pub const LARGEST_VECTOR: u64 = 4096;

/// In bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Extent {
    pub size: u64,
    pub align: u64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Machine {
    /// Also the size of `long` and of `size_t`.
    pub pointer_bytes: u64,
    /// Of `long long` and `double` as members.
    pub eight_byte_align: u64,
    pub long_double: Extent,
    /// The bits of its significand.
    pub long_double_digits: u64,
    /// What a bare `aligned` attribute asks for.
    pub largest_align: u64,
    /// A vector is aligned to its size, up to this.
    pub largest_vector_align: u64,
    /// Whether a bit-field without a name aligns its struct, as on ARM.
    pub unnamed_bit_fields_align: bool,
}

impl Machine {
    pub fn x86(pointer_bytes: u64) -> Self {
        let long_double = match pointer_bytes {
            4 => Extent { size: 12, align: 4 },
            _ => Extent { size: 16, align: 16 },
        };
        Self {
            pointer_bytes,
            eight_byte_align: pointer_bytes,
            long_double,
            long_double_digits: 64,
            largest_align: 16,
            largest_vector_align: LARGEST_VECTOR,
            unnamed_bit_fields_align: false,
        }
    }
}
