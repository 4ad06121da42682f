//! The kinds of AST node that lowering tells apart. Any other kind, of any Clang, keeps its name.

use serde::{Deserialize, Deserializer};

macro_rules! kinds {
    ($($name:ident),* $(,)?) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub enum Kind {
            /// A placeholder for a part that is left out.
            #[default]
            Absent,
            $($name,)*
            Other(&'static str),
        }

        impl Kind {
            pub fn as_str(self) -> &'static str {
                match self {
                    Self::Absent => "",
                    $(Self::$name => stringify!($name),)*
                    Self::Other(name) => name,
                }
            }

            fn named(name: &str) -> Self {
                match name {
                    "" | "null" => Self::Absent,
                    $(stringify!($name) => Self::$name,)*
                    _ => Self::Other(interned(name)),
                }
            }
        }
    };
}

kinds! {
    AddrLabelExpr, AliasAttr, AlignedAttr, ArraySubscriptExpr, AsmLabelAttr, AtomicExpr, AttributedStmt,
    BinaryConditionalOperator, BinaryOperator, BreakStmt, BuiltinAttr, C11NoReturnAttr, CStyleCastExpr,
    CXX11NoReturnAttr, CXXBoolLiteralExpr, CXXNullPtrLiteralExpr, CallExpr, CaseStmt,
    CharacterLiteral, ChooseExpr, CleanupAttr, CompoundAssignOperator, CompoundLiteralExpr,
    CompoundStmt, ConditionalOperator, ConstAttr, ConstantExpr, ConstructorAttr, ContinueStmt, DeclRefExpr,
    DeclStmt, DefaultStmt, DestructorAttr, DoStmt, ElaboratedType, EmptyDecl, EnumConstantDecl,
    EnumDecl, EnumType, ExprWithCleanups, FieldDecl, FileScopeAsmDecl, FloatingLiteral, ForStmt,
    FullComment, FunctionDecl, GCCAsmStmt, GNUInlineAttr, GenericSelectionExpr, GotoStmt, IFuncAttr,
    IfStmt, ImaginaryLiteral, ImplicitCastExpr, ImplicitValueInitExpr, IndirectFieldDecl, IndirectGotoStmt, InitListExpr,
    IntegerLiteral, LabelDecl, LabelStmt, MSStructAttr, MaterializeTemporaryExpr,
    MaxFieldAlignmentAttr, MemberExpr, ModeAttr, NoDebugAttr, NoReturnAttr, NonNullAttr, NullStmt,
    OpaqueValueExpr, OverloadableAttr, PackedAttr, ParenExpr, ParmVarDecl, PredefinedExpr,
    PureAttr, RecordDecl, RecordType, ReturnStmt, ReturnsNonNullAttr, ReturnsTwiceAttr, SectionAttr,
    StaticAssertDecl, StmtExpr, StringLiteral, SwitchStmt, TranslationUnitDecl, TypedefDecl,
    UnaryExprOrTypeTraitExpr, UnaryOperator, UsedAttr, VAArgExpr, ShuffleVectorExpr, ConvertVectorExpr, VarDecl, WeakAttr, WeakRefAttr, WhileStmt,
}

impl Kind {
    pub fn is_attribute(self) -> bool {
        self.as_str().ends_with("Attr")
    }
}

fn interned(name: &str) -> &'static str {
    thread_local!(static NAMES: std::cell::RefCell<rustc_hash::FxHashSet<&'static str>> = Default::default());
    NAMES.with_borrow_mut(|names| {
        names.get(name).copied().unwrap_or_else(|| {
            let kept: &'static str = String::leak(name.into());
            names.insert(kept);
            kept
        })
    })
}

impl std::fmt::Display for Kind {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(self.as_str())
    }
}

impl<'de> Deserialize<'de> for Kind {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Name;
        impl serde::de::Visitor<'_> for Name {
            type Value = Kind;
            fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
                f.write_str("the kind of a node")
            }

            fn visit_str<E>(self, name: &str) -> Result<Kind, E> {
                Ok(Kind::named(name))
            }
        }
        deserializer.deserialize_identifier(Name)
    }
}
