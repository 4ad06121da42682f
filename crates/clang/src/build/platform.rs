//! All that a command's machine decides: how Clang is told of it, its sizes, and its headers.

use super::compiler::{Compiler, Family};
use super::flags::{MachineFlags, unsupported};
use super::gcc::Gcc;
use super::headers::Headers;
use super::target::{Architecture, HOST_IS_X86, Target};
use crate::DataModel;
use crate::clang::{FloatUnit, Measures, measure};
use base::{Deadline, Error};
use builder::Machine;

/// Extensions of RISC-V that GCC wants named, and that older Clangs take as given and do not know.
const IMPLIED_EXTENSIONS: [&str; 2] = ["zicsr", "zifencei"];

pub struct Platform {
    /// The options that make Clang build for the machine.
    pub arguments: Vec<String>,
    pub target: Target,
    pub machine: Machine,
    /// Unless a flag says otherwise.
    pub char_signed: bool,
    /// Unless a flag says otherwise.
    pub short_enums: bool,
    pub floats: FloatUnit,
    pub headers: Headers,
    pub may_have_glibc: bool,
    /// None if Clang is the build's compiler.
    pub gcc: Option<Gcc>,
    /// The processor's flags that this Clang does not take.
    pub rejected: Vec<String>,
}

impl Platform {
    pub fn of(
        compiler: &Compiler,
        flags: &MachineFlags,
        model: Option<DataModel>,
        deadline: &Deadline,
    ) -> Result<Self, Error> {
        let target = Target::of(compiler, flags).map_err(Error::Usage)?;
        let bare_gcc = target.bare_gcc(compiler);
        let mut arguments = Vec::new();
        let pointer_bytes = match &target {
            Target::Host { pointer_bytes } => pointer_bytes.or(model.map(DataModel::pointer_bytes)),
            Target::Cross(cross) => {
                arguments.push(format!("--target={}", cross.triple));
                flags.pointer_bytes
            }
        };
        if pointer_bytes == Some(4) || flags.pointer_bytes.is_some() {
            arguments.push(if pointer_bytes == Some(4) { "-m32" } else { "-m64" }.into());
        }
        if bare_gcc == Some(Architecture::Arm) {
            arguments.push("-mfloat-abi=soft".into());
        }
        let mut rejected = Vec::new();
        let is_plain = matches!(target, Target::Host { .. }) && flags.processor.is_empty();
        let measures = if HOST_IS_X86 && is_plain {
            Measures::x86(pointer_bytes.unwrap_or(8))
        } else {
            measure_with_processor(&mut arguments, &mut rejected, &target, flags, deadline)?
        };
        let Some(machine) = measures.machine else {
            return Err(Error::Usage(unsupported(&format!(
                "the machine of `{}`",
                arguments.join(" ")
            ))));
        };
        check_model(model, machine)?;
        if bare_gcc.is_some() {
            arguments.extend(integer_types_of_gcc(machine));
        }
        let is_gcc = compiler.family == Family::Gcc;
        let has_gccs_short_enums = is_gcc && target.has_short_enums_in_gcc(flags);
        Ok(Self {
            arguments,
            headers: Headers::find(&target, compiler, flags),
            gcc: is_gcc.then(|| Gcc::named_by(compiler)),
            may_have_glibc: target.may_have_glibc(compiler),
            target,
            machine,
            char_signed: measures.char_signed,
            short_enums: measures.short_enums || has_gccs_short_enums,
            floats: measures.floats,
            rejected,
        })
    }

    /// For a message, such as "arm-none-eabi (32 bits)".
    pub fn name(&self) -> String {
        let name = match &self.target {
            Target::Host { .. } => "this machine",
            Target::Cross(cross) => &cross.triple,
        };
        format!("{name} ({} bits)", 8 * self.machine.pointer_bytes)
    }

