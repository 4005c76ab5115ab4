//! Arguments, environment variables, and facts about the system.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use tadka_common::Term;

use super::operand::os_text;
use crate::error::Outcome;
use crate::{Host, HostError, os};

static INSTALL_DIRECTORY: OnceLock<fn() -> Option<PathBuf>> = OnceLock::new();

/// Says how to make the folder that `installDir` names. It holds for the whole process, so it is for a `main` to call.
pub fn provide_install_directory(make: fn() -> Option<PathBuf>) {
    INSTALL_DIRECTORY.get_or_init(|| make);
}

host_functions! {
    effect "hostGetArguments" (host, _unit: ()) { Ok(Term::list(host.arguments.iter().map(os_text))) }

    effect "hostGetProgramName" (host, _unit: ()) { Ok(os_text(&host.program_name)) }

    effect "hostGetHostname" (_, _unit: ()) { Ok(os_text(os::hostname())) }

    effect "hostGetVariable" (host, name: OsString) {
        let value = host.environment.get(&name).cloned().unwrap_or_else(|| env::var_os(&name));
        Ok(os_text(value.unwrap_or_default()))
    }

    effect "hostSetVariable" (host, name: OsString, value: OsString) { assign(host, name, Some(value)) }

    effect "hostUnsetVariable" (host, name: OsString) { assign(host, name, None) }

    pure "hostIsTesting" (host, _unit: ()) { Ok(host.test_request.is_some()) }

    pure "hostTestRequest" (host, _unit: ()) {
        host.test_request.clone().ok_or_else(|| HostError::io("the program is not under test"))
    }

    pure "hostVersion" (_, _unit: ()) { Ok(env!("CARGO_PKG_VERSION")) }

    // Without a maker: the folder of the executable, or the one above it if that is called `bin`.
    pure "hostInstallDirectory" (_, _unit: ()) {
        let executable = env::current_exe().unwrap_or_default();
        let around = executable.ancestors().skip(1).find(|folder| !folder.ends_with("bin"));
        let made = INSTALL_DIRECTORY.get().and_then(|make| make());
        Ok(os_text(made.as_deref().or(around).unwrap_or(Path::new(""))))
    }
}

fn assign(host: &mut Host, name: OsString, value: Option<OsString>) -> Outcome<()> {
    let bytes = name.as_encoded_bytes();
    if bytes.is_empty() || bytes.contains(&b'=') || bytes.contains(&0) {
        return Err(HostError::io(format!("{name:?} cannot be the name of an environment variable")));
    }
    host.environment.insert(name, value);
    Ok(())
}
