//! What the program uses and does not define in C: the library, the compiler's and other tools' built-ins,
//! and assembly. Each is known by name, or gives unknown.

pub mod assembly;
pub mod builtins;
pub mod formats;
pub mod given;
pub mod intrinsics;
pub mod library_calls;
pub mod model_calls;
pub mod tools;
mod variants;
