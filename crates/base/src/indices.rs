//! Typed indices, so that a number of one kind cannot stand for one of another.

#[macro_export]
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

        impl From<usize> for $name {
            #[inline]
            fn from(index: usize) -> Self {
                Self::new(index)
            }
        }

        impl From<$name> for usize {
            #[inline]
            fn from(id: $name) -> Self {
                id.index()
            }
        }
    )*};
}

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
