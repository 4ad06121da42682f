//! Which machine a command builds for, by its flags and by its compiler's name.

use super::compiler::{Compiler, Family};
use super::flags::{MachineFlags, is_plain_name, unsupported};
use super::lists::has;

/// The parts of a triple that stand for other widths, layouts or names of symbols.
const FOREIGN_SYSTEMS: &str = "
    windows* win32 w64 mingw* cygwin msys msvc* uefi apple darwin* macos* ios* macho coff
    gnux32 muslx32 gnu_ilp32 ilp32";
const HOSTED_SYSTEMS: &str = "linux freebsd* netbsd* openbsd*";
const BARE_SYSTEMS: &str = "none elf eabi eabihf embed";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Architecture {
    X86,
    Arm,
    AArch64,
    RiscV,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Target {
    /// The machine that Clang builds for unless told otherwise, or its 32- or 64-bit relative.
    Host {
        pointer_bytes: Option<u64>,
    },
    Cross(Cross),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cross {
    pub architecture: Architecture,
    /// As the build has it. Toolchains name their folders by it.
    pub written: String,
    /// As Clang takes it.
    pub triple: String,
    /// Whether there is no operating system.
    pub is_bare: bool,
}

impl Target {
    pub fn of(compiler: &Compiler, flags: &MachineFlags) -> Result<Self, String> {
        let written = match flags.triple.as_deref().or(compiler.triple.as_deref()) {
            Some(written) => Some(written),
            None => implied_by_processor(flags)?,
        };
        let Some(written) = written else {
            check_abi(HOST, flags)?;
            return Ok(Self::Host { pointer_bytes: flags.pointer_bytes });
        };
        let refusal = || unsupported(&format!("the machine `{}`", written.escape_debug()));
        let (processor, system) = written.split_once('-').unwrap_or((written, "none"));
        let says = |list| system.split('-').any(|part| has(list, part));
        let architecture = architecture(processor).ok_or_else(refusal)?;
        let is_bare = !says(HOSTED_SYSTEMS);
        if !is_plain_name(written) || says(FOREIGN_SYSTEMS) || is_bare && !says(BARE_SYSTEMS) {
            return Err(refusal());
        }
        check_abi(Some(architecture), flags)?;
        if HOST == Some(architecture) && cfg!(target_os = "linux") && is_usual_linux(system) {
            let own = if processor.contains("64") || !HOST_IS_X86 { None } else { Some(4) };
            return Ok(Self::Host { pointer_bytes: flags.pointer_bytes.or(own) });
        }
        let processor = match architecture {
            Architecture::RiscV => risc_v_processor(processor, flags),
            Architecture::X86 | Architecture::Arm | Architecture::AArch64 => processor,
        };
        // Clang does not know the vendors that stand in the names of such compilers.
        let system = match architecture {
            _ if !is_bare => system,
            Architecture::Arm if system.ends_with("eabihf") => "none-eabihf",
            Architecture::Arm if system.ends_with("eabi") => "none-eabi",
            Architecture::Arm => return Err(refusal()),
            Architecture::X86 | Architecture::AArch64 | Architecture::RiscV => "none-elf",
        };
        let triple = format!("{processor}-{system}");
        Ok(Self::Cross(Cross { architecture, written: written.to_owned(), triple, is_bare }))
    }

    /// Whether GCC makes an enum as narrow as its values allow, unless a flag says otherwise.
    pub fn has_short_enums_in_gcc(&self, flags: &MachineFlags) -> bool {
        let Self::Cross(Cross { architecture: Architecture::Arm, is_bare, .. }) = self else {
            return false;
        };
        flags.abi.as_ref().map_or(*is_bare, |abi| abi == "aapcs")
    }

    /// Whether the names of the machine and of the compiler leave glibc as the C library.
    pub fn may_have_glibc(&self, compiler: &Compiler) -> bool {
        match self {
            Self::Host { .. } => !compiler.wraps_for_musl(),
            Self::Cross(cross) => {
                is_usual_linux(&cross.triple) || cross.triple.contains("linux-gnu")
            }
        }
    }

    /// The machine, if GCC builds for it with no operating system. There GCC differs from Clang.
    pub fn bare_gcc(&self, compiler: &Compiler) -> Option<Architecture> {
        match self {
            Self::Cross(cross) if cross.is_bare && compiler.family == Family::Gcc => {
                Some(cross.architecture)
            }
            Self::Cross(_) | Self::Host { .. } => None,
        }
    }
}

pub const HOST_IS_X86: bool = cfg!(any(target_arch = "x86_64", target_arch = "x86"));

const HOST: Option<Architecture> = if HOST_IS_X86 {
    Some(Architecture::X86)
} else if cfg!(target_arch = "aarch64") {
    Some(Architecture::AArch64)
} else {
    None
};

fn is_usual_linux(system: &str) -> bool {
    system.ends_with("linux") || system.ends_with("linux-gnu")
}

pub fn architecture(processor: &str) -> Option<Architecture> {
    if has("x86_64 amd64 i386 i486 i586 i686", processor) {
        Some(Architecture::X86)
    } else if has("aarch64 arm64", processor) {
        Some(Architecture::AArch64)
    } else if has("arm armv* thumb thumbv*", processor) && !processor.ends_with("eb") {
        Some(Architecture::Arm)
    } else if has("riscv riscv32 riscv64", processor) {
        Some(Architecture::RiscV)
    } else {
        None
    }
}

/// The triple of a command that names none, but has flags that this machine's compiler lacks.
fn implied_by_processor(flags: &MachineFlags) -> Result<Option<&'static str>, String> {
    let first = |list| flags.processor.iter().find(|flag| has(list, flag));
    if first("-mcpu=cortex-m* -march=armv6-m* -march=armv7-m* -march=armv7e-m* -march=armv8-m*")
        .is_some()
    {
        return Ok(Some("arm-none-eabi"));
    }
    match first("-mcpu=* -march=arm* -march=rv* -mthumb -marm -mfpu=* -mfloat-abi=*") {
        Some(flag) if HOST_IS_X86 => Err(format!(
            "`{flag}` is for another machine, and nothing says which; \
             name it, as in `-- --target=aarch64-linux-gnu`"
        )),
        Some(_) | None => Ok(None),
    }
}

/// One compiler for RISC-V builds for both widths, whatever its name.
fn risc_v_processor(written: &str, flags: &MachineFlags) -> &'static str {
    let instructions = flags.processor.iter().rev().find_map(|flag| flag.strip_prefix("-march="));
    let is_wide = instructions.or(flags.abi.as_deref()).unwrap_or(written);
    if has("rv64* lp64* riscv64", is_wide) { "riscv64" } else { "riscv32" }
}

