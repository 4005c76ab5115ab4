//! Bringing an archive or a repository into a folder. As in CPM, `curl` and `git` do the talking.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tadka_package::{Error, Origin, Result};

use crate::archive;

/// The file that a path or a `file:` URL names.
pub(crate) fn local_path(place: &str) -> Option<PathBuf> {
    let Some(path) = place.strip_prefix("file://") else { return (!place.contains("://")).then(|| place.into()) };
    Some(if Path::new(path).exists() { path.into() } else { path.replace("%20", " ").into() })
}

/// `into` does not exist yet, and files may be made beside it.
pub(crate) fn fetch(origin: &Origin, into: &Path) -> Result<()> {
    let (Origin::Archive(place) | Origin::Git { url: place, .. }) = origin;
    let outcome = match origin {
        Origin::Archive(place) => unpack(place, into),
        Origin::Git { url, revision } => clone(url, revision.as_deref(), into),
    };
    outcome.map_err(|problem| Error(format!("{place}: {problem}")))
}

fn unpack(place: &str, into: &Path) -> std::result::Result<(), String> {
    let file = match local_path(place) {
        Some(file) => file,
        None => {
            let file = into.with_added_extension("download");
            let mut curl = Command::new("curl");
            curl.args(["--fail", "--silent", "--show-error", "--location", "--globoff", "--proto", "=http,https"]);
            curl.args(["--connect-timeout", "30", "--speed-time", "60", "--url", place, "--output"]);
            run(curl.arg(&file))?;
            file
        }
    };
    archive::unpack(&file, into).map_err(|problem| problem.to_string())
}

fn clone(url: &str, revision: Option<&str>, into: &Path) -> std::result::Result<(), String> {
    let git = || {
        let mut git = Command::new("git");
        // Links are checked out as plain files, so that none can lead outside.
        git.args(["-c", "core.symlinks=false", "-c", "protocol.ext.allow=never"]).env("GIT_TERMINAL_PROMPT", "0");
        // A git hook that runs tadka has these set to its own repository.
        git.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE").env_remove("GIT_INDEX_FILE");
        git
    };
    run(git().args(["clone", "--quiet", "--", url]).arg(into))?;
    match revision {
        Some(revision) if revision.starts_with('-') => return Err(format!("`{revision}` is not a revision")),
        Some(revision) => run(git().current_dir(into).args(["checkout", "--quiet", revision, "--"]))?,
        None => {}
    }
    fs::remove_dir_all(into.join(".git")).map_err(|problem| problem.to_string())
}

fn run(command: &mut Command) -> std::result::Result<(), String> {
    let program = command.get_program().to_string_lossy().into_owned();
    match command.stdin(Stdio::null()).output() {
        Ok(output) if output.status.success() => Ok(()),
        Ok(output) => Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr).trim())),
        Err(problem) => Err(format!("this needs the program `{program}`, which could not be started: {problem}")),
    }
}
