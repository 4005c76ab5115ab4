//! Starting the Curry goal of `tadka run`, from the cache if it is there.

use std::env;
use std::ffi::OsString;
use std::path::Path;
use std::sync::Arc;

use tadka_driver::{Disk, Error, Files};
use tadka_engine::{Answers, Options};
use tadka_store::{Compiled, Slot};

use super::flags::GoalFlags;
use super::machines::{MachineFlags, MachineName};
use super::run::Clock;
use super::suspects::Suspects;
use super::targets::Target;

/// Code from the cache comes without its module, which is loaded only if the run goes wrong.
pub(super) type FindSuspects = Box<dyn FnOnce() -> Option<Suspects>>;

pub(super) fn start(
    file: Option<&Path>,
    flags: &GoalFlags,
    (machines, machine): (&MachineFlags, MachineName),
    options: Options,
    clock: &mut Clock,
) -> Result<(Answers, FindSuspects), Error> {
    let target = flags.target(file)?;
    let mut slot = if machines.is_watched(machine) { None } else { slot(target.as_ref(), &options) };
    let fetched = slot.as_mut().and_then(Slot::fetch);
    let files: Arc<dyn Files> = slot.as_ref().map_or(Arc::new(Disk), Slot::files);
    if let Some(compiled) = fetched {
        clock.lap("checking");
        let (flags, folder) = (flags.clone(), env::current_dir());
        let find_suspects = move || {
            // The program may have gone elsewhere.
            let _ = folder.and_then(env::set_current_dir);
            let module = flags.load_from(target.as_ref(), files).ok()?;
            Suspects::of(&module, flags.goal(&module).ok()?)
        };
        return Ok((compiled.start(&options)?, Box::new(find_suspects)));
    }
    let module = options.limits().within(|| flags.load_from(target.as_ref(), files))?;
    clock.lap("checking");
    let goal = flags.goal(&module)?;
    let suspects = Suspects::of(&module, goal);
    let answers = match slot {
        Some(slot) => {
            let compiled = Compiled::new(&tadka_engine::compile(&module, goal, &options)?, &options)?;
            slot.keep(&compiled);
            compiled.start(&options)?
        }
        None => machines.start(machine, &module, goal, options)?,
    };
    Ok((answers, Box::new(|| suspects)))
}

/// Every flag and every variable of tadka's counts, so that none that changes the code can be forgotten.
fn slot(target: Option<&Target>, options: &Options) -> Option<Slot> {
    let mut words: Vec<OsString> = env::args_os().skip(1).collect();
    // The program's arguments come last.
    words.truncate(words.len().checked_sub(options.arguments.len())?);
    words.pop_if(|word| word == "--");
    let is_own = |name: &OsString| name == "CURRYPATH" || name.as_encoded_bytes().starts_with(b"TADKA_");
    let mut variables: Vec<_> = env::vars_os().filter(|(name, _)| is_own(name)).collect();
    variables.sort();
    Slot::of((words, variables, target))
}
