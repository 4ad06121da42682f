//! What some code mentions, whether or not it is lowered.

use crate::ast::{Id, Kind, Node, Syntax, TypeName};
use crate::lower::lowerer::Lowerer;
use crate::lower::nodes::evaluates_effect;
use crate::lower::state::symbols::Static;
use crate::type_effects::names_in_lengths;
use rustc_hash::FxHashSet;
use surroundings::Mentions;

impl<'a> Lowerer<'a> {
    pub fn find_mentions(&mut self, code: &'a Node) -> Mentions {
        let mut found = Mentions::default();
        let mut in_effects = FxHashSet::default();
        self.gather(code, false, &mut found);
        code.visit(&mut |part| {
            for name in names_in_lengths(part) {
                in_effects.extend(evaluates_effect(part).then_some(name));
                self.note_mention(name, None, !evaluates_effect(part), &mut found);
            }
            if let Some(Ok(name)) = self.attribute_argument(self.unit, part, Kind::CleanupAttr) {
                self.note_mention(name, None, true, &mut found);
            }
            true
        });
        // A length has only the names of what it writes, which may be the code's own variables.
        code.visit(&mut |part| {
            if in_effects.contains(part.name()) {
                found.changed.extend(self.site_of_static(&Static::Defined((self.unit, part.id))));
            }
            !in_effects.is_empty()
        });
        found
    }

    /// `is_read` says that the value of `node`, or of a part of it, is all that is used.
    fn gather(&mut self, node: &'a Node, is_read: bool, found: &mut Mentions) {
        match (node.kind.kind, node.reference()) {
            (Kind::DeclRefExpr, Some(named)) => {
                self.note_mention(&named.name, Some(named.id), is_read, found)
            }
            (Kind::MemberExpr, _) => found.members.extend([node.name().into()]),
            (Kind::CompoundLiteralExpr, _) => {
                found.changed.extend(self.site_of_static(&Static::Defined((self.unit, node.id))))
            }
            (Kind::CallExpr, _) => found.calls_through_pointers |= is_call_through_pointer(node),
            _ => {}
        }
        let is_volatile = |ty: &TypeName| ty.is_qualified("volatile") || ty.is_qualified("_Atomic");
        found.touches_volatile |=
            !node.is(Kind::VarDecl) && node.kind.ty.as_deref().is_some_and(is_volatile);
        let passes_on = match node.kind.kind {
            Kind::ParenExpr | Kind::ArraySubscriptExpr => true,
            Kind::MemberExpr => !node.kind.flag,
            _ => node.opcode() == "ArrayToPointerDecay",
        };
        let is_measured = node.is(Kind::UnaryExprOrTypeTraitExpr);
        let is_read = node.opcode() == "LValueToRValue" || is_measured || is_read && passes_on;
        for part in node.inner.iter().chain(&node.kind.array_filler) {
            self.gather(part, is_read, found);
        }
    }

    /// A local may bear a global's name, which only makes this say too much.
    fn note_mention(
        &mut self,
        name: &str,
        declaration: Option<Id>,
        is_only_read: bool,
        found: &mut Mentions,
    ) {
        let global = self.linked(name);
        let meant = global.into_iter().chain(self.loaded_model(name));
        let keys =
            meant.map(|it| (it.unit, it.node.id)).chain(declaration.map(|id| (self.unit, id)));
        let sites = if is_only_read { &mut found.read } else { &mut found.changed };
        sites.extend(keys.filter_map(|key| self.site_of_static(&Static::Defined(key))));
        found.symbols.extend(global.map(|it| self.symbol_of(it)));
    }
}

fn is_call_through_pointer(call: &Node) -> bool {
    let callee = call.inner.first().map(Syntax::uncast).and_then(Syntax::reference);
    callee.is_none_or(|named| named.kind != Kind::FunctionDecl)
}
