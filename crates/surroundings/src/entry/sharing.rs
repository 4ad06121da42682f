//! Lets the pointer parameters that the code compares lead to one array, and those that it tests be null.

use crate::context::Surroundings;
use crate::evidence::Root;
use base::numbers::IntType;
use builder::{Lowered, Type, Value};
use module::{
    Arith, ArrayForm, Compare, Effect, Emitter, Expr, InputArray, MemoryOp, OBJECT, ParameterShape,
    Pointer, Sharing, SiteId, SiteKind, SourceId, SourceKind, ValueType, VarId,
};
use std::collections::BTreeSet;

/// A pointer parameter that has an array.
pub struct OwnArray {
    pub place: usize,
    /// `None` where its length is not known.
    pub bytes: Option<Expr>,
    pub may_be_null: bool,
}

impl Surroundings<'_> {
    /// Replaces each argument that need not lead to its own array.
    pub fn redirect(&mut self, arrays: &[OwnArray], arguments: &mut [Value]) -> Lowered<()> {
        let mut taken = Vec::new();
        for own in arrays {
            let group = self.compared_with(own.place);
            let others: Vec<_> = arrays
                .iter()
                .filter(|it| it.place != own.place && group.contains(&Root::Parameter(it.place)))
                .collect();
            let may_be_static = group.contains(&Root::Static);
            if others.is_empty() && !own.may_be_null && !may_be_static {
                continue;
            }
            let name = self.out.module.interface.parameters[own.place].name.clone();
            let pointer = self.out.pointer_variables(&name);
            self.out.assign_parts(&pointer, &arguments[own.place].address()?.parts());
            for other in others {
                taken.extend(self.share(own, other, pointer).map(|it| (it, other.place)));
            }
            if own.may_be_null {
                self.array_at(own.place).is_null = Some(self.null_input(&name, &pointer));
            }
            if may_be_static {
                let after = self.out.unusually();
                let what = format!("the parameter `{name}`, which may point to a global variable");
                self.out.unmodelled(pointer.to_vec(), &what, false);
                self.out.enter(after);
            }
            let ty = arguments[own.place].ty.clone();
            arguments[own.place] = Value::pointer(ty, Pointer::held_in(pointer));
        }
        // An array that is shared stays its owner's, so that a report can name it.
        for (is_shared, owner) in taken {
            let object = i128::from(self.array_at(owner).object);
            let after = self.out.when(is_shared.into());
            self.out.assume(arguments[owner].address()?.object.is(Compare::Equal, object));
            self.out.enter(after);
        }
        for own in arrays {
            let uses = self.state.shapes.uses.of(Some(Root::Parameter(own.place)));
            let is_other = |it: &&OwnArray| {
                it.place != own.place && uses.compared.contains(&Root::Parameter(it.place))
            };
            let others = arrays.iter().filter(is_other).filter(|_| uses.is_compared_by_offset);
            for other in others.collect::<Vec<_>>() {
                self.allow_overlap([own, other], arguments)?;
            }
        }
        Ok(())
    }

    /// Two arrays may also overlap in part, and at any byte. Only proofs go through that.
    fn allow_overlap(&mut self, pair: [&OwnArray; 2], arguments: &mut [Value]) -> Lowered<()> {
        const WHAT: &str = "two arrays of the entry that overlap in part";
        let (Some(first), Some(second)) = (pair[0].bytes.clone(), pair[1].bytes.clone()) else {
            return Ok(());
        };
        if pair.iter().any(|it| self.array_at(it.place).form == ArrayForm::String) {
            return Ok(());
        }
        let mut pointers = Vec::new();
        for own in pair {
            let pointer = self.out.pointer_variables("tmp");
            self.out.assign_parts(&pointer, &arguments[own.place].address()?.parts());
            arguments[own.place] =
                Value::pointer(arguments[own.place].ty.clone(), Pointer::held_in(pointer));
            pointers.push(pointer);
        }
        let after = self.out.perhaps_unusually(WHAT)?;
        let any = Type::Int(IntType::unsigned(self.length_bits(1)));
        let distance = self.out.arbitrary(&any, WHAT, true).scalar()?;
        let bytes = self.out.arbitrary(&any, WHAT, true).scalar()?;
        self.out.assume(first.is(Compare::AtMost, bytes.clone()));
        self.out.assume(distance.clone().plus(second).is(Compare::AtMost, bytes.clone()));
        let site = self.out.site(WHAT, SiteKind::Parameter, Some(1));
        self.out.module.site_mut(site).is_borrowed = true;
        let object = self.out.variable("tmp", OBJECT);
        self.out.memory(MemoryOp::Allocate { object, site, bytes, zeroed: true });
        self.out.effect(Effect::Write, object, WHAT);
        self.out.assign_parts(&pointers[0], &Pointer::to(object).parts());
        self.out.assign_parts(&pointers[1], &Pointer::to(object).plus(distance).parts());
        self.out.enter(after);
        Ok(())
    }

    /// The pointers that a chain of comparisons between parameters links to this one.
    fn compared_with(&self, place: usize) -> BTreeSet<Root> {
        let mut group = BTreeSet::new();
        let mut pending = vec![Root::Parameter(place)];
        while let Some(root) = pending.pop() {
            if group.insert(root) && matches!(root, Root::Parameter(_)) {
                pending.extend(&self.state.shapes.uses.of(Some(root)).compared);
            }
        }
        group
    }

    /// Adds the choice that `pointer` leads into the other's array, if that can have its shape.
    fn share(&mut self, own: &OwnArray, other: &OwnArray, pointer: [VarId; 2]) -> Option<VarId> {
        let InputArray { object: own_object, form, element_bytes: own_unit, .. } =
            *self.array_at(own.place);
        let InputArray { object, element_bytes, form: other_form, .. } =
            *self.array_at(other.place);
        let is_string = form == ArrayForm::String;
        if own.bytes.is_some() && other.bytes.is_none() || is_string && other_form != form {
            return None;
        }
        let [name, other_name] =
            [own, other].map(|it| self.out.module.interface.parameters[it.place].name.clone());
        let (is_shared, source) = self.flag(&format!("{name} points into {other_name}"));
        let uses = self.state.shapes.uses.of(Some(Root::Parameter(own.place)));
        let distance = uses.is_compared_by_offset.then(|| {
            self.length_input(&format!("{name} - {other_name}"), IntType::I64, element_bytes)
        });
        let mut offset = distance.map_or(Expr::Const(0), |(elements, _)| {
            Expr::Var(elements).exact(Arith::Mul, i128::from(element_bytes))
        });
        if distance.is_some() && own_unit < element_bytes {
            offset = offset.plus(self.place_within_element(element_bytes));
        }
        let after = self.out.when(is_shared.into());
        if let Some(room) = &other.bytes {
            let certain = self.out.module.site(SiteId::of(own_object)).certain_bytes.unwrap_or(0);
            let needed = match &own.bytes {
                _ if is_string => Expr::Const(element_bytes.into()),
                Some(bytes) => bytes.clone(),
                None => Expr::Const(certain.into()),
            };
            self.out.assume(offset.clone().plus(needed).is(Compare::AtMost, room.clone()));
        }
        self.out.assign_parts(&pointer, &Pointer::to(i128::from(object)).plus(offset).parts());
        self.out.enter(after);
        let elements = distance.map(|(_, source)| source);
        self.array_at(own.place).sharings.push(Sharing { source, owner: other.place, elements });
        Some(is_shared)
    }

    /// A pointer to something smaller may lead into an element. A run takes its start.
    fn place_within_element(&mut self, element_bytes: u64) -> Expr {
        let place = self.out.variable("tmp", IntType::unsigned(32));
        self.out.assign(place, 0);
        let after = self.out.unusually();
        self.out.unmodelled(
            vec![place],
            "a parameter that points into an element of another",
            true,
        );
        self.out.assume(Expr::Var(place).is(Compare::Less, i128::from(element_bytes)));
        self.out.enter(after);
        place.into()
    }

    /// Adds the choice that the pointer is null.
    pub fn null_input(&mut self, name: &str, pointer: &[VarId]) -> SourceId {
        let (is_null, source) = self.flag(&format!("{name} is null"));
        let after = self.out.when(is_null.into());
        self.out.assign_parts(pointer, &Pointer::NULL.parts());
        self.out.enter(after);
        source
    }

    fn flag(&mut self, name: &str) -> (VarId, SourceId) {
        self.out.input(name, ValueType::Int(IntType::BOOL), SourceKind::Parameter)
    }

    fn array_at(&mut self, place: usize) -> &mut InputArray {
        match &mut self.out.module.interface.parameters[place].shape {
            ParameterShape::Array(array) => array,
            _ => unreachable!("only a parameter with an array is redirected"),
        }
    }
}
