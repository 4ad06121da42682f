//! The call of the entry function, with an input for each of its parameters.

use super::functions::parameters;
use super::names::Linked;
use super::places::Place;
use super::values::Value;
use super::{Lowerer, contains};
use crate::frontend::Error;
use crate::frontend::ast::{Node, Syntax};
use crate::frontend::types::{Length, Lowered, Type, unsupported};
use crate::module::Emitter;
use crate::module::LARGEST_OBJECT;
use crate::module::{
    Arith, Compare, Expr, Field, InputArray, Instruction, Parameter, ParameterShape, SourceId,
    SourceKind, Step, Undefined, ValueType, VarId,
};
use crate::module::{MemoryOp, OBJECT, Pointer, SiteKind, WILD};
use crate::term::IntType;

pub const FUZZER_ENTRY: &str = "LLVMFuzzerTestOneInput";
const FUZZER_INITIALISER: &str = "LLVMFuzzerInitialize";
/// How many command-line arguments an input can have.
const ARGUMENTS: i128 = 8;
const MOST_FIELDS: usize = 4096;

impl<'a> Lowerer<'a> {
    pub(super) fn call_entry(&mut self) -> Result<(), Error> {
        let (entry, is_static) = self.choose_entry()?;
        (self.unit, self.out.function_name) = (entry.unit, entry.node.name().into());
        self.out.span = self.span(entry.node);
        (self.out.module.interface.entry, self.out.module.interface.entry_is_static) =
            (entry.node.name().into(), is_static);
        if let Some(what) = self.symbols.unmodelled.take() {
            self.out.escape_pervasively(&what);
        }
        if let Some(what) = self.symbols.doubts.first() {
            self.out.stop_proofs_if(Expr::Const(1), what);
        }
        self.or_escape(|this| {
            this.require_direct(entry.node.name())?;
            if entry.node.name() == FUZZER_ENTRY {
                this.initialise_fuzzer()?;
            }
            let arguments = this.entry_arguments(entry)?;
            this.call_defined(entry, arguments).map(drop)
        });
        Ok(())
    }

    /// libFuzzer's own command line is not modelled, so the initialiser gets pointers of unknown origin.
    fn initialise_fuzzer(&mut self) -> Lowered<()> {
        let Some(function) = self.linked(FUZZER_INITIALISER).filter(|it| it.defined) else {
            return Ok(());
        };
        self.require_direct(FUZZER_INITIALISER)?;
        self.out.module.interface.initialiser = Some(FUZZER_INITIALISER.into());
        let unknown = Value::pointer(Type::Void.pointer(), Pointer::to(WILD));
        self.call_defined(function, vec![unknown; 2]).map(drop)
    }

    fn choose_entry(&self) -> Result<(Linked<'a>, bool), Error> {
        let mut functions = Vec::new();
        for (unit, (_, index)) in self.units.iter().enumerate() {
            functions.extend(
                index.values.values().filter(|declared| declared.node.body().is_some()).map(
                    |declared| {
                        (Linked { unit, node: declared.node, defined: true }, declared.is_static)
                    },
                ),
            );
        }
        functions.sort_by_key(|(function, is_static)| {
            (*is_static, function.unit, function.node.kind.loc.offset)
        });
        let named = |name: &str| {
            functions.iter().find(|(function, _)| function.node.name() == name).copied()
        };
        let is_candidate = |(function, is_static): &&(Linked, bool)| {
            !is_static
                && !function.node.kind.loc.included
                && !super::targets::ERROR_FUNCTIONS.contains(&function.node.name())
        };
        let candidates: Vec<_> = functions.iter().filter(is_candidate).collect();
        let names: Vec<_> =
            candidates.iter().take(12).map(|(function, _)| function.node.name()).collect();
        let hint = if names.is_empty() {
            "it defines no external function".into()
        } else {
            format!("choose with --entry among {}", names.join(", "))
        };
        match (&self.options.entry, &candidates[..]) {
            (Some(name), _) => named(name).ok_or_else(|| {
                Error::Usage(format!("the program defines no function `{name}`; {hint}"))
            }),
            (None, only) => named("main")
                .or(named(FUZZER_ENTRY))
                .or((only.len() == 1).then(|| *only[0]))
                .ok_or_else(|| Error::Usage(format!("the program has no `main`; {hint}"))),
        }
    }

