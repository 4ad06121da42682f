//! Completion scripts and the manual page, both made from the definition of the arguments.

use super::Failure;
use super::commands::Cli;
use clap::CommandFactory;
use clap_mangen::Man;

pub fn completions(shell: clap_complete::Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "farreach", &mut script);
    script
}

/// One page, with a section for each command.
pub fn page() -> Result<String, Failure> {
    let mut whole = Cli::command().disable_help_subcommand(true);
    whole.build();
    let top = Man::new(whole.clone());
    let mut page = rendered(|out| {
        top.render_title(out)?;
        top.render_name_section(out)?;
        top.render_synopsis_section(out)
    })?;
    page += &verbatim(&whole);
    for command in whole.get_subcommands() {
        let part = Man::new(command.clone());
        let sections = rendered(|out| {
            part.render_description_section(out)?;
            part.render_synopsis_section(out)?;
            part.render_options_section(out)
        })?;
        page += &format!(".SH \"FARREACH {}\"\n", command.get_name().to_uppercase());
        page += &sections.replace(".SH DESCRIPTION\n", "").replace("\n.SH ", "\n.SS ");
        page += &verbatim(command);
    }
    Ok(page + ENVIRONMENT)
}

const ENVIRONMENT: &str = "\
.SH ENVIRONMENT
.TP
.B FARREACH_CLANG
The Clang to run, version 14 or newer.
.TP
.B FARREACH_Z3
The Z3 to run.
.TP
.B NO_COLOR
Turns colour off.
";

fn rendered(render: impl FnOnce(&mut Vec<u8>) -> std::io::Result<()>) -> Result<String, Failure> {
    let mut roff = Vec::new();
    render(&mut roff).map_err(|cause| Failure::Internal(cause.to_string()))?;
    Ok(String::from_utf8_lossy(&roff).into_owned())
}

/// A command's examples, with their lines and columns kept.
fn verbatim(command: &clap::Command) -> String {
    let Some(examples) = command.get_after_help() else { return String::new() };
    let text = examples.to_string().replace('\\', "\\e").replace('-', "\\-");
    let lines: String = text.lines().map(|line| format!("\\&{line}\n")).collect();
    format!(".PP\n.nf\n{lines}.fi\n")
}
