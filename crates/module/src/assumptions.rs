//! What the user lets a proof take for granted. It is the only thing that changes what a verdict means.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Assumption {
    Allocation,
    FirstCall,
    Stubs,
    Clang,
    NoOverflow,
    NoCorruption,
    Defined,
    ClosedWorld,
    StrictFloats,
}

/// A set of assumptions. The default is the empty one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Assumptions(u16);

impl Assumption {
    /// Those that `--assume all` stands for. They leave the program's hardware as it is.
    pub const COMMON: [Self; 7] = [
        Self::Allocation,
        Self::FirstCall,
        Self::Stubs,
        Self::Clang,
        Self::NoOverflow,
        Self::NoCorruption,
        Self::Defined,
    ];

    /// Those about the hardware, which the rules of SV-COMP state.
    pub const OF_HARDWARE: [Self; 2] = [Self::ClosedWorld, Self::StrictFloats];

    pub fn every() -> impl Iterator<Item = Self> {
        Self::COMMON.into_iter().chain(Self::OF_HARDWARE)
    }

    /// What `--assume` calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Allocation => "allocation",
            Self::FirstCall => "first-call",
            Self::Stubs => "stubs",
            Self::Clang => "clang",
            Self::NoOverflow => "no-overflow",
            Self::NoCorruption => "no-corruption",
            Self::Defined => "defined",
            Self::ClosedWorld => "closed-world",
            Self::StrictFloats => "strict-floats",
        }
    }

    pub fn statement(self) -> &'static str {
        match self {
            Self::Allocation => "allocation succeeds",
            Self::FirstCall => "the entry is the first function to be called",
            Self::Stubs => {
                "a function without a body only uses what it is given, frees nothing and returns"
            }
            Self::Clang => "Clang builds the program",
            Self::NoOverflow => "signed arithmetic does not overflow",
            Self::NoCorruption => "an invalid write or `free` changes no other object",
            Self::Defined => "an execution ends at any undefined behaviour",
            Self::ClosedWorld => {
                "there are no devices or interrupts, `main` gets its name, and a function without a body keeps no address"
            }
            Self::StrictFloats => "each floating-point operation is rounded to its own type",
        }
    }
}

impl Assumptions {
    pub fn has(self, assumption: Assumption) -> bool {
        self.0 & 1 << assumption as u16 != 0
    }

    pub fn insert(&mut self, assumption: Assumption) {
        self.0 |= 1 << assumption as u16;
    }

    pub fn remove(&mut self, assumption: Assumption) {
        self.0 &= !(1 << assumption as u16);
    }

    pub fn iter(self) -> impl Iterator<Item = Assumption> {
        Assumption::every().filter(move |&assumption| self.has(assumption))
    }
}

impl Extend<Assumption> for Assumptions {
    fn extend<I: IntoIterator<Item = Assumption>>(&mut self, assumptions: I) {
        for assumption in assumptions {
            self.insert(assumption);
        }
    }
}

impl FromIterator<Assumption> for Assumptions {
    fn from_iter<I: IntoIterator<Item = Assumption>>(assumptions: I) -> Self {
        let mut set = Self::default();
        set.extend(assumptions);
        set
    }
}
