//! Reads a node of Clang's AST by a closed list of its fields.
//!
//! A newer Clang may add a field that changes what a known kind of node means, as the label of a
//! `break` does. So each field is read, or is skipped for a stated reason, or marks its node as not
//! understood.

use super::ast::{Data, Kind};
use serde::de::{DeserializeSeed, Deserializer, IgnoredAny, MapAccess, Visitor};
use std::collections::BTreeMap;

/// The part of [`Data`] that a field fills.
enum Slot {
    Kind,
    Location,
    Range,
    /// Older Clangs name an atomic operation only by where it is spelt.
    SpeltRange,
    Name,
    MangledName,
    Type,
    Opcode,
    Value,
    Reference,
    Member,
    OtherType,
    ArrayFiller,
    Initialiser,
    Flag,
    Implicit,
    FloatOptions,
    Skipped,
    Unknown(Box<str>),
}

fn slot(kind: Kind, field: &str) -> Slot {
    use Kind::*;
    match (kind, field) {
        (_, "kind") => Slot::Kind,
        (_, "loc") => Slot::Location,
        (AtomicExpr, "range") => Slot::SpeltRange,
        (_, "range") => Slot::Range,
        (_, "name") => Slot::Name,
        (_, "type") => Slot::Type,
        (_, "isImplicit") => Slot::Implicit,
        (_, "fpoptions") => Slot::FloatOptions,
        (FunctionDecl | VarDecl | ParmVarDecl, "mangledName") => Slot::MangledName,
        (BinaryOperator | CompoundAssignOperator | UnaryOperator, "opcode")
        | (ImplicitCastExpr | CStyleCastExpr, "castKind")
        | (FunctionDecl | VarDecl | ParmVarDecl, "storageClass")
        | (RecordDecl, "tagUsed") => Slot::Opcode,
        (
            IntegerLiteral | CharacterLiteral | FloatingLiteral | StringLiteral
            | CXXBoolLiteralExpr | ConstantExpr,
            "value",
        ) => Slot::Value,
        (DeclRefExpr, "referencedDecl")
        | (InitListExpr, "field")
        | (ElaboratedType, "ownedTagDecl")
        | (RecordType | EnumType, "decl") => Slot::Reference,
        (MemberExpr, "referencedMemberDecl")
        | (LabelStmt, "declId")
        | (AddrLabelExpr, "labelDeclId")
        | (GotoStmt, "targetLabelDeclId") => Slot::Member,
        (UnaryExprOrTypeTraitExpr, "argType")
        | (CompoundAssignOperator, "computeResultType")
        | (EnumDecl, "fixedUnderlyingType") => Slot::OtherType,
        (InitListExpr, "array_filler") => Slot::ArrayFiller,
        (VarDecl, "init") => Slot::Initialiser,
        (MemberExpr, "isArrow")
        | (UnaryOperator, "isPostfix")
        | (FieldDecl, "isBitfield")
        | (FunctionDecl, "inline")
        | (RecordDecl, "completeDefinition")
        | (Absent, "selected") => Slot::Flag,
        _ if says_nothing_new(kind, field) => Slot::Skipped,
        _ => Slot::Unknown(field.into()),
    }
}

fn says_nothing_new(kind: Kind, field: &str) -> bool {
    use Kind::*;
    match (kind, field) {
        // Clang's own bookkeeping.
        (
            _,
            "isUsed" | "isReferenced" | "previousDecl" | "parentDeclContextId" | "valueCategory",
        )
        | (DeclRefExpr | MemberExpr, "nonOdrUseReason")
        | (ImplicitCastExpr, "isPartOfExplicitCast")
        | (UnaryOperator, "canOverflow")
        | (LabelStmt, "sideEntry")
        | (MaterializeTemporaryExpr, "storageDuration" | "boundToLValueRef") => true,
        // The children or the type say the same.
        (IfStmt, "hasElse")
        | (CaseStmt, "isGNURange")
        | (CompoundAssignOperator, "computeLHSType")
        | (FunctionDecl, "variadic")
        | (VarDecl, "constexpr")
        | (Absent, "associationKind") => true,
        // There is one thread, and no program can tell where a result is built.
        (VarDecl, "tls" | "nrvo") => true,
        // An attribute is judged by its name, a type by its text, and a comment not at all.
        _ => ["Attr", "Type", "Comment"].iter().any(|end| kind.as_str().ends_with(end)),
    }
}

