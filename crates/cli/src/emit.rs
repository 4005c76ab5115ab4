//! `tadka emit`.

use std::path::PathBuf;

use clap::{Args, ValueEnum, ValueHint};
use tadka_driver::{Error, ErrorKind, Module, prepare};
use tadka_frontend::{Request, Signatures};

use super::flags::GoalFlags;
use super::report::{self, Exit};

#[derive(Args)]
pub(super) struct Arguments {
    /// What to print
    stage: Stage,
    /// The program
    #[arg(value_hint = ValueHint::FilePath)]
    file: PathBuf,
    #[command(flatten)]
    goal: GoalFlags,
}

#[derive(Clone, Copy, ValueEnum)]
enum Stage {
    /// The module in Core, as the front end leaves it
    Core,
    /// All that the goal reaches, after optimisation
    Optimized,
    /// Each step of the optimiser: the rule, its position and its result
    Derivation,
    /// The module's code for `--machine flvm`, or with `-e`, all that the goal reaches
    Bytecode,
    /// The definitional tree of each function
    Trees,
    /// The module as a .fcy file
    Flatcurry,
    /// The module as an .acy file
    Abstractcurry,
    /// The module as an .icy file
    Icurry,
    /// The machine code
    Asm,
}

pub(super) fn abstract_curry(module: &Module, signatures: Signatures) -> Result<String, Error> {
    let (name, units) = (module.name, &module.units);
    let text = units.source(name).filter(|_| units.flatcurry.is_empty()).and_then(|source| {
        let request = Request { is_base: units.is_base(name), ..Request::new(&source, name) };
        tadka_frontend::abstract_curry(&tadka_syntax::parse(&source).tree, &request, units, signatures)
    });
    text.ok_or_else(|| Error::new(ErrorKind::File, format!("AbstractCurry needs the source of `{name}`")))
}

pub(super) fn execute(Arguments { stage, file, goal }: Arguments) -> Result<Exit, Error> {
    let module = goal.load(Some(&file))?;
    let linked = || Ok::<_, Error>(module.link(goal.goal(&module)?)?.0);
    let optimized = || linked().map(|program| if goal.level > 0 { tadka_optimize::optimize(program) } else { program });
    let imports = |name| module.units.whole(name);
    let written = |write: fn(&tadka_ir::Module, tadka_flatcurry::Imports<'_>) -> String| {
        imports(module.name).map(|core| write(&core, &imports)).unwrap_or_default()
    };
    let text = match stage {
        Stage::Trees => written(tadka_flatcurry::write_trees),
        Stage::Flatcurry => written(tadka_flatcurry::write_flatcurry),
        Stage::Abstractcurry => abstract_curry(&module, Signatures::Inferred)?,
        Stage::Icurry => written(tadka_flatcurry::write_icurry),
        Stage::Core => imports(module.name).map(|core| core.to_string()).unwrap_or_default(),
        Stage::Optimized => optimized()?.to_string(),
        Stage::Derivation => tadka_optimize::optimize_with_derivation(linked()?).1,
        Stage::Bytecode => super::machines::bytecode(&module, goal.eval.as_deref())?,
        Stage::Asm => tadka_codegen::disassemble(&prepare(linked()?, goal.level > 0))
            .map_err(|reason| Error::new(ErrorKind::Compile, reason))?,
    };
    report::output(&text)?;
    Ok(Exit::SUCCESS)
}