    /// Whether files for the two can be linked into one program.
    pub fn fits(&self, other: &Self) -> bool {
        let architecture = |platform: &Self| match &platform.target {
            Target::Host { .. } => None,
            Target::Cross(cross) => Some(cross.architecture),
        };
        self.machine == other.machine && architecture(self) == architecture(other)
    }
}

/// Adds to `arguments` the flags of the processor that Clang takes, and the others to `rejected`.
fn measure_with_processor(
    arguments: &mut Vec<String>,
    rejected: &mut Vec<String>,
    target: &Target,
    flags: &MachineFlags,
    deadline: &Deadline,
) -> Result<Measures, Error> {
    // The other ABIs that are admitted are their machines' usual ones, but for the size of enums.
    let abi = match target {
        Target::Cross(cross) if cross.architecture == Architecture::RiscV => flags.abi.as_ref(),
        Target::Cross(_) | Target::Host { .. } => None,
    };
    let abi: Vec<_> = abi.iter().map(|abi| format!("-mabi={abi}")).collect();
    let try_with = |arguments: &[String]| measure(&[arguments, &abi].concat(), deadline);
    let all: Vec<_> = flags.processor.iter().flat_map(|flag| for_clang(flag)).collect();
    let measures = match try_with(&[&arguments[..], &all].concat()) {
        Err(Error::Syntax(_)) => {
            for flag in &flags.processor {
                match try_with(&[arguments.clone(), for_clang(flag)].concat()) {
                    Ok(_) => arguments.extend(for_clang(flag)),
                    Err(Error::Syntax(_)) => rejected.push(flag.clone()),
                    Err(other) => return Err(other),
                }
            }
            try_with(arguments)
        }
        first => {
            arguments.extend(all);
            first
        }
    };
    arguments.extend(abi);
    measures.map_err(|error| match error {
        Error::Syntax(cause) => Error::Usage(format!(
            "this Clang cannot build for `{}`; a newer one may:\n{cause}",
            arguments.join(" ")
        )),
        other => other,
    })
}

fn for_clang(flag: &str) -> Vec<String> {
    if !flag.starts_with("-march=rv") {
        return vec![flag.to_owned()];
    }
    let (implied, others): (Vec<_>, Vec<_>) =
        flag.split('_').partition(|part| IMPLIED_EXTENSIONS.contains(part));
    let macros = implied.iter().map(|name| format!("-D__riscv_{name}=2000000"));
    std::iter::once(others.join("_")).chain(macros).collect()
}

fn check_model(model: Option<DataModel>, machine: Machine) -> Result<(), Error> {
    if model.is_none_or(|model| model.pointer_bytes() == machine.pointer_bytes) {
        return Ok(());
    }
    let fitting = if machine.pointer_bytes == 4 { "ilp32" } else { "lp64" };
    Err(Error::Usage(format!(
        "it is built for a machine of {} bits, which the data model contradicts; \
         use --data-model {fitting}",
        8 * machine.pointer_bytes
    )))
}

/// The macros from which the C library makes `stdint.h`, where GCC has others than Clang.
fn integer_types_of_gcc(machine: Machine) -> Vec<String> {
    let mut macros = Vec::new();
    for bits in [8, 16] {
        macros.extend([
            format!("-D__INT_FAST{bits}_TYPE__=int"),
            format!("-D__INT_FAST{bits}_MAX__=__INT_MAX__"),
            format!("-D__INT_FAST{bits}_WIDTH__=32"),
            format!("-D__UINT_FAST{bits}_TYPE__=unsigned int"),
            format!("-D__UINT_FAST{bits}_MAX__=0xffffffffU"),
        ]);
    }
    if machine.pointer_bytes == 4 {
        for kind in ["INT32", "INT_LEAST32"] {
            macros.push(format!("-D__{kind}_TYPE__=long int"));
            macros.push(format!("-D__U{kind}_TYPE__=long unsigned int"));
        }
    }
    macros
}
