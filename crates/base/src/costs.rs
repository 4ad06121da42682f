//! What a unit of each kind of work costs, in nanoseconds of one core. `bench/costs.py` fits these figures.
//!
//! A wrong figure makes the shares of the engines unfair, and changes no verdict.

macro_rules! table {
    ($($(#[$meaning:meta])* $kind:ident = $cost:expr,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Work {
            $($(#[$meaning])* $kind,)*
        }

        impl Work {
            pub const ALL: &[Self] = &[$(Self::$kind,)*];

            #[inline]
            pub const fn nanoseconds(self) -> u64 {
                match self {
                    $(Self::$kind => $cost,)*
                }
            }
        }
    };
}

table! {
    /// Starting a worker, with what its engine sets up.
    WorkerStart = 600_000,
    /// A look at a budget. So every loop that watches one burns some fuel.
    Look = 60,
    /// One node in a linear pass over a module.
    ModuleNode = 200,
    /// One node, in finding what stands against the proofs.
    HazardNode = 700,
    /// One node in one of the passes that build a flowgraph.
    FlowgraphNode = 700,
    /// One step of those passes that go on until nothing changes.
    FlowgraphStep = 1_500,
    /// One variable that is live at a node whose set is found anew.
    LiveVariable = 6,
    /// Making a term, or finding it in the table.
    Term = 280,
    /// Coming to a term in a traversal.
    TermVisit = 35,
    /// One monomial in the normal form of a polynomial.
    Monomial = 70,
    /// Starting a process of Z3.
    SolverStart = 20_000_000,
    /// One `check-sat`.
    SolverQuery = 180_000,
    /// One byte of a conversation with Z3.
    SolverByte = 50,
    /// One tick of Z3's `rlimit` in linear arithmetic.
    LinearTick = 280,
    /// One tick where Z3 may see products or quantifiers.
    NonlinearTick = 500,
    /// One tick in a query about bit-vectors.
    BitVectorTick = 330,
    /// One tick of Z3's Horn engine.
    HornTick = 280,
    /// Making a word of a circuit.
    Word = 280,
    /// One node of a flowgraph that is turned into words.
    UnrolledNode = 400,
    /// Making a gate.
    Gate = 150,
    /// The interval of one word within one box.
    Interval = 50,
    /// Giving CaDiCaL a clause.
    Clause = 300,
    /// One variable in one call of CaDiCaL.
    SatVariable = 1,
    /// CaDiCaL's work between two of its looks at the budget.
    SatDecisions = 4_400,
    /// One conflict, for each unit of the square root of the number of variables.
    SatConflict = 470,
    /// One literal of a clause that it learns.
    SatLiteral = 190,
    /// Setting up one run of the module.
    RunStart = 600,
    /// One counter that a run has passed.
    RunCounter = 18,
    /// One value of an input that is copied or edited.
    InputValue = 1,
    /// One node that the interpreter of the module executes.
    InterpretedNode = 7,
    /// 64 bytes of an object that a run touches for the first time.
    NewLine = 8,
    /// One such byte that is junk or input, or one in which a search for leaks looks for a pointer.
    FilledByte = 4,
    /// One iteration or call in compiled code.
    CompiledStep = 4,
    /// One instruction that compiled code leaves to the interpreter.
    CompiledService = 30,
    /// Compiling one node.
    CompilingNode = 18_000,
    /// One node of a traced run.
    TracedNode = 95,
    /// One value of a trace that a flip computes.
    TraceValue = 12,
    /// One instruction in a run of a flowgraph.
    Bytecode = 4,
    /// Resetting one node before such a run.
    BytecodeReset = 1,
    /// One cell that such a run touches for the first time.
    NewCell = 15,
    /// One object that it touches for the first time.
    NewRow = 300,
    /// One sequence of an input that climbing makes.
    Strand = 200,
    /// One value of a sequence whose repetitions are looked for.
    CompressedValue = 25,
    /// One node, in finding the branches that runs have yet to turn.
    FrontierNode = 500,
    /// One node in a run of a flowgraph with shrunken sizes.
    MiniatureNode = 65,
    /// One value that a guess has in one sample.
    SampleValue = 5,
    /// One node of the survey.
    SurveyedNode = 42,
    /// One node of a symbolic execution.
    SymbolicNode = 100,
    /// One node in the search of states.
    StateNode = 42,
    /// One value of a state that this search packs or unpacks.
    StateValue = 18,
    /// One node of the abstract interpreter.
    RangeNode = 800,
    /// One value of an abstract state that is joined or compared.
    RangeValue = 200,
    /// One value of the abstract state at such a node.
    RangeCopy = 12,
    /// One node of typestate.
    TypestateNode = 700,
}
