//! The one command that installs what is missing on this machine.

use crate::report::quoted;
use base::find_program;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Clang,
    Headers,
    Solver,
}

struct Manager {
    program: &'static str,
    /// `SUDO` stands where the rights of root are needed.
    command: &'static str,
    /// Clang, the C library's headers, and Z3.
    packages: [&'static str; 3],
}

const MANAGERS: [Manager; 6] = [
    Manager {
        program: "apt-get",
        command: "SUDO apt-get update && SUDO apt-get install -y",
        packages: ["clang", "libc6-dev", "z3"],
    },
    Manager {
        program: "dnf",
        command: "SUDO dnf install -y",
        packages: ["clang", "glibc-devel", "z3"],
    },
    Manager {
        program: "pacman",
        command: "SUDO pacman -S --noconfirm",
        packages: ["clang", "glibc", "z3"],
    },
    Manager {
        program: "zypper",
        command: "SUDO zypper install -y",
        packages: ["clang", "glibc-devel", "z3"],
    },
    Manager { program: "apk", command: "SUDO apk add", packages: ["clang", "musl-dev", "z3"] },
    Manager { program: "brew", command: "brew install", packages: ["llvm", "", "z3"] },
];

/// The version that the figures are measured with, and that `scripts/setup` installs.
const Z3_WHEEL: &str = "z3-solver==5.5.0.0";

/// Z3's own wheel is preferred for the solver alone: it is newer than a system's, and needs no root.
pub fn command(needs: &[Need]) -> Option<String> {
    let from_wheel = if needs == [Need::Solver] { wheel_command() } else { None };
    from_wheel.or_else(|| package_command(needs))
}

fn package_command(needs: &[Need]) -> Option<String> {
    let manager = MANAGERS.iter().find(|manager| is_installed(manager.program))?;
    // SAFETY: `geteuid` has no preconditions.
    let is_root = unsafe { libc::geteuid() } == 0;
    let packages: Vec<_> = needs.iter().map(|&need| manager.packages[need as usize]).collect();
    let command = manager.command.replace("SUDO ", if is_root { "" } else { "sudo " });
    (!packages.concat().is_empty()).then(|| format!("{command} {}", packages.join(" ")))
}

/// Farreach looks for Z3 beside its own executable first.
fn wheel_command() -> Option<String> {
    let executable = std::env::current_exe().ok()?;
    let folder = executable.parent().filter(|folder| is_writable(folder))?;
    let pip = ["pip3", "pip"].into_iter().find(|pip| is_installed(pip))?;
    let home = folder.join(".farreach-z3");
    let [z3, link, home] =
        [home.join("bin/z3"), folder.join("z3"), home].map(|it| it.to_str().map(quoted));
    let install = format!(
        "{pip} install --upgrade --no-deps --only-binary :all: --target {} {Z3_WHEEL}",
        home?
    );
    Some(format!("{install} && ln -sf {} {}", z3?, link?))
}

fn is_writable(folder: &Path) -> bool {
    tempfile::tempfile_in(folder).is_ok()
}

fn is_installed(program: &str) -> bool {
    find_program(None, &[program.into()]).is_some()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_wheel_is_the_one_that_the_scripts_install() {
        let scripts =
            std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/scripts/common.sh"));
        let version = super::Z3_WHEEL.split("==").nth(1).unwrap();
        assert!(scripts.unwrap().contains(&format!("z3_version={version}\n")));
    }
}
