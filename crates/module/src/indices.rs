//! The module's indices. Nodes and variables are numbered within their function.

base::typed_indices!(NodeId, VarId, FunctionId, SourceId, TableId, TargetId, FileId, SiteId);

pub type SiteSet = base::IdSet<SiteId>;

/// A site's index is the number of its first object, so the first site has the index one.
impl SiteId {
    /// It stands for the null pointer, which has no site.
    pub const NULL: Self = Self::new(0);

    /// The site whose first object this is.
    #[inline]
    pub fn of(object: impl Into<i128>) -> Self {
        Self::new(object.into() as usize)
    }

    #[inline]
    pub fn object(self) -> i64 {
        self.index() as i64
    }

    /// Those of so many sites.
    pub fn all(count: usize) -> impl DoubleEndedIterator<Item = Self> + Clone {
        (1..=count).map(Self::new)
    }
}
