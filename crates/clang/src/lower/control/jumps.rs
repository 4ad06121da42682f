//! Jumps whose ends the source does not name: computed `goto`, `setjmp` and `longjmp`.

use crate::ast::{Id, Kind, Node, Syntax};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::child;
use crate::lower::state::frame::{Jump, LabelAddresses};
use base::numbers::IntType;
use builder::{Lowered, Sizes, Type, Value, unsupported};
use module::{
    Assumption, Compare, Effect, Emitter, Expr, Instruction, Pointer, SiteKind, Undefined, VarId,
};
use surroundings::Call;

const SET_JUMP: &[&str] = &["setjmp", "_setjmp", "sigsetjmp", "__sigsetjmp"];
const LONG_JUMP: &[&str] = &["longjmp", "_longjmp", "siglongjmp"];

pub fn is_set_jump(name: &str) -> bool {
    SET_JUMP.contains(&name)
}

/// The variables, other than volatile ones, that the function assigns to by name, in whole or in part.
pub fn assigned_variables(function: &Node) -> Vec<Id> {
    let mut assigned = Vec::new();
    function.visit(&mut |part| {
        if part.is(Kind::CompoundAssignOperator) || matches!(part.opcode(), "=" | "++" | "--") {
            let variable = part.inner.first().and_then(enclosing_variable);
            assigned.extend(variable.filter(|it| !assigned.contains(it)));
        }
        true
    });
    assigned
}

fn enclosing_variable(lvalue: &Node) -> Option<Id> {
    let lvalue = lvalue.bare();
    if lvalue.kind.ty.as_ref().is_some_and(|ty| ty.is_qualified("volatile")) {
        return None;
    }
    let is_part = lvalue.is(Kind::MemberExpr) && !lvalue.kind.flag
        || lvalue.is(Kind::ArraySubscriptExpr)
        || lvalue.opcode() == "ArrayToPointerDecay";
    if is_part {
        return enclosing_variable(lvalue.inner.first()?);
    }
    lvalue.reference().map(|named| named.id)
}

impl<'a> Lowerer<'a> {
    pub fn label_addresses(&mut self, function: &Node) -> LabelAddresses {
        let mut addresses = LabelAddresses::default();
        function.visit(&mut |part| {
            if let (Kind::AddrLabelExpr, Some(label)) =
                (part.kind.kind, part.kind.referenced_member_decl)
                && !addresses.labels.contains(&label)
            {
                addresses.labels.push(label);
            }
            true
        });
        if !addresses.labels.is_empty() {
            addresses.site = self.out.site("labels", SiteKind::Labels, None);
        }
        addresses
    }

    pub fn address_of_label(&mut self, node: &Node) -> Lowered<Value> {
        let LabelAddresses { site, labels, .. } = &self.frame.label_addresses;
        let named = node.kind.referenced_member_decl;
        let Some(place) = labels.iter().position(|&label| Some(label) == named) else {
            return unsupported("the address of this label");
        };
        Ok(Value::pointer(Type::Void.pointer(), Pointer::to(*site).plus(place as i128)))
    }

    pub fn computed_goto(&mut self, node: &'a Node) -> Lowered<()> {
        let address = self.value(child(node, 0)?)?;
        let address = self.out.simple(address).address()?;
        if self.has_block_objects() {
            return self.jump_to_address(address);
        } else if let Some((tests, variables)) = self.frame.label_addresses.shared {
            self.out.assign_parts(&variables, &address.parts());
            self.out.goto(tests);
            return Ok(());
        }
        let tests = self.out.node();
        let variables = self.out.pointer_variables("label");
        self.frame.label_addresses.shared = Some((tests, variables));
        self.out.assign_parts(&variables, &address.parts());
        self.out.enter(tests);
        self.jump_to_address(Pointer::held_in(variables))
    }

    fn jump_to_address(&mut self, address: Pointer) -> Lowered<()> {
        let site = i128::from(self.frame.label_addresses.site.object());
        let escape = self.out.escape_step("a jump to what may be no label");
        self.out.end_if(address.object.is(Compare::NotEqual, site), escape);
        for (place, label) in (0..).zip(self.frame.label_addresses.labels.clone()) {
            let next = self.out.when(address.offset.clone().is(Compare::Equal, place));
            let to = Jump { depth: self.depth_of_label(label), to: self.label(label) };
            self.jump(Some(to))?;
            self.out.move_to(next);
        }
        // The distances between labels are not the machine's, so only their own mean anything.
        self.out.require(Expr::Const(0), Undefined::Other);
        self.out.halt();
        Ok(())
    }

    /// An optimiser may keep a local struct or array in registers, which a `longjmp` sets back.
    fn forget_changed_aggregates(&mut self, result: VarId) -> Lowered<()> {
        const WHAT: &str = "a local that is not volatile, after `longjmp`";
        let places = self.frame.assigned.iter().filter_map(|local| self.frame.places.get(local));
        let objects: Vec<_> = places.filter_map(|it| Some(it.address().ok()?.object)).collect();
        if objects.is_empty() || self.out.assumes(Assumption::Defined) {
            return Ok(());
        }
        let after = self.out.unusually();
        let is_first = self.out.when(Expr::Var(result).is(Compare::NotEqual, 0));
        for object in objects.into_iter().filter(|object| object.constant().is_none()) {
            self.out.effect(Effect::Write, object, WHAT);
        }
        self.out.enter(is_first);
        self.out.enter(after);
        Ok(())
    }

    /// Lowers the call if it is the library's `setjmp` or `longjmp`.
    pub fn non_local_jump(&mut self, call: &Call) -> Lowered<Option<Value>> {
        if is_set_jump(&call.name) {
            let bytes = self.fixed_size(&call.argument(0)?.ty.element()?)?;
            let buffer =
                Box::new(self.convert(call.argument(0)?, &Type::Void.pointer())?.address()?);
            let result = self.out.variable(&call.result_name(), IntType::INT);
            self.out.emit(Instruction::SetJump { result, buffer, bytes });
            self.forget_changed_aggregates(result)?;
            return Ok(Some(Value::of(Type::INT, result)));
        } else if !LONG_JUMP.contains(&call.name.as_str()) {
            return Ok(None);
        }
        let buffer = Box::new(self.convert(call.argument(0)?, &Type::Void.pointer())?.address()?);
        let value = self.convert(call.argument(1)?, &Type::INT)?.scalar()?;
        self.out.emit(Instruction::LongJump { buffer, value });
        self.out.halt();
        Ok(Some(Value::VOID))
    }
}