    fn entry_arguments(&mut self, entry: Linked<'a>) -> Lowered<Vec<Value>> {
        let (types, declared): (_, Vec<&Node>) =
            (self.parameter_types(entry)?, parameters(entry.node).collect());
        let is_used = |parameter: &&Node| {
            contains(entry.node, |part| {
                part.reference().is_some_and(|named| named.id == parameter.id)
            })
        };
        match (entry.node.name(), &types[..]) {
            ("main", [_, ..]) if !declared.iter().any(is_used) => {
                Ok(types.iter().map(|_| Value::of(Type::INT, 0)).collect())
            }
            ("main", [Type::Int(_), Type::Pointer(..)]) => self.command_line(),
            ("main", [_, ..]) => unsupported("these parameters of `main`"),
            (FUZZER_ENTRY, [Type::Pointer(..), Type::Int(_)]) => {
                let (size, length) = self.length_input(declared[1].name());
                let (data, parameter) =
                    self.input_array(declared[0].name(), &Type::BYTE, size.into(), Some(length))?;
                self.out.module.interface.parameters = vec![
                    parameter,
                    Parameter {
                        name: declared[1].name().into(),
                        shape: ParameterShape::Scalar(length),
                    },
                ];
                Ok(vec![
                    Value::pointer(Type::Void.pointer(), data),
                    Value::of(self.word(false), size),
                ])
            }
            _ => declared
                .iter()
                .zip(&types)
                .map(|(parameter, ty)| self.entry_argument(parameter.name(), ty))
                .collect(),
        }
    }

    fn entry_argument(&mut self, name: &str, ty: &Type) -> Lowered<Value> {
        let (value, shape) = match (ty.scalar(), ty.element()) {
            (Some(scalar), _) => {
                let (value, source) = self.out.input(name, scalar, SourceKind::Parameter);
                (Value::of(ty.clone(), value), ParameterShape::Scalar(source))
            }
            (_, Ok(element)) if !matches!(element, Type::Function(_)) => {
                let (pointer, shape, what) = match self.link_of(&element) {
                    Some(link) => self
                        .input_list(name, &element, link)
                        .map(|(head, shape)| (head, shape, "list"))?,
                    None => self
                        .input_array(name, element.innermost(), Expr::Const(LARGEST_OBJECT), None)
                        .map(|(start, parameter)| (start, parameter.shape, "array"))?,
                };
                self.out.note_assumption(format!("{name} points to its own {what}"));
                if let ParameterShape::Array(InputArray { object, element_bytes, .. }) = shape {
                    // A pointer to a struct is taken to lead to one, and any other to no known amount.
                    let is_struct = matches!(element, Type::Record(_));
                    let certain = if is_struct { element_bytes } else { 0 };
                    self.out.module.sites[object as usize - 1].certain_bytes = Some(certain);
                    if is_struct && self.out.checks(Undefined::Bounds) {
                        self.out.note_assumption(format!("{name} points to at least one struct"));
                    }
                }
                (Value::pointer(ty.clone(), pointer), shape)
            }
            _ if ty.is_aggregate() => {
                let bytes = self.size_of(ty)?;
                let (start, parameter) = self.input_array(name, ty, bytes, None)?;
                self.out.unmodelled(Vec::new(), &format!("the struct parameter `{name}`"), true);
                (Value::pointer(ty.clone(), start), parameter.shape)
            }
            _ => (
                self.arbitrary(ty, &format!("the parameter `{name}`"), false),
                ParameterShape::Opaque,
            ),
        };
        self.out.module.interface.parameters.push(Parameter { name: name.into(), shape });
        Ok(value)
    }

