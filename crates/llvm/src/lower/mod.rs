//! Turns what the entry can call into the functions of a module.
//!
//! Code of the system's headers is treated as the models of the C library are: it is lowered anew for each place
//! that calls it, its faults are reported there, and its branches are no targets.

mod arithmetic;
mod calls;
mod coverage;
mod dispatch;
mod entry;
mod features;
mod functions;
mod instructions;
mod intrinsics;
mod lowerer;
mod memory;
mod places;
mod program;
mod request;
mod statics;
mod targets;
mod undefined;
mod values;
mod variadic;

pub use request::Request;

use crate::ir::{GlobalId, Op};
use crate::link::{Input, Linked, Role};
use crate::passes::{Policy, Preparer};
use crate::runtime;
use base::names::{plain, readable};
use base::{Deadline, Error};
use builder::Builder;
use lowerer::Lowerer;
use module::{Assumption, Construct, FUZZER_ENTRY, Module, Undefined};
use rustc_hash::FxHashSet;
use surroundings::{FUZZER_INITIALISER, Settings, Surroundings, plain_name};
use targets::Targets;

/// The user's files come first among the inputs.
pub fn lower(
    inputs: Vec<Input>,
    mut request: Request,
    deadline: &Deadline,
) -> Result<Module, Error> {
    let mut program = Linked::of(inputs)?;
    let settings = &mut request.settings;
    for name in settings.entry.iter_mut().chain(&mut settings.interrupts) {
        *name = link_name(&program, name)?;
    }
    settings.unmodelled = settings.unmodelled.take().or(program.unmodelled.clone());
    let used = used_globals(&program, settings);
    if !request.module.assumes(Assumption::Clang)
        && used.iter().any(|&id| keeps_own_name(&program, id))
    {
        settings
            .doubt
            .get_or_insert(Construct::Compiler.said_as("whether `__func__` is an equal literal"));
    }
    if ["_ZdlPvm", "_ZdaPvm", "_ZdlPvj", "_ZdaPvj"]
        .into_iter()
        .filter_map(|name| program.named(name))
        .any(|id| !program.is_library(id))
    {
        settings
            .doubt
            .get_or_insert("whether the compiler calls the `delete` that is told the size".into());
    }
    let addressed = addressed_functions(&program, &used);
    let mut out = Builder::new(std::mem::take(&mut request.module), request.criteria);
    let mut places = places::Places::new(&program, &mut out.module);
    let targets = Targets::find(&mut program, &request, &mut places, &mut out)?;
    let policy = Policy {
        doubts_compiler: !out.assumes(Assumption::Clang),
        checks_uninitialised: out.checks(Undefined::Uninitialised),
        keeps_pointers: out.checks(Undefined::Leak),
        keeps_frames: out.checks(Undefined::Stack),
        watched: targets.watched.clone(),
    };
    out.features = features::features(&program, &used);
    let preparer = Preparer::new(&program, &used, &addressed, policy);
    let mut lowerer = Lowerer::new(&program, out, preparer, places, targets, addressed);
    lowerer.covers = request.covers;
    lowerer.surroundings.settings = request.settings;
    lowerer.enter_file_of(GlobalId::new(0));
    Surroundings::of(&mut lowerer).complete(deadline)?;
    lowerer.note_unlowered_targets(&used);
    Ok(lowerer.out.module)
}

/// The user writes the qualified name of a C++ function, or its mangled one.
fn link_name(program: &Linked, written: &str) -> Result<String, Error> {
    let functions = program
        .globals
        .iter_enumerated()
        .filter(|&(id, it)| it.function().is_some() && it.is_defined() && !program.is_library(id));
    let names: Vec<_> =
        functions.map(|(_, it)| &*it.name).filter(|&name| readable(name) == written).collect();
    match names[..] {
        [] => Ok(written.into()),
        [only] => Ok(only.into()),
        _ if names.contains(&written) => Ok(written.into()),
        _ => Err(Error::Usage(format!(
            "several functions are called `{written}`; choose among {}",
            names.join(", ")
        ))),
    }
}

/// What the entry may use, or what runs without a call.
fn used_globals(program: &Linked, settings: &Settings) -> Vec<GlobalId> {
    let is_usual = ["main", FUZZER_ENTRY].into_iter().any(|name| program.named(name).is_some());
    let is_root = |id: GlobalId| {
        let name = &*program.globals[id].name;
        let is_entry = match &settings.entry {
            Some(entry) => name == entry,
            None if is_usual => ["main", FUZZER_ENTRY].contains(&name),
            None => !program.is_library(id),
        };
        is_entry || name == FUZZER_INITIALISER || settings.interrupts.iter().any(|it| it == name)
    };
    let mut pending: Vec<_> = program.globals.keys().filter(|&id| is_root(id)).collect();
    let takes_containers = |id: &GlobalId| {
        program.globals[*id]
            .function()
            .and_then(entry::taken_by)
            .is_some_and(|taken| taken.iter().any(entry::Taken::is_container))
    };
    if pending.iter().any(takes_containers) {
        pending.extend(
            [runtime::NEW_STRING, runtime::NEW_VECTOR]
                .into_iter()
                .filter_map(|name| program.named(name)),
        );
    }
    pending.extend(program.constructors.iter().chain(&program.destructors));
    let mut used = FxHashSet::default();
    while let Some(id) = pending.pop() {
        if used.insert(id) {
            pending.extend(program.globals[id].mentioned());
            let name = &*program.globals[id].name;
            pending.extend(program.models.get(plain_name(name)));
            pending.extend(program.named(runtime::THROW).filter(|_| name == "__cxa_throw"));
        }
    }
    let mut used = Vec::from_iter(used);
    used.sort_unstable();
    used
}

/// Clang makes one object of `__func__` and an equal literal, and GCC two. That shows only if the function keeps the
/// address, and another uses it too.
fn keeps_own_name(program: &Linked, function: GlobalId) -> bool {
    let Some(body) = program.globals[function].body().filter(|_| !program.is_library(function))
    else {
        return false;
    };
    let kept = body
        .instructions()
        .filter(|it| !matches!(it.op, Op::Call(_) | Op::Load(_)))
        .flat_map(|it| &it.operands);
    let is_own_name = |&&operand: &&crate::ir::Operand| {
        program.literal(operand) == Some(plain(&program.globals[function].name).as_bytes())
    };
    let is_shared = |literal| {
        program.globals.iter().flat_map(|it| it.mentioned()).filter(|&it| it == literal).count() > 1
    };
    kept.filter(is_own_name).filter_map(|it| it.global()).any(is_shared)
}

fn addressed_functions(program: &Linked, used: &[GlobalId]) -> Vec<GlobalId> {
    let mut addressed = Vec::new();
    for global in used.iter().map(|&id| &program.globals[id]) {
        let Some(body) = global.body() else {
            addressed.extend(global.mentioned());
            continue;
        };
        for instruction in body.instructions() {
            let operands =
                instruction.operands.iter().skip(matches!(instruction.op, Op::Call(_)).into());
            addressed.extend(operands.filter_map(|it| it.global()));
        }
    }
    addressed.retain(|&id| program.globals[id].function().is_some());
    addressed.sort_unstable();
    addressed.dedup();
    addressed
}

impl Linked {
    fn is_model(&self, id: GlobalId) -> bool {
        self.file_of(id).role == Role::Models && self.globals[id].is_defined()
    }
}
