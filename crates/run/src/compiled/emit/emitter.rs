//! What the translation of one function keeps track of.

use crate::compiled::code::Code;
use crate::compiled::plan::Cells;
use base::numbers::IntType;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, Block, MemFlagsData, SigRef, Signature, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{FunctionBuilder, Variable};
use module::{Function, FunctionId, NodeId, VarId};

/// The cold blocks that all of a function's nodes share.
pub struct Exits {
    /// Takes a service that ends the run, and a point.
    pub(super) ending: Block,
    /// Takes the point of a call that has ended abruptly, and the count of locals there.
    pub unwinding: Block,
    /// Returns to the caller, which unwinds too.
    pub(super) abrupt: Block,
}

impl Exits {
    pub fn new(out: &mut FunctionBuilder) -> Self {
        let mut cold = |parameters: usize| {
            let block = out.create_block();
            out.set_cold_block(block);
            for _ in 0..parameters {
                out.append_block_param(block, I64);
            }
            block
        };
        Self { ending: cold(2), unwinding: cold(2), abrupt: cold(0) }
    }
}

pub struct Signatures {
    pub(super) direct: SigRef,
    pub(super) detour: SigRef,
}

impl Signatures {
    pub fn new(code: &Code, out: &mut FunctionBuilder) -> Self {
        let direct = signature_of(code.isa.default_call_conv(), SERVICE_OPERANDS, 1);
        let detour = signature_of(CallConv::PreserveAll, SERVICE_OPERANDS, 0);
        Self { direct: out.import_signature(direct), detour: out.import_signature(detour) }
    }
}

pub fn signature_of(convention: CallConv, parameters: usize, results: usize) -> Signature {
    let mut signature = Signature::new(convention);
    signature.params.resize(parameters, AbiParam::new(I64));
    signature.returns.resize(results, AbiParam::new(I64));
    signature
}

pub fn words(ty: IntType) -> usize {
    usize::from(ty.bits.div_ceil(64))
}

pub fn signature(function: &Function) -> Option<Signature> {
    let total = |list: &[VarId]| list.iter().map(|&it| words(function[it].ty)).sum::<usize>();
    let (parameters, results) = (total(&function.parameters), total(&function.results));
    (results <= MOST_RESULTS).then(|| signature_of(CallConv::Tail, 1 + parameters, 1 + results))
}

pub struct Emitter<'c> {
    pub(super) code: &'c Code,
    pub(super) id: FunctionId,
    pub(super) function: &'c Function,
    pub(super) cells: &'c Cells,
    pub(super) out: FunctionBuilder<'c>,
    /// For each variable, its lower word and perhaps its upper one.
    pub(super) variables: Vec<Vec<Variable>>,
    /// For the nodes that start one.
    pub(super) blocks: Vec<Option<Block>>,
    pub(super) node: NodeId,
    pub(super) runtime: Value,
    pub(super) windows: Value,
    pub(super) tally: Value,
    /// How many local objects there were at the entry, if the function adds any.
    pub(super) outer_locals: Option<Value>,
    /// The variables that hold those.
    pub(super) local_objects: Vec<VarId>,
    pub(super) has_landing: bool,
    pub(super) exits: Exits,
    pub(super) signatures: Signatures,
}

/// For the runtime's own memory.
pub const OWN: MemFlagsData = MemFlagsData::trusted();

/// The runtime, the service, the point and two operands.
pub const SERVICE_OPERANDS: usize = 5;

/// No more come back in registers.
pub const MOST_RESULTS: usize = 6;
