//! Operations on floats whose results depend on what the compiler makes of them.

use crate::frontend::dialect::Rounding;
use crate::frontend::lower::Lowerer;
use crate::module::{Assumption, Emitter, Expr, Float, FloatOp};

const FUSED: &str = "a sum of floats, which this machine may fuse with a product unless the build \
    has `-ffp-contract=off`,";
const EXCESS: &str = "a result that x87 may keep more digits of unless the build has \
    `-msse2 -mfpmath=sse`";

impl Lowerer<'_> {
    /// A run rounds the result to its type. A proof takes it for any value, where a compiler need not.
    pub fn rounded(&mut self, op: FloatOp, operands: Vec<Expr>) -> Expr {
        let strict = Expr::float(op, operands);
        let what = match (self.dialect().rounding, op) {
            _ if !matches!(strict, Expr::Float(..)) => return strict,
            (Rounding::Fused, FloatOp::Add(_) | FloatOp::Sub(_)) => FUSED,
            (Rounding::Excess, _)
                if !self.assumes(Assumption::StrictFloats)
                    && op.result() != Float::Extended.bits() =>
            {
                EXCESS
            }
            (Rounding::Strict | Rounding::Fused | Rounding::Excess, _) => return strict,
        };
        let result = self.out.variable("tmp", op.result());
        self.out.assign(result, strict);
        let after = self.out.unusually();
        self.out.unmodelled(vec![result], what, false);
        self.out.enter(after);
        result.into()
    }
}