fn check_abi(architecture: Option<Architecture>, flags: &MachineFlags) -> Result<(), String> {
    let known = match architecture {
        Some(Architecture::X86) => "sysv",
        Some(Architecture::Arm) => "aapcs aapcs-linux",
        Some(Architecture::AArch64) => "lp64 aapcs",
        Some(Architecture::RiscV) => "ilp32 ilp32f ilp32d ilp32e lp64 lp64f lp64d",
        None => "",
    };
    match &flags.abi {
        Some(abi) if !has(known, abi) => Err(unsupported(&format!("the machine of `-mabi={abi}`"))),
        Some(_) | None => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::build::flags::Flags;
    use std::path::Path;

    fn target(command: &str) -> Result<Target, String> {
        let words = shlex::split(command).unwrap();
        let (compiler, arguments) = Compiler::of(&words, Path::new(""))?;
        let mut flags = Flags::default();
        flags.add(arguments, Path::new(""))?;
        Target::of(&compiler, &flags.machine)
    }

    #[test]
    fn names_and_flags_give_a_triple_that_clang_knows() {
        for (command, triple) in [
            ("arm-zephyr-eabi-gcc", "arm-none-eabi"),
            ("arm-linux-gnueabihf-gcc", "arm-linux-gnueabihf"),
            ("cc -mcpu=cortex-m4", "arm-none-eabi"),
            ("avr-gcc --target=thumbv7em-none-eabihf", "thumbv7em-none-eabihf"),
            ("riscv64-unknown-elf-gcc", "riscv64-none-elf"),
            ("riscv64-unknown-elf-gcc -march=rv32imac -mabi=ilp32", "riscv32-none-elf"),
            ("riscv-none-embed-gcc", "riscv32-none-elf"),
        ] {
            let Ok(Target::Cross(cross)) = target(command) else { panic!("{command}") };
            assert_eq!(cross.triple, triple);
        }
    }

    #[test]
    fn other_machines_are_refused_by_name() {
        for name in ["avr", "armeb-none-eabi", "aarch64_be-linux-gnu", "x86_64-linux-gnux32"] {
            assert!(target(&format!("{name}-gcc")).unwrap_err().contains(name));
        }
        assert!(target("aarch64-none-elf-gcc -mabi=ilp32").unwrap_err().contains("-mabi=ilp32"));
    }
}
