//! What kind of program it is, as far as that decides which engines get the fuel.

use base::numbers::IntType;
use paths::flowgraph::{Arith, Expr, Flowgraph, Instruction, Step};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// It computes with floats, of which terms know nothing.
    Floats,
    /// It tests much, or works on bits, and seldom touches memory: a state machine or a circuit.
    Control,
    /// Loops that count, arrays, the heap, and all else.
    Other,
}

#[derive(Debug, Default)]
struct Counts {
    nodes: usize,
    branches: usize,
    /// Those at an offset that is not constant.
    accesses: usize,
    bit_operations: usize,
    float_operations: usize,
}

/// In a control program, at most one node in so many touches memory.
const NODES_FOR_AN_ACCESS: usize = 15;
/// It has so many branches, or else one node in so many works on bits.
const MANY_BRANCHES: usize = 40;
const NODES_FOR_A_BIT_OPERATION: usize = 6;
/// Floats set the shape unless fewer than one node in so many has them.
const NODES_FOR_A_FLOAT: usize = 200;

impl Shape {
    pub fn of(graph: &Flowgraph) -> Self {
        let mut counts = Counts::default();
        for node in &graph.program.nodes {
            counts.add(&node.step);
        }
        let is_scalar = counts.accesses * NODES_FOR_AN_ACCESS <= counts.nodes;
        let is_bitwise = counts.bit_operations * NODES_FOR_A_BIT_OPERATION >= counts.nodes;
        let is_branchy = counts.branches >= MANY_BRANCHES;
        let shape = if counts.float_operations * NODES_FOR_A_FLOAT >= counts.nodes {
            Self::Floats
        } else if is_scalar && (is_branchy || is_bitwise) {
            Self::Control
        } else {
            Self::Other
        };
        tracing::debug!(?shape, ?counts);
        shape
    }
}

impl Counts {
    fn add(&mut self, step: &Step) {
        self.nodes += 1;
        match step {
            Step::Branch(..) => self.branches += 1,
            Step::Do(Instruction::Load(_, _, index) | Instruction::Store(_, index, _), _) => {
                self.accesses += usize::from(index.iter().any(|part| part.constant().is_none()));
            }
            _ => {}
        }
        for expr in step.expressions() {
            expr.visit(&mut |part| match part {
                Expr::Float(..) => self.float_operations += 1,
                Expr::Arith(
                    Arith::And | Arith::Or | Arith::Xor | Arith::Shl | Arith::Shr,
                    ty,
                    ..,
                ) => {
                    self.bit_operations += usize::from(*ty != IntType::BOOL);
                }
                _ => {}
            });
        }
    }
}
