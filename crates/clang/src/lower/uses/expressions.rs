//! The form of each expression, and the accesses that it makes.

use super::state::{Holder, Shared};
use super::walk::Walk;
use crate::ast::{Id, Kind, Node, Syntax};
use base::numbers::IntType;
use builder::{Building, Type};
use std::collections::BTreeSet;
use surroundings::evidence::{Atom, Besides, Factor, Form, Guard, Root};

enum Place {
    Variable(Id),
    Shared(Shared),
    /// What this pointer leads to.
    Cell(Form),
}

fn literal(node: &Node) -> Option<i128> {
    let is_literal = node.is(Kind::IntegerLiteral) || node.is(Kind::CharacterLiteral);
    let value = node.kind.value.as_deref().filter(|_| is_literal)?;
    value.as_i64().map(i128::from).or_else(|| value.as_str()?.parse().ok())
}

impl<'a> Walk<'_, 'a> {
    pub(super) fn value(&mut self, node: &'a Node) -> Form {
        let mut value = self.evaluate(node.bare());
        if let Some(number) = value.as_constant() {
            let ty = self.type_of(node);
            if let Type::Int(ty @ IntType { bits: ..=64, .. }) = ty {
                value.constant = ty.wrap_word(number);
            }
            value.besides.is_huge |= self.uses.is_huge(value.constant, &ty);
        }
        let is_unexplained = value.pointers.is_empty() && !value.terms.is_empty();
        if is_unexplained && self.type_of(node).is_pointer() {
            return Form { besides: value.besides, ..Form::pointer(Root::Elsewhere) };
        }
        value
    }

    fn evaluate(&mut self, node: &'a Node) -> Form {
        if let Some(number) = literal(node) {
            return Form::number(number);
        }
        let parts: Vec<_> = node.parts().collect();
        match (node.kind.kind, node.opcode(), &parts[..]) {
            (Kind::ImplicitCastExpr, "ArrayToPointerDecay" | "FunctionToPointerDecay", [inner])
            | (Kind::UnaryOperator, "&", [inner]) => self.address(inner),
            (Kind::ImplicitCastExpr | Kind::CStyleCastExpr, _, [inner]) => self.cast(node, inner),
            (Kind::DeclRefExpr, ..)
                if let Some(named) = node.reference()
                    && named.kind == Kind::EnumConstantDecl =>
            {
                self.lowerer.enumerator(named.id).map_or_else(|_| self.computed(node), Form::number)
            }
            (Kind::DeclRefExpr | Kind::MemberExpr | Kind::ArraySubscriptExpr, ..)
            | (Kind::UnaryOperator, "*", _) => {
                let place = self.place(node);
                self.read(&place, node)
            }
            (Kind::UnaryOperator, "!", _)
            | (Kind::BinaryOperator, "&&" | "||" | "<" | "<=" | ">" | ">=" | "==" | "!=", _) => {
                let fails = self.branch(node);
                self.state.join(fails);
                self.computed(node)
            }
            (Kind::UnaryOperator, op @ ("++" | "--"), [inner]) => {
                let (old, new) = self.update(node, inner, &op[..1], &Form::number(1));
                if node.kind.flag { old } else { new }
            }
            (Kind::UnaryOperator, "-", [inner]) => self.value(inner).times(Some(-1)).wrapping(),
            (Kind::UnaryOperator, "~", [inner]) => {
                self.value(inner).times(Some(-1)).plus(&Form::number(-1))
            }
            (Kind::BinaryOperator, "=", [to, from]) => {
                let value = self.value(from);
                let place = self.place(to);
                self.write(place, to, value.clone());
                value
            }
            (Kind::CompoundAssignOperator, op, [to, by]) => {
                let by = self.value(by);
                self.update(node, to, op.trim_end_matches('='), &by).1
            }
            (Kind::BinaryOperator, op, [a, b]) => {
                let types = [self.type_of(a), self.type_of(b)];
                let (a, b) = (self.value(a), self.value(b));
                self.operate(node, op, a, &b, &types)
            }
            (Kind::ConditionalOperator, _, [condition, then, otherwise]) => {
                let fails = self.branch(condition);
                let mut value = self.value(then);
                let after = std::mem::replace(&mut self.state, fails);
                value.join(&self.value(otherwise));
                self.state.join(after);
                value
            }
            (Kind::BinaryConditionalOperator, _, [first, .., otherwise]) => {
                let fails = self.branch(first);
                self.state.join(fails);
                let mut value = self.value(first);
                value.join(&self.value(otherwise));
                value
            }
            (Kind::UnaryExprOrTypeTraitExpr, ..) => {
                let ty = match (&node.kind.arg_type, parts.first()) {
                    (Some(ty), _) => self.type_named(ty.meant(), node),
                    (None, operand) => operand.map_or(Type::Void, |it| self.type_of(it)),
                };
                let size = self.size_of(&ty).filter(|_| node.name() == "sizeof");
                size.map_or_else(|| self.computed(node), Form::number)
            }
            (Kind::CallExpr, _, [callee, arguments @ ..]) => self.call(node, callee, arguments),
            (Kind::InitListExpr, ..) => self.initialise(node, &parts),
            (Kind::StmtExpr, _, [body]) => {
                self.statement(body);
                match body.parts().last() {
                    Some(last) if self.type_of(node).is_pointer() => self.value(last),
                    Some(last) if !last.kind.kind.as_str().ends_with("Stmt") => {
                        Form { besides: self.value(last).origins(), ..self.computed(node) }
                    }
                    _ => self.computed(node),
                }
            }
            (Kind::VAArgExpr, ..) => {
                let mut value = self.computed(node);
                self.detours.recall(&Holder::Memory(Shared::Addressed), &mut value);
                value
            }
            _ => {
                for part in parts {
                    let value = self.value(part);
                    self.lose(&value);
                }
                self.any_lost(node)
            }
        }
    }

    pub(super) fn computed(&mut self, node: &Node) -> Form {
        Form::atom(Atom::Computed(self.unknown(node.id, node.id)))
    }

    fn cast(&mut self, node: &'a Node, inner: &'a Node) -> Form {
        if node.opcode() == "PointerToBoolean" {
            let fails = self.branch(inner);
            self.state.join(fails);
            return self.computed(node);
        }
        let mut value = self.value(inner);
        value.besides.is_null |= node.opcode() == "NullToPointer";
        value.besides.is_huge |= node.opcode() == "FloatingToIntegral";
        if node.opcode() == "IntegralToFloating" {
            return value.wrapping();
        }
        match (self.type_of(inner), self.type_of(node), value.as_constant()) {
            (Type::Int(_), Type::Int(to), Some(number)) => Form::number(to.wrap_word(number)),
            (Type::Int(from), Type::Int(to), _)
                if to.signed && !from.signed && to.bits == from.bits =>
            {
                value.wrapping()
            }
            _ => value,
        }
    }

    fn initialise(&mut self, node: &'a Node, parts: &[&'a Node]) -> Form {
        let ty = self.type_of(node);
        let record = self.lowerer.record(&ty).ok();
        for (place, part) in parts.iter().enumerate() {
            let value = self.value(part);
            let member = record.as_ref().and_then(|it| it.fields.get(place));
            match member.and_then(|it| it.id.map(Root::Member)) {
                Some(root) => {
                    self.detours.keep(Holder::Memory(Shared::Member(root)), &value);
                    self.write(Place::Shared(Shared::Member(root)), part, value);
                }
                None => self.put_aside(part, value),
            }
        }
        self.computed(node)
    }

    /// Gives the old value and the new one.
    fn update(&mut self, node: &'a Node, target: &'a Node, op: &str, by: &Form) -> (Form, Form) {
        let place = self.place(target);
        let old = self.read(&place, target);
        let types = [self.type_of(target), Type::INT];
        let new = self.operate(node, op, old.clone(), by, &types);
        match place {
            Place::Shared(shared) => drop(self.stepped.insert(shared)),
            _ => self.write(place, target, new.clone()),
        }
        (old, new)
    }

    fn operate(&mut self, node: &'a Node, op: &str, a: Form, b: &Form, types: &[Type; 2]) -> Form {
        let strides = [self.stride(&types[0]), self.stride(&types[1])];
        let is_pointer = [types[0].is_pointer(), types[1].is_pointer()];
        match (op, a.as_constant(), b.as_constant()) {
            (",", ..) => b.clone(),
            ("+", ..) if is_pointer[1] => a.times(strides[1]).plus(b),
            ("+", ..) if is_pointer[0] => a.plus(&b.times(strides[0])),
            ("+", ..) => a.plus(b).wrapping(),
            ("-", ..) if is_pointer[1] => {
                self.uses.note_comparison(&a, b, false, &types[0]);
                divided(a.times(Some(1)).plus(&b.times(Some(-1))), strides[0])
            }
            ("-", ..) => a.plus(&b.times(strides[0].map(|it| -it))),
            ("*", by @ Some(_), _) => b.times(by).wrapping(),
            ("*", _, by @ Some(_)) => a.times(by).wrapping(),
            ("*", ..) => a.times(None).plus(&b.times(None)).wrapping(),
            ("<<", _, Some(count @ 0..64)) => a.times(Some(1 << count)).wrapping(),
            ("/", Some(a), Some(b @ 1..)) => Form::number(a / b),
            (">>", Some(a), Some(b @ 0..64)) => Form::number(a >> b),
            (_, _, by) => {
                let atom = Atom::Computed(self.unknown(node.id, node.id));
                let mut limits = Vec::new();
                self.uses.note_decisive(b);
                if a.besides.is_huge {
                    self.uses.note_decisive(&b.clone().wrapping());
                }
                // These keep the low bits, or bring the high ones only a little lower.
                let mut a = if matches!(by, Some(0..0x1_0000)) && (op != ">>" || by < Some(16)) {
                    a
                } else {
                    a.wrapping()
                };
                a.besides.is_quotient |= matches!(op, "/" | ">>") && a.integers().next().is_some();
                if op == "%" {
                    limits.extend(b.integers());
                } else if matches!((op, by), ("/", Some(2)) | (">>", Some(1))) {
                    // A midpoint lies below what its ends do.
                    for (&term, &factor) in &a.terms {
                        let guards = self.state.guards.iter();
                        limits.extend(guards.filter_map(|guard| guard.bound_of(term, factor)));
                    }
                }
                let below = |(limit, scale)| Guard::Below { atom, step: Some(1), limit, scale };
                self.state.guards.extend(limits.into_iter().map(below));
                Form { terms: [(atom, Some(1))].into(), constant: 0, ..a }
            }
        }
    }

    fn place(&mut self, node: &'a Node) -> Place {
        let node = node.bare();
        match (node.kind.kind, node.reference(), &node.inner[..]) {
            (_, Some(named), _) if self.state.variables.contains_key(&named.id) => {
                Place::Variable(named.id)
            }
            (_, Some(named), _) => Place::Shared(Shared::Global(named.name.clone())),
            (Kind::UnaryOperator, _, [pointer]) => Place::Cell(self.value(pointer)),
            (Kind::ArraySubscriptExpr, _, [a, b]) => {
                let types = [self.type_of(a), self.type_of(b)];
                let (a, b) = (self.value(a), self.value(b));
                Place::Cell(self.operate(node, "+", a, &b, &types))
            }
            (Kind::MemberExpr, _, [owner]) => {
                let whole = self.value(owner);
                if node.kind.flag {
                    let ty = self.type_of(owner);
                    let bytes = self.stride(&ty);
                    self.access(&whole, bytes);
                }
                let member = node.kind.referenced_member_decl;
                match member.and_then(|id| self.lowerer.member_id(id).map(Root::Member)) {
                    Some(root) => Place::Shared(Shared::Member(root)),
                    None => Place::Cell(self.computed(node)),
                }
            }
            _ => {
                for part in node.parts() {
                    let value = self.value(part);
                    self.lose(&value);
                }
                let mut address = Form::pointer(Root::Elsewhere);
                address.besides.inside.extend(node.is(Kind::StringLiteral).then_some(Root::Static));
                Place::Cell(address)
            }
        }
    }

    fn address(&mut self, node: &'a Node) -> Form {
        match self.place(node) {
            Place::Cell(pointer) => pointer,
            Place::Shared(Shared::Global(name)) => {
                self.enter_indirectly(&name);
                self.note_address_of(Shared::Global(name), node);
                Form::pointer(Root::Static)
            }
            Place::Shared(member) => {
                self.note_address_of(member, node);
                let mut address = self.computed(node);
                address.besides.inside = self.owners(node);
                address
            }
            Place::Variable(id) => {
                let value = self.read(&Place::Variable(id), node);
                self.detours.addressed.insert(id);
                self.put_aside(node, value);
                self.computed(node)
            }
        }
    }

    fn note_address_of(&mut self, shared: Shared, node: &'a Node) {
        let value = self.read(&Place::Shared(shared.clone()), node);
        self.uses.note_escape(&value);
        if self.type_of(node).is_pointer() {
            // It counts only as far as it holds what the entry is given.
            let mut held = value.origins();
            held.pointers.retain(|it| matches!(it, Root::Parameter(_)));
            self.lose(&Form {
                besides: Besides { pointers: held.pointers, ..Besides::default() },
                ..Form::default()
            });
            self.detours.addressed_memory.insert(shared);
        }
    }

    /// The parameters and the globals that a member is reached from by its name.
    fn owners(&self, member: &'a Node) -> BTreeSet<Root> {
        let mut owner = member.bare();
        while let (Kind::MemberExpr | Kind::ImplicitCastExpr, [inner]) =
            (owner.kind.kind, &owner.inner[..])
        {
            owner = inner.bare();
        }
        let Some(named) = owner.reference() else { return BTreeSet::new() };
        match self.state.variables.get(&named.id) {
            Some(pointer) => pointer.pointers.clone(),
            None => [Root::Static].into(),
        }
    }

    fn read(&mut self, place: &Place, node: &'a Node) -> Form {
        let ty = self.type_of(node);
        let mut value = self.content(place, node, ty.clone());
        let may_be_aside = match place {
            Place::Variable(id) => self.detours.addressed.contains(id),
            Place::Shared(shared) => {
                self.detours.recall(&Holder::Memory(shared.clone()), &mut value);
                value.besides.is_huge |=
                    matches!(shared, Shared::Global(name) if self.starts_huge(name, &ty));
                self.detours.addressed_memory.contains(shared)
            }
            Place::Cell(pointer) => {
                !pointer.pointers.iter().all(|it| matches!(it, Root::Parameter(_)))
            }
        };
        // The walk knows no member of a record that a function declares.
        let is_unknown_member = matches!(place, Place::Cell(_)) && node.bare().is(Kind::MemberExpr);
        if may_be_aside && ty.is_pointer() || is_unknown_member || self.is_in_union(node) {
            self.detours.recall(&Holder::Memory(Shared::Addressed), &mut value);
        }
        value
    }

    fn is_in_union(&mut self, node: &'a Node) -> bool {
        let node = node.bare();
        let Some(owner) = node.inner.first().filter(|_| node.is(Kind::MemberExpr)) else {
            return false;
        };
        let ty = self.type_of(owner);
        let record = if node.kind.flag { ty.element().unwrap_or(Type::Void) } else { ty };
        self.lowerer.record(&record).is_ok_and(|it| it.is_union)
    }

    fn content(&mut self, place: &Place, node: &'a Node, ty: Type) -> Form {
        match place {
            Place::Variable(id) => self.state.variables.get(id).cloned().unwrap_or_default(),
            Place::Shared(shared) => {
                let name = node.bare().reference().map(|it| it.id);
                let name = name.or(node.bare().kind.referenced_member_decl).unwrap_or(node.id);
                let own = self.unknown(name, name);
                let mut value = match shared {
                    &Shared::Member(root) => Form::of(root, &ty),
                    Shared::Global(_) if ty.is_pointer() => Form::pointer(Root::Static),
                    Shared::Global(_) | Shared::Addressed => Form::atom(Atom::Computed(own)),
                };
                if let Some(stored) = self.stored.get(shared) {
                    value.join(stored);
                }
                if ty.is_pointer() && self.stepped.contains(shared) {
                    value.terms.insert(Atom::Counter(own), self.stride(&ty));
                }
                value
            }
            Place::Cell(pointer) => {
                let bytes = self.size_of(&ty);
                self.access(pointer, bytes);
                let mut value = match pointer.pointers.first() {
                    Some(&root) if pointer.terms.is_empty() => {
                        Form::atom(Atom::Cell(root, pointer.constant))
                    }
                    _ => self.computed(node),
                };
                if ty.is_pointer()
                    && pointer.pointers.contains(&Root::Elsewhere)
                    && let Some(stored) = self.stored.get(&Shared::Addressed)
                {
                    value.join(stored);
                }
                Form { read_from: pointer.pointers.clone(), ..value }
            }
        }
    }

    fn write(&mut self, place: Place, node: &'a Node, mut value: Form) {
        match place {
            Place::Variable(id) => drop(self.state.variables.insert(id, value)),
            Place::Shared(shared) => {
                // A member that is set to null is a list's end, and no way to test a parameter.
                value.besides.is_null &= !matches!(shared, Shared::Member(_));
                let holder =
                    if self.is_in_union(node) { Shared::Addressed } else { shared.clone() };
                self.detours.keep(Holder::Memory(holder), &value);
                value.besides = Default::default();
                if value.pointers.iter().any(|it| matches!(it, Root::Member(_))) {
                    self.uses.note_escape(&value);
                }
                let is_pointer = !value.pointers.is_empty();
                value.pointers.retain(|it| matches!(it, Root::Parameter(_)));
                value.terms.retain(|it, _| matches!(it, Atom::Given(Root::Parameter(_))));
                if value.as_constant().is_none() && is_pointer != value.pointers.is_empty() {
                    self.stored.entry(shared).or_default().join(&value);
                }
            }
            Place::Cell(pointer) => {
                let ty = self.type_of(node);
                let bytes = self.size_of(&ty);
                self.access(&pointer, bytes);
                self.put_aside(node, value);
            }
        }
    }

    /// The value comes to lie where only a pointer of no known origin leads.
    fn put_aside(&mut self, node: &'a Node, value: Form) {
        self.lose(&value);
        if !value.pointers.is_empty() {
            self.write(Place::Shared(Shared::Addressed), node, value);
        }
    }

    fn access(&mut self, pointer: &Form, bytes: Factor) {
        self.uses.note_access(pointer, &Form::number(bytes.unwrap_or(1)), &self.state.guards);
    }
}

fn divided(mut form: Form, by: Factor) -> Form {
    let by = by.filter(|&by| by > 0);
    for factor in form.terms.values_mut() {
        *factor = factor.zip(by).filter(|(it, by)| it % by == 0).map(|(it, by)| it / by);
    }
    form.constant /= by.unwrap_or(1);
    form
}
