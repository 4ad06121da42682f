//! From the text of LLVM's IR to a module. A program with any C++ goes this way whole.
//!
//! [`parse`] reads one file into the small language of [`ir`], and [`link`] joins the files. The [`passes`]
//! spell out exceptions, inline small functions and promote locals. [`lower`] then writes the module.

mod ir;
mod link;
mod lower;
mod outline;
mod parse;
mod passes;
mod runtime;
mod source;

pub use ir::Unit;
pub use link::{File, Input, Needs, Role};
pub use lower::{Request, lower};
pub use outline::{Outlined, outline};
pub use parse::parse;
pub use runtime::Runtime;
