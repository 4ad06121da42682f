//! What exactly is wrong with an access or a `free` that ends a run.

use module::SiteId;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Misuse {
    pub usage: Usage,
    /// `None` for a pointer that leads to no object.
    pub site: Option<SiteId>,
    pub life: Life,
    pub offset: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    /// Of so many bytes.
    Read(i128),
    Write(i128),
    Free,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Life {
    /// With its size.
    Alive(u64),
    Ended,
}