    /// The length of an object that exists, so it is not larger than any can be.
    fn length_input(&mut self, name: &str) -> (VarId, SourceId) {
        self.out.input(
            name,
            ValueType::Int(IntType::unsigned(if self.options.pointer_bytes() == 4 {
                31
            } else {
                60
            })),
            SourceKind::Parameter,
        )
    }

    /// The numbers within a place, in order.
    fn numbers(&mut self, place: Place, found: &mut Vec<Place>) -> Lowered<()> {
        match &place.ty {
            _ if found.len() > MOST_FIELDS => {
                return unsupported("a parameter with so many fields");
            }
            &Type::Array(ref element, Length::Fixed(count)) => {
                let size = i128::from(self.fixed_size(element)?);
                (0..i128::from(count)).try_for_each(|index| {
                    self.numbers(place.element(element, index, size)?, found)
                })?;
            }
            Type::Record(_) => {
                for member in &self.record(&place.ty)?.fields {
                    let bytes = member.bits.map_or(0, |(first, width)| (first + width).div_ceil(8));
                    (0..bytes).try_for_each(|byte| {
                        place
                            .member(member)?
                            .part(Type::BYTE, i128::from(byte))
                            .map(|byte| found.push(byte))
                    })?;
                    if member.bits.is_none() {
                        self.numbers(place.member(member)?, found)?;
                    }
                }
            }
            ty => found.extend(ty.scalar().is_some().then_some(place.clone())),
        }
        Ok(())
    }

    fn input_array(
        &mut self,
        name: &str,
        element: &Type,
        bytes: Expr,
        length: Option<SourceId>,
    ) -> Lowered<(Pointer, Parameter)> {
        let element =
            if self.fixed_size(element).is_ok_and(|size| size > 0) && *element != Type::Void {
                element
            } else {
                &Type::BYTE
            };
        let element_bytes = self.fixed_size(element)?;
        let (site, object) = (
            self.out.site(name, SiteKind::Parameter, Some(element_bytes)),
            self.out.variable(name, OBJECT),
        );
        // Those with a length are the fuzzer's data, the words of `argv`, and standard input.
        self.out.module.sites[site - 1].is_borrowed = length.is_some();
        self.out.memory(MemoryOp::Allocate { object, site, bytes, zeroed: false });
        let (start, mut numbers, mut fields) = (Pointer::to(site as i128), Vec::new(), Vec::new());
        self.numbers(Place::at(element.clone(), start.clone()), &mut numbers)?;
        for place in numbers {
            let (Some(offset), Some(ty)) = (place.address()?.offset.constant(), place.ty.scalar())
            else {
                continue;
            };
            self.out.memory(MemoryOp::Shape(place.access()?, element_bytes));
            fields.push(Field { label: place.label().into(), offset: offset as u64, ty });
        }
        Ok((
            start,
            Parameter {
                name: name.into(),
                shape: ParameterShape::Array(InputArray {
                    object: site as i64,
                    element_bytes,
                    fields,
                    length,
                }),
            },
        ))
    }

    /// The offset of the one pointer by which a struct refers to its own type.
    fn link_of(&mut self, node: &Type) -> Option<u64> {
        let record = self.record(node).ok().filter(|record| !record.is_union)?;
        record
            .fields
            .iter()
            .find(|member| matches!(&member.ty, Type::Pointer(to, _) if **to == *node))
            .map(|member| member.offset)
    }