/// Names the next field of a node of this kind.
struct FieldOf(Kind);

impl<'de> DeserializeSeed<'de> for FieldOf {
    type Value = Slot;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Slot, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for FieldOf {
    type Value = Slot;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("the name of a field")
    }

    fn visit_str<E>(self, field: &str) -> Result<Slot, E> {
        Ok(slot(self.0, field))
    }
}

struct Fields;

impl<'de> Visitor<'de> for Fields {
    type Value = Data;

    fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str("a node")
    }

    fn visit_map<M: MapAccess<'de>>(self, mut map: M) -> Result<Data, M::Error> {
        let mut data = Data::default();
        while let Some(slot) = map.next_key_seed(FieldOf(data.kind))? {
            match slot {
                Slot::Kind => data.kind = map.next_value()?,
                Slot::Location => data.loc = map.next_value()?,
                Slot::Range => data.range = map.next_value()?,
                Slot::SpeltRange => {
                    let range: clang_ast::SourceRange = map.next_value()?;
                    let spelt = range.begin.spelling_loc.as_ref();
                    data.value = spelt
                        .map(|at| Box::new(serde_json::json!([&*at.file, at.offset, at.tok_len])));
                    data.range = range.into();
                }
                Slot::Name => data.name = map.next_value()?,
                Slot::MangledName => data.mangled_name = map.next_value()?,
                Slot::Type => data.ty = map.next_value()?,
                Slot::Opcode => data.opcode = map.next_value()?,
                Slot::Value => data.value = map.next_value()?,
                Slot::Reference => data.referenced_decl = map.next_value()?,
                Slot::Member => data.referenced_member_decl = map.next_value()?,
                Slot::OtherType => data.arg_type = map.next_value()?,
                Slot::ArrayFiller => data.array_filler = map.next_value()?,
                Slot::Initialiser => data.init = map.next_value()?,
                Slot::Flag => data.flag = map.next_value()?,
                Slot::Implicit => data.is_implicit = map.next_value()?,
                Slot::FloatOptions => {
                    // Some Clangs state the method on x87. Where it widens, the tree has the casts.
                    let options: BTreeMap<String, IgnoredAny> = map.next_value()?;
                    if options.keys().any(|option| option != "FPEvalMethod") {
                        data.unknown_field = Some("fpoptions".into());
                    }
                }
                Slot::Skipped => drop(map.next_value::<IgnoredAny>()?),
                Slot::Unknown(field) => {
                    map.next_value::<IgnoredAny>()?;
                    data.unknown_field = Some(field);
                }
            }
        }
        Ok(data)
    }
}

impl<'de> serde::Deserialize<'de> for Data {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Fields)
    }
}

#[cfg(test)]
mod tests {
    use crate::ast::Node;

    fn unknown_field(fields: &str) -> Option<Box<str>> {
        let node: Node = serde_json::from_str(&format!(r#"{{"id": "0x1", {fields}}}"#)).unwrap();
        node.kind.unknown_field
    }

    #[test]
    fn a_field_is_known_only_for_its_own_kinds() {
        let label = r#""targetLabelDeclId": "0x2""#;
        assert_eq!(unknown_field(&format!(r#""kind": "GotoStmt", {label}"#)), None);
        let found = unknown_field(&format!(r#""kind": "BreakStmt", {label}"#));
        assert_eq!(found.as_deref(), Some("targetLabelDeclId"));
    }

    #[test]
    fn of_the_floating_point_options_only_the_method_is_known() {
        let block = |options| format!(r#""kind": "CompoundStmt", "fpoptions": {{{options}}}"#);
        assert_eq!(unknown_field(&block(r#""FPEvalMethod": 2"#)), None);
        let found = unknown_field(&block(r#""FPEvalMethod": 2, "ConstRoundingMode": 0"#));
        assert_eq!(found.as_deref(), Some("fpoptions"));
    }

    #[test]
    fn a_field_of_a_future_clang_marks_its_node() {
        let found = unknown_field(r#""kind": "IfStmt", "hasElse": true, "isBackwards": true"#);
        assert_eq!(found.as_deref(), Some("isBackwards"));
    }
}
