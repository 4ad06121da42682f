//! What an object of static duration holds at the start: bytes, and the pointers among them.

use crate::cause::Cause;

#[derive(Clone, Debug)]
pub struct Image {
    pub size: u64,
    pub content: Content,
    /// Those of the first bytes that belong to no pointer. All others are zero.
    pub bytes: Vec<u8>,
    pub relocations: Vec<Relocation>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Content {
    Known,
    /// No file defines the object.
    Foreign,
    /// Its initialiser has this construct, which is not modelled.
    Unmodelled(Cause),
}

/// A pointer that is not null, `at` so many bytes into its image.
#[derive(Clone, Copy, Debug)]
pub struct Relocation {
    pub at: u64,
    pub object: i128,
    pub offset: i128,
}

impl Image {
    pub fn new(size: u64, content: Content) -> Self {
        Self { size, content, bytes: Vec::new(), relocations: Vec::new() }
    }

    /// The unsigned number in so many bytes, the least significant first.
    pub fn number(&self, at: u64, bytes: u64) -> i128 {
        let mut word = [0; 16];
        let rest = self.bytes.get(at as usize..).unwrap_or_default();
        let known = rest.len().min(bytes as usize);
        word[..known].copy_from_slice(&rest[..known]);
        i128::from_le_bytes(word)
    }

    pub fn set_number(&mut self, at: u64, bytes: u64, value: i128) {
        let start = at as usize;
        let end = (at + bytes) as usize;
        if value == 0 && start >= self.bytes.len() {
            return;
        }
        if self.bytes.len() < end {
            self.bytes.resize(end, 0);
        }
        self.bytes[start..end].copy_from_slice(&value.to_le_bytes()[..bytes as usize]);
    }
}
