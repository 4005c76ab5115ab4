//! The round trip through FlatCurry. The goal becomes a function of its free variables, so that it is emitted too.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use libtest_mimic::Failed;

/// Those about the language. The others are about the engine and the base library.
pub const FOLDERS: [&str; 6] = ["encapsulated", "logic", "modules", "programs", "syntax", "types"];

/// Emits the program into `scratch`, and gives the arguments that run the goal from there.
pub fn emit(program: &Path, goal: &str, scratch: &Path) -> Result<[OsString; 4], Failed> {
    let declared = goal.strip_suffix(" free").and_then(|rest| rest.rsplit_once(" where "));
    let (expression, variables) = declared.unwrap_or((goal, ""));
    let call = format!("emittedGoal {}", variables.replace(',', ""));
    let text = fs::read_to_string(program)?;
    let definition = format!("{call} = {expression}");
    let text = match text.trim_end().strip_suffix("\n}") {
        Some(open) => format!("{open}\n; {definition} }}"),
        None if text.contains("\\begin{code}") => format!("{text}\n\\begin{{code}}\n{definition}\n\\end{{code}}\n"),
        None if program.extension() == Some("lcurry".as_ref()) => format!("{text}\n\n> {definition}\n"),
        None => format!("{text}\n{definition}\n"),
    };
    let (source, imports) = (scratch.join(program.file_name().unwrap()), program.parent().unwrap());
    fs::write(&source, text)?;
    let done = super::tadka().args(["emit", "flatcurry"]).arg(&source).arg("-I").arg(imports).output()?;
    if !done.status.success() {
        return Err(String::from_utf8_lossy(&done.stderr).into());
    }
    let file = source.with_extension("fcy");
    fs::write(&file, done.stdout)?;
    fs::remove_file(source)?;
    Ok([file.into(), format!("--eval={call}{}", &goal[expression.len()..]).into(), "-I".into(), imports.into()])
}
