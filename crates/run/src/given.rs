//! The objects with pointers that a run was given, as a harness must rebuild them.

use module::SiteId;

/// An object that the entry is given, as far as a run has touched it.
#[derive(Clone, Debug)]
pub struct Given {
    pub object: i64,
    /// That of its input array.
    pub site: SiteId,
    /// How many elements it has, where the program may rely on that.
    pub length: Option<u64>,
    /// For each element, its place in the columns.
    pub elements: Vec<u64>,
    pub pointers: Vec<GivenPointer>,
}

#[derive(Clone, Debug)]
pub struct GivenPointer {
    pub element: u64,
    /// Its place among the array's links.
    pub link: usize,
    /// Zero for null, and the callback's site for that.
    pub object: i64,
    pub offset: i128,
}
