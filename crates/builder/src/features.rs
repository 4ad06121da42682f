//! What a program uses anywhere in its code. The front end finds that out before it lowers anything, so
//! that no code is written for what cannot matter.

#[derive(Clone, Copy, Default)]
pub struct Features {
    pub errno: bool,
    pub standard_input: bool,
    /// Whether `scanf` reads numbers alone, in some call that does not count as `standard_input`.
    pub scanned_numbers: bool,
    pub va_arg: bool,
    pub set_jump: bool,
    pub installs_handlers: bool,
    pub masks_interrupts: bool,
    pub has_destructors: bool,
    /// Whether it uses `new` or `delete`.
    pub has_new: bool,
    /// Whether some cast makes a number of a pointer.
    pub addresses_as_numbers: bool,
    /// Whether some cast makes a pointer of a number that is not zero.
    pub numbers_as_addresses: bool,
    /// Whether a cast of a pointer, or a union, may give the bytes of one type to another.
    pub reinterprets_memory: bool,
    /// Whether some string has `%n`.
    pub counting_format: bool,
    /// Whether a `va_list` may hold a place for the `%n` of a format that is built at run time.
    pub counting_list: bool,
    /// Whether the program may see the sign or the payload of a NaN.
    pub shows_float_bits: bool,
    /// Whether a function of the user's names its own processor. Any other may be inlined there.
    pub names_processor: bool,
    /// Whether some file is built against another C library than the one that the models follow.
    pub has_other_library: bool,
}
