//! Finds a cross compiler's standard headers by where toolchains keep them, without running it.

use super::compiler::Compiler;
use super::flags::{Folder, Library, MachineFlags, Search};
use super::paths::{anchored, identity};
use super::target::{Architecture, Cross, Target};
use std::path::{Path, PathBuf};

/// Where the headers of the C library are. Clang's own, such as `stddef.h`, are always there.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Headers {
    /// Where Clang looks unless told otherwise.
    Host,
    Sysroot(PathBuf),
    Folders(Vec<Folder>),
    /// None were found for this triple. The host's would have other types, so they are kept out.
    Missing(String),
}

impl Headers {
    pub fn find(target: &Target, compiler: &Compiler, flags: &MachineFlags) -> Self {
        let prefixes = prefixes(compiler, flags);
        let sysroot = |name: &str| flags.sysroot.clone().or_else(|| own_sysroot(&prefixes, name));
        match target {
            Target::Host { .. } if compiler.wraps_for_musl() && flags.sysroot.is_none() => {
                musl(&prefixes)
            }
            Target::Host { .. } => {
                let given = match &compiler.triple {
                    Some(name) => sysroot(name),
                    None => flags.sysroot.clone(),
                };
                given.map_or(Self::Host, Self::Sysroot)
            }
            Target::Cross(cross) if cross.is_bare => bare(cross, &prefixes, flags),
            Target::Cross(cross) => {
                sysroot(&cross.written).map_or_else(|| hosted(cross, &prefixes), Self::Sysroot)
            }
        }
    }
}

/// The folders that the toolchain may be installed in, the likeliest first.
fn prefixes(compiler: &Compiler, flags: &MachineFlags) -> Vec<PathBuf> {
    let search_path = std::env::var_os("PATH").unwrap_or_default();
    let mut programs = Vec::new();
    if compiler.program.components().count() > 1 {
        programs.push(compiler.program.clone());
    }
    if let Some(name) = compiler.program.file_name() {
        programs.extend(std::env::split_paths(&search_path).map(|folder| folder.join(name)));
    }
    let mut prefixes: Vec<_> = flags.toolchain.iter().cloned().collect();
    for program in programs.iter().filter(|program| program.is_file()) {
        prefixes.push(anchored(&identity(program), "../.."));
    }
    prefixes.extend(["/usr/local".into(), "/usr".into()]);
    prefixes
}

fn own_sysroot(prefixes: &[PathBuf], name: &str) -> Option<PathBuf> {
    let places = |prefix: &PathBuf| {
        let own = prefix.join(name);
        [own.join("sysroot"), own.join("libc"), own.join("sys-root"), prefix.join("sysroot")]
    };
    prefixes.iter().flat_map(places).find(|root| has_library(&root.join("usr/include")))
}

fn bare(cross: &Cross, prefixes: &[PathBuf], flags: &MachineFlags) -> Headers {
    let usual_name = match cross.architecture {
        Architecture::Arm => "arm-none-eabi",
        Architecture::AArch64 => "aarch64-none-elf",
        Architecture::RiscV => "riscv64-unknown-elf",
        Architecture::X86 => &cross.written,
    };
    let within: &[&str] = match flags.library {
        Library::Usual | Library::NewlibNano => &["", "lib", "lib/clang-runtimes"],
        Library::Picolibc => &["picolibc", "lib/picolibc"],
    };
    let mut places = Vec::new();
    if let Some(root) = &flags.sysroot {
        places.extend([root.join("include"), root.join("usr/include")]);
    }
    for prefix in prefixes {
        for name in [&cross.written, usual_name] {
            places.extend(within.iter().map(|part| prefix.join(part).join(name).join("include")));
        }
    }
    let Some(found) = places.into_iter().find(|place| has_library(place)) else {
        return Headers::Missing(cross.written.clone());
    };
    let mut folders = Vec::new();
    if flags.library == Library::NewlibNano {
        folders.extend([found.join("newlib-nano"), found.join("nano")]);
    }
    folders.push(found);
    // Before Clang's own, whose `stdint.h` has other fast types than GCC's.
    searched(Search::System, folders)
}

/// The headers of musl, where it is installed beside the host's C library.
fn musl(prefixes: &[PathBuf]) -> Headers {
    let triple = format!("{}-linux-musl", std::env::consts::ARCH);
    let places = |prefix: &PathBuf| {
        let own = [&triple, "lib/musl", "musl", ""].map(|part| prefix.join(part).join("include"));
        [prefix.join("include").join(&triple)].into_iter().chain(own)
    };
    match prefixes.iter().flat_map(places).find(|place| place.join("bits/alltypes.h").is_file()) {
        Some(found) => searched(Search::System, vec![found]),
        None => Headers::Missing(triple),
    }
}

/// The headers of a distribution's cross compiler, which shares the host's portable ones.
fn hosted(cross: &Cross, prefixes: &[PathBuf]) -> Headers {
    let parts: Vec<_> = cross.written.split('-').collect();
    let processor = match cross.architecture {
        Architecture::Arm => "arm",
        Architecture::AArch64 => "aarch64",
        Architecture::X86 | Architecture::RiscV => parts[0],
    };
    let system = &parts[parts.len().saturating_sub(2)..];
    let without_vendor = format!("{processor}-{}", system.join("-"));
    for prefix in prefixes {
        for name in [&cross.written, &without_vendor] {
            let own = prefix.join(name).join("include");
            let multiarch = prefix.join("include").join(name);
            if has_library(&own) || multiarch.join("bits").is_dir() {
                return searched(Search::Last, vec![own, multiarch, prefix.join("include")]);
            }
        }
    }
    Headers::Missing(cross.written.clone())
}

fn searched(search: Search, paths: Vec<PathBuf>) -> Headers {
    let folder = |path| Folder { search, path, is_in_sysroot: false };
    Headers::Folders(paths.into_iter().filter(|path| path.is_dir()).map(folder).collect())
}

fn has_library(folder: &Path) -> bool {
    folder.join("stdio.h").is_file()
}
