//! The parameters of an entry that the user has chosen. A container of the library stands for two: its cells, and
//! their number.

use super::lowerer::Lowerer;
use super::values::declared_type;
use crate::ir::{Function, GlobalId, Scalar, Shown};
use crate::runtime;
use base::Error;
use builder::{Lowered, Sizes, Type, Value, unsupported};
use module::{Arith, Compare, Container, ContainerKind, Emitter, Expr, LARGEST_OBJECT, Undefined};
use surroundings::{Formal, Program, Shape, ShapeLength};

/// One parameter of the source.
pub struct Taken {
    name: String,
    /// For a container, a pointer to its cells.
    ty: Type,
    is_reference: bool,
    container: Option<Container>,
    /// Whether the IR has the members of a view, and not its address.
    is_split: bool,
}

impl Taken {
    pub fn is_container(&self) -> bool {
        self.container.is_some()
    }

    fn count_name(&self) -> String {
        format!("{}.size()", self.name)
    }
}

/// `None` if it takes anything else than numbers, pointers to them, and containers of them.
pub fn taken_by(function: &Function) -> Option<Vec<Taken>> {
    let mut parameters =
        function.parameters.get(usize::from(function.result_object.is_some())..)?;
    let mut taken = Vec::new();
    for shown in function.shown_parameters.as_ref()? {
        let first = parameters.first()?;
        let (inner, is_reference) = match shown {
            Shown::Pointer { to, is_reference: true, .. } => (&**to, true),
            shown => (shown, false),
        };
        let (name, is_split) =
            first.name.strip_suffix(".coerce0").map_or((&*first.name, false), |name| (name, true));
        let (ty, container) = match inner {
            &Shown::Container(kind, cell) => {
                let scalars: &[Scalar] = match kind {
                    _ if !is_split => &[Scalar::Pointer],
                    ContainerKind::StringView => &[Scalar::Int(64), Scalar::Pointer],
                    ContainerKind::Span => &[Scalar::Pointer, Scalar::Int(64)],
                    ContainerKind::String | ContainerKind::Vector => return None,
                };
                let is_as_expected =
                    parameters.get(..scalars.len())?.iter().map(|it| &it.scalar).eq(scalars);
                (
                    is_as_expected.then(|| Type::of(cell).pointer())?,
                    Some(Container { kind, is_reference }),
                )
            }
            Shown::Pointer { to, .. }
                if is_reference || !matches!(**to, Shown::Number(_) | Shown::Void) =>
            {
                return None;
            }
            Shown::Number(_) | Shown::Pointer { .. } if shown.fits(first.scalar) && !is_split => {
                (declared_type(first.scalar, Some(shown)), None)
            }
            _ => return None,
        };
        taken.push(Taken { name: name.into(), ty, is_reference, container, is_split });
        parameters = &parameters[1 + usize::from(is_split)..];
    }
    parameters.is_empty().then_some(taken)
}

pub fn formals(taken: &[Taken]) -> Vec<Formal> {
    let mut formals = Vec::new();
    for own in taken {
        let length = (own.is_reference && own.container.is_none()).then_some(ShapeLength::Fixed(1));
        formals.push(Formal { name: own.name.clone(), is_used: true, length });
        formals.extend(own.container.map(|_| Formal {
            name: own.count_name(),
            is_used: true,
            length: None,
        }));
    }
    formals
}

impl Lowerer<'_> {
    pub fn entry_types(&mut self, taken: &[Taken]) -> Lowered<Vec<Type>> {
        let mut types = Vec::new();
        for own in taken {
            types.push(own.ty.clone());
            let shapes = &mut self.surroundings.settings.shapes;
            let is_shaped = shapes.iter().any(|shape| shape.pointer == own.name);
            if let Some(container) = own.container {
                let length = ShapeLength::Named(own.count_name());
                shapes.extend((!is_shaped).then(|| Shape {
                    owner: None,
                    pointer: own.name.clone(),
                    length,
                }));
                self.out.module.interface.containers.insert(types.len() - 1, container);
                types.push(self.out.word(false));
            } else if own.ty.is_pointer()
                && !own.is_reference
                && !is_shaped
                && self.out.checks(Undefined::Bounds)
            {
                let message = format!(
                    "in a program with C++, the length of `{0}` is not inferred; give --buffer {0}:LENGTH or --string {0}",
                    own.name
                );
                self.surroundings.failure = Some(Error::Usage(message.clone()));
                return unsupported(message);
            }
        }
        if types.iter().any(Type::is_pointer) {
            self.out.stop_proofs_if(
                Expr::Const(1),
                "which pointers of the entry may be null, or equal",
            );
        }
        Ok(types)
    }

    /// From a value for each of the [`Self::entry_types`] to one for each parameter of the IR.
    pub fn entry_arguments(
        &mut self,
        id: GlobalId,
        taken: &[Taken],
        values: Vec<Value>,
    ) -> Lowered<Vec<Value>> {
        let mut arguments = Vec::new();
        let result = self.program.globals[id].function().and_then(|it| it.result_object.as_ref());
        if self.out.checks(Undefined::Leak)
            && (result.is_some() || taken.iter().any(Taken::is_container))
        {
            return unsupported("the leaks of an entry that takes or returns an object");
        } else if let Some(ty) = result {
            self.out.module.interface.returned_bytes = Some(ty.size.max(SMALLEST_IN_MEMORY));
            let bytes = Value::of(self.out.word(false), i128::from(ty.size));
            arguments.push(self.call_runtime(runtime::NEW_RESULT, vec![bytes])?);
        }
        let mut values = values.into_iter();
        for own in taken {
            let mut next =
                || values.next().map_or_else(|| unsupported("an entry with too few arguments"), Ok);
            let first = next()?;
            match own.container {
                Some(container) => {
                    arguments.extend(self.container(own, container.kind, first, next()?)?)
                }
                None => arguments.push(first),
            }
        }
        Ok(arguments)
    }

    fn container(
        &mut self,
        own: &Taken,
        kind: ContainerKind,
        cells: Value,
        count: Value,
    ) -> Lowered<Vec<Value>> {
        let unit = i128::from(self.fixed_size(&own.ty.element()?)?);
        let is_possible = self.out.when(
            Expr::Const(LARGEST_OBJECT.min(1 << (8 * self.out.pointer_bytes() - 2)) / unit / 2)
                .is(Compare::Less, count.scalar()?),
        );
        self.out.halt();
        self.out.move_to(is_possible);
        let made = match kind {
            ContainerKind::StringView if own.is_split => return Ok(vec![count, cells]),
            ContainerKind::Span if own.is_split => return Ok(vec![cells, count]),
            ContainerKind::StringView => self.call_runtime(runtime::NEW_VIEW, vec![cells, count]),
            ContainerKind::Span => self.call_runtime(runtime::NEW_SPAN, vec![cells, count]),
            ContainerKind::String => self.call_runtime(runtime::NEW_STRING, vec![cells, count]),
            ContainerKind::Vector => {
                let bytes = Value::of(count.ty.clone(), count.scalar()?.exact(Arith::Mul, unit));
                self.call_runtime(runtime::NEW_VECTOR, vec![cells, bytes])
            }
        };
        Ok(vec![made?])
    }

    fn call_runtime(&mut self, name: &str, arguments: Vec<Value>) -> Lowered<Value> {
        let Some(function) = self.symbol(name) else {
            return unsupported("an entry that returns a struct");
        };
        self.call_symbol(&function, arguments)
    }
}

/// A harness in C expects a struct of so many bytes in memory, as C++ does any object that is not plain.
const SMALLEST_IN_MEMORY: u64 = 24;
