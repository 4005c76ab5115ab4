//! This process and others.

use std::ffi::{OsStr, OsString};
use std::io::{self, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use tadka_common::Term;
use tadka_common::run::Stop;

use super::operand::List;
use crate::error::Outcome;
use crate::handles::Stream;
use crate::limits::Limits;
use crate::reader::Reader;
use crate::writer::Writer;
use crate::{Host, HostError};

host_functions! {
    effect "hostProcessId" (_, _unit: ()) { Ok(i64::from(std::process::id())) }

    effect "hostExit" (host, code: i64) {
        host.flush()?;
        Err::<(), _>(HostError::Stop(Stop::Exit(code as i32)))
    }

    effect "hostSleep" (host, seconds: i64) {
        host.flush()?;
        host.limits.wait(&[], Some(Duration::from_secs(seconds.max(0) as u64))).map(drop)
    }

    effect "hostSystem" (host, line: OsString) {
        let mut command = shell(host, &line);
        if !host.handles.output.is_captured() {
            let mut child = start(host, &mut command)?;
            return finish(&mut child, &host.limits).map(Term::from);
        }
        let (code, output, errors) = evaluate(host, command, b"")?;
        host.handles.output.write(output.as_bytes())?;
        host.handles.errors.write(errors.as_bytes())?;
        Ok(code)
    }

    // The exit code, the output and the errors of a program that is given arguments and input.
    effect "hostEvaluateCommand" (host, program: OsString, arguments: List<OsString>, input: OsString) {
        let mut command = prepare(host, &program);
        command.args(arguments.0);
        let (code, output, errors) = evaluate(host, command, input.as_encoded_bytes())?;
        Ok(Term::tuple([code.into(), output.into(), errors.into()]))
    }

    // Handles for the three standard streams of a command.
    effect "hostStartCommand" (host, line: OsString) {
        let mut command = shell(host, &line);
        let mut child = start(host, command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
        let streams = [
            Stream { reader: None, writer: input_of(&mut child) },
            Stream { reader: output_of(&mut child), writer: None },
            Stream { reader: errors_of(&mut child), writer: None },
        ];
        host.children.push(child);
        Ok(Term::tuple(streams.map(|stream| host.handles.open(stream).into())))
    }

    // One handle that writes to a command and reads from it.
    effect "hostConnectToCommand" (host, line: OsString) {
        let mut command = shell(host, &line);
        let mut child = start(host, command.stdin(Stdio::piped()).stdout(Stdio::piped()))?;
        let stream = Stream { reader: output_of(&mut child), writer: input_of(&mut child) };
        host.children.push(child);
        Ok(host.handles.open(stream))
    }
}

fn prepare(host: &Host, program: &OsStr) -> Command {
    let mut command = Command::new(program);
    let directory = host.directory.path();
    if !directory.as_os_str().is_empty() {
        command.current_dir(directory);
    }
    for (name, value) in &host.environment {
        match value {
            Some(value) => command.env(name, value),
            None => command.env_remove(name),
        };
    }
    command
}

fn shell(host: &Host, line: &OsStr) -> Command {
    let mut command = prepare(host, "/bin/sh".as_ref());
    command.arg("-c").arg(line);
    command
}

fn start(host: &mut Host, command: &mut Command) -> Outcome<Child> {
    host.flush()?;
    // Asking is what releases a child that has ended.
    host.children.retain_mut(|child| matches!(child.try_wait(), Ok(None)));
    command.spawn().map_err(|error| HostError::cannot(format!("run {:?}", command.get_program()), &error))
}

fn input_of(child: &mut Child) -> Option<Writer> {
    child.stdin.take().map(|pipe| Writer::channel("a command's input", pipe))
}

fn output_of(child: &mut Child) -> Option<Reader> {
    child.stdout.take().map(|pipe| Reader::channel("a command's output", pipe))
}

fn errors_of(child: &mut Child) -> Option<Reader> {
    child.stderr.take().map(|pipe| Reader::channel("a command's errors", pipe))
}

/// Serves the three pipes at once, since the child may block on any of them.
fn evaluate(host: &mut Host, mut command: Command, input: &[u8]) -> Outcome<(i64, String, String)> {
    let mut child = start(host, command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()))?;
    let limits = &host.limits;
    let read = |reader: Option<Reader>| reader.map_or(Ok(String::new()), |mut reader| reader.rest(limits));
    let (pipe, output, errors) = (child.stdin.take(), output_of(&mut child), errors_of(&mut child));
    let input = input.to_vec();
    // A child need not read its input, so this thread's failure means nothing and nobody waits for it.
    thread::spawn(move || pipe.map(|mut pipe| pipe.write_all(&input)));
    let (output, errors) = thread::scope(|scope| {
        let errors = scope.spawn(|| read(errors));
        (read(output), errors.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    });
    Ok((finish(&mut child, limits)?, output?, errors?))
}

/// The exit code, as a shell reports it. A run that is stopped takes the child with it.
fn finish(child: &mut Child, limits: &Limits) -> Outcome<i64> {
    let cannot = |error: io::Error| HostError::cannot("wait for a command", &error);
    match limits.until(|| child.try_wait().transpose()) {
        Ok(status) => {
            let status = status.map_err(cannot)?;
            Ok(status.code().unwrap_or_else(|| 128 + status.signal().unwrap_or(0)).into())
        }
        Err(stop) => {
            child.kill().and_then(|()| child.wait()).map_err(cannot)?;
            Err(stop)
        }
    }
}
