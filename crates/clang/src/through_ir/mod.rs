//! Reads a program by way of LLVM's IR: its own files, the runtime of C++, and the library's models.

mod archive;
mod files;

use crate::build::Command;
use crate::clang;
use crate::options::Options;
use crate::outline::Outline;
use crate::project::{Project, Read};
use base::{Deadline, Error};
use files::Files;
use llvm::{Input, Request, Role, Runtime};
use surroundings::{FUZZER_INITIALISER, Parts, Settings, Signature, plain_name};

pub fn read(
    project: &mut Project,
    options: &mut Options,
    deadline: &Deadline,
) -> Result<Read, Error> {
    let Project { jobs, warnings, .. } = project;
    let named = project.harness_files.unwrap_or(jobs.len());
    let others = jobs.split_off(named);
    let like = jobs.iter().find(|it| it.command.flags.is_cxx).unwrap_or(&jobs[0]).command.clone();
    let criteria = options.criteria;
    let sanitizers = clang::sanitizers(
        &options.checks,
        criteria.shifts_overflow,
        !criteria.ignores_member_bounds && !options.cover,
    );
    let own_part = |text, role| clang::translate_own(text, role, &like, deadline);
    let mut guessed = Parts::guessed(jobs.iter().map(|job| &job.text[..]));
    let (translated, ahead) = std::thread::scope(|scope| {
        let ahead = scope.spawn(|| {
            guessed.add_for(if options.has_cxx { b"__cxa_atexit" } else { b"" });
            let core = options
                .has_cxx
                .then(|| own_part(Runtime::core().text, Role::Runtime))
                .transpose()?;
            Ok::<_, Error>((core, own_part(guessed.text(), Role::Models)?))
        });
        let translated =
            clang::in_parallel(jobs, |job| clang::translate(job, &sanitizers, deadline));
        (translated, ahead.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    let mut files = Files {
        translated: translated.into_iter().collect::<Result<_, _>>()?,
        jobs,
        named,
        sanitizers,
    };
    let (core, mut models) = ahead?;
    let mut own = Vec::from_iter(core);
    let mut settings = Settings {
        shapes: options.shapes.clone(),
        interrupts: options.interrupts.clone(),
        ..Settings::default()
    };
    if project.has_database {
        settings.doubt = archive::add(&mut files, others, &own, options, warnings, deadline)?;
    }
    tracing::debug!(files = files.jobs.len(), "Clang is done");
    add_streams(&files, &mut own, &like, warnings, deadline)?;
    settings.models = parts_for(&files, &own);
    if !guessed.includes(settings.models) {
        models = own_part(settings.models.text(), Role::Models)?;
    }
    settings.entry.clone_from(&options.entry);
    let (mut inputs, mut headers) = (Vec::new(), Vec::new());
    for file in files.translated {
        settings.unmodelled = settings.unmodelled.or(file.unmodelled);
        settings.doubt = settings.doubt.or(file.doubt);
        warnings.extend(file.version_warning.filter(|it| !warnings.contains(it)));
        options.system_folders.extend(file.system_folders);
        headers.extend(file.headers);
        inputs.push(file.input);
    }
    options.system_folders.sort();
    options.system_folders.dedup();
    let outline = Outline::of_ir(&inputs);
    inputs.extend(own.into_iter().chain([models]));
    let request = Request {
        module: options.empty_module(),
        targets: options.targets.clone(),
        asks_for_assertions: options.asks_for_assertions(),
        covers: options.cover,
        criteria,
        settings,
    };
    let module = llvm::lower(inputs, request, deadline)?;
    if options.names_no_target() && module.targets.is_empty() {
        return Err(surroundings::no_target());
    }
    Ok(Read { module, outline, headers })
}

/// They are written against the library's own headers, which may be of a version that they do not fit.
fn add_streams(
    files: &Files,
    own: &mut Vec<Input>,
    like: &Command,
    warnings: &mut Vec<String>,
    deadline: &Deadline,
) -> Result<(), Error> {
    let Some(streams) = Runtime::streams_for(&files.needs(own).names) else { return Ok(()) };
    match clang::translate_own(streams.text, Role::Runtime, like, deadline) {
        Ok(input) => own.push(input),
        Err(Error::Syntax(errors)) => {
            tracing::debug!(errors, "the streams do not compile");
            warnings.push("the streams of this version of libstdc++ are not modelled".into());
        }
        Err(other) => return Err(other),
    }
    Ok(())
}

/// A `printf` whose result is not used needs no model, and nor does such output to a stream where there are no files.
fn parts_for(files: &Files, own: &[Input]) -> Parts {
    let (needs, mut parts) = (files.needs(own), Parts::default());
    for name in &needs.names {
        match name.strip_prefix("llvm.").map(|it| it.split_once('.').unwrap_or((it, ""))) {
            // An intrinsic's model may have its width in its name.
            Some((stem, ty)) => [stem.to_owned(), format!("{stem}{}", ty.trim_start_matches('i'))]
                .iter()
                .for_each(|it| parts.add_for(it.as_bytes())),
            None => parts.add_for(plain_name(name).as_bytes()),
        }
    }
    if files
        .translated
        .iter()
        .any(|it| it.input.unit.definitions().any(|name| name == FUZZER_INITIALISER))
    {
        parts.add_for(FUZZER_INITIALISER.as_bytes());
    }
    let takes_stream = |name: &str| {
        name.ends_with("dprintf")
            || Signature::of(name).is_some_and(|it| it.stream_place().is_some())
    };
    if parts.serves("fclose") && needs.idle_names.iter().any(|it| takes_stream(it)) {
        parts.add_for(b"fwrite");
    }
    parts
}