    /// Builds the list from its tail. Other pointers in a node are null, or of unknown origin.
    fn input_list(
        &mut self,
        name: &str,
        node: &Type,
        link: u64,
    ) -> Lowered<(Pointer, ParameterShape)> {
        let (count, length) = self.out.input(
            &format!("length({name})"),
            ValueType::Int(IntType::unsigned(31)),
            SourceKind::Parameter,
        );
        let (head, node_bytes) = (self.out.pointer_variables(name), self.fixed_size(node)?);
        let (site, object) =
            (self.out.site(name, SiteKind::Parameter, None), self.out.variable(name, OBJECT));
        self.assign_parts(&head, &Pointer::NULL.parts());
        let counted = self.out.start_count(count.into());
        self.out.memory(MemoryOp::Allocate {
            object,
            site,
            bytes: Expr::Const(node_bytes.into()),
            zeroed: false,
        });
        let (place, mut numbers, mut fields) =
            (Place::at(node.clone(), Pointer::to(object)), Vec::new(), Vec::new());
        self.numbers(place.clone(), &mut numbers)?;
        for number in numbers {
            let (Some(offset), Some(ty)) =
                (number.address()?.offset.constant(), number.ty.scalar())
            else {
                continue;
            };
            let (value, source) =
                self.out.input(&format!("{name}{}", number.label()), ty, SourceKind::Parameter);
            self.store(&number, Value::of(number.ty.clone(), value))?;
            fields.push((offset as u64, source));
        }
        let rest = Value::stored_in(node.clone().pointer(), &head);
        self.store(&place.part(rest.ty.clone(), i128::from(link))?, rest.clone())?;
        self.out.assign(head[0], object);
        self.out.end_count(counted);
        Ok((rest.address()?, ParameterShape::List { length, node_bytes, link, fields }))
    }

    fn command_line(&mut self) -> Lowered<Vec<Value>> {
        let (given, count) = self.out.input(
            "arguments",
            ValueType::Int(IntType::unsigned(30)),
            SourceKind::Parameter,
        );
        let (argc, word_type) = (Expr::Var(given).plus(1), Type::BYTE.pointer());
        let (site, object, size) = (
            self.out.site("argv", SiteKind::Parameter, None),
            self.out.variable("argv", OBJECT),
            i128::from(self.options.pointer_bytes()),
        );
        self.out.memory(MemoryOp::Allocate {
            object,
            site,
            bytes: argc.clone().plus(1).exact(Arith::Mul, size),
            zeroed: false,
        });
        self.out.module.sites[site - 1].is_borrowed = true;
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
            let character = Type::Int(IntType { bits: 8, signed: self.dialect().char_signed });
            let (start, word) = self.input_array(
                &format!("argv[{index}]"),
                &character,
                Expr::Var(length).plus(1),
                Some(source),
            )?;
            self.store(&Place::at(character, start.plus(length)), Value::of(Type::INT, 0))?;
            self.store(&slot(Expr::Const(index)), Value::pointer(word_type.clone(), start))?;
            words.push(word);
            self.out.function()[absent].step = Step::Do(Instruction::Skip, done);
        }
        let within = self.out.when(Expr::Const(ARGUMENTS).is(Compare::Less, given));
        self.out.unmodelled(
            Vec::new(),
            &format!("more than {ARGUMENTS} command-line arguments"),
            true,
        );
        self.out.enter(within);
        self.out.enter(done);
        self.store(&slot(argc.clone()), Value::of(Type::INT, 0))?;
        self.out.module.interface.parameters.push(Parameter {
            name: "argv".into(),
            shape: ParameterShape::Arguments { count, words },
        });
        Ok(vec![
            Value::of(Type::INT, argc),
            Value::pointer(word_type.pointer(), Pointer::to(object)),
        ])
    }

    /// The bytes of standard input.
    pub(super) fn standard_input(&mut self) -> Lowered<Pointer> {
        if let Some(known) = &self.standard_input {
            return Ok(known.clone());
        }
        self.in_prologue(|this| {
            let (size, length) = this.length_input("size(stdin)");
            let (start, parameter) =
                this.input_array("stdin", &Type::BYTE, size.into(), Some(length))?;
            this.out.module.interface.standard_input = Some(parameter);
            Ok(this.standard_input.insert(start).clone())
        })
    }
}
