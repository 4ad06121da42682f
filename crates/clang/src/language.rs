//! Tells C++ from C, which is all that Farreach reads.

use base::Error;
use base::text::read_bytes;
use std::path::PathBuf;

const CXX_ENDINGS: [&str; 9] = ["cc", "cpp", "cxx", "c++", "cp", "ii", "hh", "hpp", "hxx"];

pub fn refuse_cxx(sources: &[PathBuf]) -> Result<(), Error> {
    let is_cxx = |path: &&PathBuf| {
        path.extension()
            .is_some_and(|end| CXX_ENDINGS.iter().any(|own| end.eq_ignore_ascii_case(own)))
    };
    let Some(path) = sources.iter().find(is_cxx) else { return Ok(()) };
    let text = read_bytes(path)?.bytes;
    let mut message = format!("{} is C++, which Farreach does not support yet", path.display());
    if memchr::memmem::find(&text, b"LLVMFuzzerTestOneInput").is_some() {
        message += "; for a C library, write the harness as a .c file that includes <stddef.h> and <stdint.h> and defines \
            `int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)`, without `extern \"C\"` and with `malloc` for `new` and `std::vector`";
    }
    Err(Error::Usage(message))
}
