//! The module's indices. Nodes and variables are numbered within their function.

base::typed_indices!(NodeId, VarId, FunctionId, SourceId, TableId, TargetId, FileId);

pub type SiteSet = base::IdSet<usize>;
