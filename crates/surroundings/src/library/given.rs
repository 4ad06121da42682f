//! What the library gives from outside, and the other functions that are built in for the models.

use crate::call::Call;
use crate::context::Surroundings;
use base::numbers::{Float, IntType};
use builder::{Lowered, Place, Type, Value, unsupported};
use module::{
    Compare, Emitter, Expr, Instruction, MemoryOp, OBJECT, Pointer, SiteId, SiteKind, SourceKind,
    Step, Stub, StubBehaviour, ValueType, VarId,
};

impl Surroundings<'_> {
    pub fn built_in_for_models(&mut self, call: &Call) -> Lowered<Option<Value>> {
        let text = || call.text(0).unwrap_or_default();
        Ok(Some(match call.name.as_str() {
            "__farreach_is_run" => {
                let result = self.out.variable("tmp", IntType::BOOL);
                self.out.emit(Instruction::IsRun { to: result });
                Value::of(Type::INT, result)
            }
            "__farreach_not_modelled" => {
                let results = self.out.function().results.clone();
                self.out.escape_or_guess(results, text(), false);
                self.out.finish(Step::Return);
                Value::VOID
            }
            "__farreach_own_memory" => {
                let bytes = self.size_argument(call, 0)?;
                self.new_object(call, "library", SiteKind::Library, bytes)
            }
            "__farreach_own_pages" | "__farreach_constant_pages" => {
                let bytes = self.size_argument(call, 0)?;
                let site = SiteId::new(self.out.module.sites.len() + 1);
                let pages = self.new_object(call, "a mapping", SiteKind::Library, bytes);
                self.out.module.site_mut(site).alignment = 4096;
                self.out.module.site_mut(site).is_declared_constant =
                    call.name.contains("constant");
                pages
            }
            "__farreach_initialise" => {
                let place = Place::at(Type::BYTE, call.argument(0)?.address()?);
                let parts = vec![call.argument(1)?.scalar()?];
                self.out.memory(MemoryOp::Store {
                    access: place.access()?,
                    parts,
                    initialises: true,
                });
                Value::VOID
            }
            "__farreach_release" => {
                let pointer = call.argument(0)?.address()?;
                self.out.memory(MemoryOp::Release { pointer, is_free: false });
                Value::VOID
            }
            "__farreach_aligned_malloc" => {
                let Some(alignment) = call.argument(1)?.scalar()?.constant() else {
                    return unsupported("this alignment");
                };
                let bytes = self.size_argument(call, 0)?;
                let site = SiteId::new(self.out.module.sites.len() + 1);
                let block = self.allocate(call, SiteKind::Heap, bytes, false)?;
                self.out.module.site_mut(site).alignment = alignment as u64;
                block
            }
            "__farreach_stream" => {
                self.new_object(call, "stream", SiteKind::Stream, Expr::Const(1))
            }
            "__farreach_given" => {
                let Some(bits) = call.argument(1)?.scalar()?.constant() else {
                    return unsupported("an input's width");
                };
                let ty = ValueType::Int(IntType::unsigned(bits as u8));
                self.given(&text(), &format!("{}()", text()), ty, StubBehaviour::Library)
            }
            "__farreach_scanned" => self.given(
                "scanf",
                "scanf()",
                ValueType::Int(IntType::unsigned(2)),
                StubBehaviour::Scanning,
            ),
            _ => return Ok(None),
        }))
    }

    fn new_object(&mut self, call: &Call, name: &str, kind: SiteKind, bytes: Expr) -> Value {
        let object = self.out.variable(&format!("object({name})"), OBJECT);
        let site = self.out.site(name, kind, None);
        self.out.memory(MemoryOp::Allocate { object, site, bytes, zeroed: true });
        Value::pointer(call.result.clone(), Pointer::to(object))
    }

    fn given(
        &mut self,
        function: &str,
        name: &str,
        ty: ValueType,
        behaviour: StubBehaviour,
    ) -> Value {
        let stubs = &mut self.out.module.interface.stubs;
        let stub = stubs.iter().position(|stub| stub.name == function).unwrap_or_else(|| {
            stubs.push(Stub {
                name: function.into(),
                result: None,
                declared_result: None,
                parameters: Vec::new(),
                behaviour,
            });
            stubs.len() - 1
        });
        let (value, source) = self.out.input(name, ty, SourceKind::Result(stub));
        self.out.module[source].span = self.out.called_from.unwrap_or(self.out.span);
        Value::of(Type::of(ty), value)
    }

    /// A call of the function that an entry is given in a run.
    pub fn call_back(&mut self, ty: &Type, results: &[VarId]) -> Lowered<()> {
        /// Past these, a run is not followed.
        const BLOCK_BYTES: i128 = 1 << 20;
        match *ty {
            // The harness cannot tell this call from one that returns a number.
            Type::Void => drop(self.given(
                "callback",
                "",
                ValueType::Int(IntType::BOOL),
                StubBehaviour::Callback,
            )),
            Type::Int(int) if int.bits <= 64 => {
                let value = self.given(
                    "callback",
                    "a callback's result",
                    ValueType::Int(int),
                    StubBehaviour::Callback,
                );
                self.out.assign_parts(results, &value.parts);
            }
            Type::Pointer { .. } => {
                let fails = self.given(
                    "allocator",
                    "a callback returns null",
                    ValueType::Int(IntType::BOOL),
                    StubBehaviour::Allocator,
                );
                self.out.assign_parts(results, &Pointer::NULL.parts());
                let after = self.out.when(fails.scalar()?.negated());
                let site = self.out.site("a callback's block", SiteKind::Parameter, None);
                self.out.module.site_mut(site).certain_bytes = Some(0);
                self.out.memory(MemoryOp::Allocate {
                    object: results[0],
                    site,
                    bytes: Expr::Const(BLOCK_BYTES),
                    zeroed: true,
                });
                self.out.enter(after);
            }
            _ => self.out.unmodelled(results.to_vec(), "what such a callback returns", true),
        }
        Ok(())
    }

    /// The width of `time_t` is the program's to choose.
    pub fn time(&mut self, call: &Call) -> Lowered<Value> {
        let Some(model) = self.modelled("__farreach_time") else { return unsupported("`time`") };
        let now = self.call_defined(&model, Vec::new())?;
        let now = self.out.convert(now, &call.result)?;
        let to = self.pointer_argument(call, 0)?;
        let after = self.out.when(to.object.clone().is(Compare::NotEqual, 0));
        if to.object.constant() != Some(0) {
            self.out.store(&Place::at(call.result.clone(), to), now.clone())?;
        }
        self.out.enter(after);
        Ok(now)
    }

    /// `scanf`, where standard input is a sequence of numbers.
    pub fn scan_numbers(&mut self, call: &Call, conversions: &[(String, char)]) -> Lowered<Value> {
        let Some(follows) = self.modelled("__farreach_number_follows") else {
            return unsupported("`scanf`");
        };
        let result = self.out.variable("scanf()", IntType::INT);
        let done = self.out.node();
        let first = call.arguments.len() - conversions.len();
        self.perhaps_forget_errno(&call.name)?;
        for (count, (modifiers, letter)) in (0..).zip(conversions) {
            let answer = self.call_defined(&follows, Vec::new())?.scalar()?;
            let goes_on = self.out.when(answer.clone().is(Compare::NotEqual, 1));
            self.out.assign(result, if count == 0 { answer } else { Expr::Const(count) });
            self.out.goto(done);
            self.out.move_to(goes_on);
            let ty = self.scanned_type(modifiers, *letter);
            let place = first + count as usize;
            let name = self.out.module.text(call.written[place].span).unwrap_or_default();
            let value =
                self.given("scanf", name.trim_start_matches('&'), ty, StubBehaviour::Scanning);
            let to = self.pointer_argument(call, place)?;
            self.out.store(&Place::at(Type::of(ty), to), value)?;
        }
        self.out.assign(result, conversions.len() as i128);
        self.out.enter(done);
        Ok(Value::of(Type::INT, result))
    }

    fn scanned_type(&self, modifiers: &str, letter: char) -> ValueType {
        let bits = match (modifiers, letter) {
            ("", 'f' | 'g' | 'e') => return ValueType::Float(Float::Single),
            (_, 'f' | 'g' | 'e') => return ValueType::Float(Float::Double),
            ("hh", _) => 8,
            ("h", _) => 16,
            ("", _) => 32,
            ("ll", _) => 64,
            _ => 8 * self.out.pointer_bytes() as u8,
        };
        ValueType::Int(IntType { bits, signed: letter != 'u' })
    }
}
