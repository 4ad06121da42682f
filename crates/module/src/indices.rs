//! Typed indices. Nodes and variables are numbered within their function.

macro_rules! typed_indices {
    ($($name:ident),*) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub struct $name(u32);

        impl $name {
            #[inline]
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

typed_indices!(NodeId, VarId, FunctionId, SourceId, TableId, TargetId, FileId);

/// Lets `$owner[id]` stand for an item of one of its lists.
#[macro_export]
macro_rules! indexed {
    ($owner:ty, $index:ty, $list:ident, $item:ty) => {
        impl std::ops::Index<$index> for $owner {
            type Output = $item;
            #[inline]
            fn index(&self, id: $index) -> &$item {
                &self.$list[id.index()]
            }
        }

        impl std::ops::IndexMut<$index> for $owner {
            #[inline]
            fn index_mut(&mut self, id: $index) -> &mut $item {
                &mut self.$list[id.index()]
            }
        }
    };
}
