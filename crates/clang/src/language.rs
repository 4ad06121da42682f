//! Tells C++ from C.

use std::path::Path;

const CXX_ENDINGS: [&str; 11] =
    ["cc", "cpp", "cxx", "c++", "cp", "ii", "hh", "hpp", "hxx", "C", "CPP"];

pub fn is_cxx(path: &Path) -> bool {
    path.extension().is_some_and(|end| CXX_ENDINGS.iter().any(|own| end == *own))
}
