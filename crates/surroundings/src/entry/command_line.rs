//! What a shell gives a program: its arguments, and standard input.

use crate::context::Surroundings;
use base::numbers::IntType;
use builder::{Building, Lowered, Place, Type, Value};
use module::{
    Arith, Assumption, Compare, Construct, Emitter, Expr, Instruction, MemoryOp, OBJECT, Parameter,
    ParameterShape, Pointer, SiteKind, SourceKind, Step, ValueType, VarId,
};

/// How many command-line arguments an input can have.
const ARGUMENTS: i128 = 8;

impl Surroundings<'_> {
    pub fn command_line(&mut self) -> Lowered<Vec<Value>> {
        let (given, count) = self.out.input(
            "arguments",
            ValueType::Int(IntType::unsigned(30)),
            SourceKind::Parameter,
        );
        let argc = self.argument_count(given)?;
        let word_type = Type::BYTE.pointer();
        let site = self.out.site("argv", SiteKind::Parameter, None);
        let object = self.out.variable("argv", OBJECT);
        let size = i128::from(self.out.pointer_bytes());
        self.out.memory(MemoryOp::Allocate {
            object,
            site,
            bytes: argc.clone().plus(1).exact(Arith::Mul, size),
            zeroed: false,
        });
        self.out.module.site_mut(site).is_borrowed = true;
        let slot = |index: Expr| {
            Place::at(word_type.clone(), Pointer::to(object).plus(index.exact(Arith::Mul, size)))
        };
        let mut words = Vec::new();
        let done = self.out.node();
        for index in 0..=ARGUMENTS {
            let absent = self.out.when(Expr::Const(index).is(Compare::Less, argc.clone()));
            let (length, source) = self.out.input(
                &format!("strlen(argv[{index}])"),
                ValueType::Int(IntType::unsigned(17)),
                SourceKind::Parameter,
            );
            let character = Type::Int(IntType { bits: 8, signed: self.out.dialect.char_signed });
            let (start, word) = self.borrowed_array(
                &format!("argv[{index}]"),
                &character,
                Expr::Var(length).plus(1),
                source,
            )?;
            self.out.store(&Place::at(character, start.plus(length)), Value::of(Type::INT, 0))?;
            self.out.store(&slot(Expr::Const(index)), Value::pointer(word_type.clone(), start))?;
            words.push(word);
            self.out.function()[absent].step = Step::Do(Instruction::Skip, done);
        }
        let within = self.out.when(Expr::Const(ARGUMENTS).is(Compare::Less, given));
        self.out.unmodelled(
            Vec::new(),
            Construct::Arguments.said_as(format!("more than {ARGUMENTS} command-line arguments")),
            true,
        );
        self.out.enter(within);
        self.out.enter(done);
        self.out.store(&slot(argc.clone()), Value::of(Type::INT, 0))?;
        self.out.module.interface.parameters.push(Parameter {
            name: "argv".into(),
            shape: ParameterShape::Arguments { count, words },
        });
        Ok(vec![
            Value::of(Type::INT, argc),
            Value::pointer(word_type.pointer(), Pointer::to(object)),
        ])
    }

    /// A program may be started without even its name, though no replay can do so.
    fn argument_count(&mut self, given: VarId) -> Lowered<Expr> {
        let with_name = Expr::Var(given).plus(1);
        if self.out.assumes(Assumption::ClosedWorld) {
            return Ok(with_name);
        }
        let argc = self.out.variable("argc", IntType::INT);
        self.out.assign(argc, with_name);
        let after = self.out.unusually();
        let has_more = self.out.when(Expr::Var(given).is(Compare::Equal, 0));
        let has_name = self.out.arbitrary(&Type::Int(IntType::BOOL), "a start with `argc` 0", true);
        self.out.assign(argc, has_name.scalar()?);
        self.out.enter(has_more);
        self.out.enter(after);
        Ok(argc.into())
    }

    /// The bytes of standard input.
    pub fn standard_input(&mut self) -> Lowered<Pointer> {
        if let Some(known) = &self.state.standard_input {
            return Ok(known.clone());
        }
        self.in_prologue(|this| {
            let (size, length) = this.length_input("size(stdin)", IntType::I64, 1);
            let (start, parameter) =
                this.borrowed_array("stdin", &Type::BYTE, size.into(), length)?;
            this.out.module.interface.standard_input = Some(parameter);
            Ok(this.state.standard_input.insert(start).clone())
        })
    }
}
