//! From lifted Core to the block language. Everything about the heap's layout and the search is decided here, so
//! that a back end only allocates registers and encodes instructions.

mod accumulators;
mod allocate;
mod binding;
mod builder;
mod calls;
mod cases;
mod cheapness;
mod demand;
mod eager;
mod evaluate;
mod expression;
mod facts;
mod floats;
mod foresight;
mod integers;
mod lookahead;
mod primitives;
mod support;
mod thunks;
mod update;

use rustc_hash::FxHashMap;
use tadka_common::Name;
use tadka_ir::{Function, Program};
use tadka_runtime::abi::{BUILTIN_ENTRIES, Routine};
use tadka_runtime::constructors::{Constructor, Constructors};
use tadka_runtime::image::{Entry, Tables};
use tadka_runtime::layout::MAX_INDEX;

use crate::blocks::{Code, CodeId, Lowered, Target};
use crate::representation::{Features, Representations};
use builder::Builder;
pub use builder::WORDS_PER_TICK;
use support::Support;
use thunks::{FreeVariables, PendingThunk};

pub fn lower(program: &Program) -> Result<(Lowered, Tables), String> {
    let mut lowering = Lowering::new(program);
    lowering.define_builtins();
    lowering.tables.goal = lowering.closed_thunk(lowering.numbers[&program.entry]);
    let (evaluate, apply) = (lowering.support(Support::Evaluate), lowering.support(Support::Apply));
    while let Some((id, job)) = lowering.jobs.pop() {
        let code = Builder::run(&mut lowering, job);
        lowering.codes[id.0] = Some(code);
    }
    if let Some(problem) = lowering.problem {
        return Err(problem);
    }
    if lowering.targets.len().max(lowering.tables.constructors.all().len()) > MAX_INDEX as usize {
        return Err(format!("the program is too large: it has more than {MAX_INDEX} kinds of closure or constructor"));
    }
    let features = lowering.features;
    let claimed = |target| if features.searches { Target::Routine(Routine::EnterClaimed) } else { target };
    let unit = Lowered {
        codes: lowering.codes.into_iter().flatten().collect(),
        entries: lowering.targets.into_iter().flat_map(|target| [target, claimed(target)]).collect(),
        evaluate,
        apply,
        copies_frames: features.searches,
    };
    Ok((unit, lowering.tables))
}

/// A piece of code that something refers to, and that is yet to be lowered.
enum Job<'program> {
    Function(usize),
    Thunk(PendingThunk<'program>),
    /// The entry of a partial application of this function to this many arguments.
    Closure(usize, usize),
    Support(Support),
}

struct Lowering<'program> {
    program: &'program Program,
    /// Positions in `Program::functions`.
    numbers: FxHashMap<Name, usize>,
    representations: Representations,
    features: Features,
    tables: Tables,
    codes: Vec<Option<Code>>,
    jobs: Vec<(CodeId, Job<'program>)>,
    /// By the index in a header.
    targets: Vec<Target>,
    functions: FxHashMap<usize, CodeId>,
    /// By function: the entry of its partial application to nothing, and the fewest arguments that it is given.
    closures: FxHashMap<usize, (u32, usize)>,
    /// By function: its position among the shared constants.
    constants: FxHashMap<usize, usize>,
    supports: FxHashMap<Support, CodeId>,
    free_variables: FreeVariables,
    /// By their address in the program. A table of facts is one, and may be mentioned often.
    big_numbers: FxHashMap<usize, tadka_runtime::layout::Value>,
    problem: Option<String>,
}

impl<'program> Lowering<'program> {
    fn new(program: &'program Program) -> Self {
        let numbers = program.functions.iter().enumerate().map(|(number, function)| (function.name, number)).collect();
        let features = Features::of(program);
        let mut constructors = Constructors::default();
        for data in &program.types {
            let family: Vec<_> = data.constructors.iter().map(|member| (member.name, member.fields.len())).collect();
            constructors.declare(&family);
        }
        let Features { searches, variables, encapsulates, effects, .. } = features;
        let tables = Tables { constructors, searches, variables, encapsulates, effects, ..Tables::default() };
        let mut lowering = Lowering {
            program,
            representations: Representations::of(program, &numbers, features),
            numbers,
            features,
            tables,
            codes: Vec::new(),
            jobs: Vec::new(),
            targets: Vec::new(),
            functions: FxHashMap::default(),
            closures: FxHashMap::default(),
            constants: FxHashMap::default(),
            supports: FxHashMap::default(),
            free_variables: FreeVariables::default(),
            big_numbers: FxHashMap::default(),
            problem: None,
        };
        for _ in 0..BUILTIN_ENTRIES {
            lowering.add_entry(program.entry, Target::Routine(Routine::Fail));
        }
        lowering
    }

    fn definition(&self, function: usize) -> &'program Function {
        &self.program.functions[function]
    }

    fn constructor(&self, name: Name) -> (u32, &Constructor) {
        let number = self.tables.constructors.number(name).expect("a linked program declares its constructors");
        (number, self.tables.constructors.get(number))
    }

    fn schedule(&mut self, job: Job<'program>) -> CodeId {
        let id = CodeId(self.codes.len());
        self.codes.push(None);
        self.jobs.push((id, job));
        id
    }

    fn add_entry(&mut self, name: Name, target: Target) -> u32 {
        self.targets.push(target);
        self.tables.entries.push(Entry { name, selects: None });
        self.targets.len() as u32 - 1
    }

    fn function(&mut self, function: usize) -> CodeId {
        if let Some(&id) = self.functions.get(&function) {
            return id;
        }
        let id = self.schedule(Job::Function(function));
        self.functions.insert(function, id);
        id
    }

    fn support(&mut self, support: Support) -> CodeId {
        if let Some(&id) = self.supports.get(&support) {
            return id;
        }
        let id = self.schedule(Job::Support(support));
        self.supports.insert(support, id);
        id
    }

    /// The entry of a partial application. Those with more arguments get code too, as the runtime can make them.
    fn closure(&mut self, function: usize, held: usize) -> u32 {
        let definition = self.definition(function);
        let arity = definition.params.len();
        let (first, fewest) = self.closures.get(&function).copied().unwrap_or_else(|| {
            let first = self.targets.len() as u32;
            (0..arity).for_each(|_| _ = self.add_entry(definition.name, Target::Routine(Routine::Fail)));
            (first, arity)
        });
        for count in held..fewest {
            let code = match arity - count {
                missing if missing > calls::MAX_APPLIED => self.support(Support::Mismatch(calls::MAX_APPLIED + 1)),
                _ => self.schedule(Job::Closure(function, count)),
            };
            self.targets[first as usize + count] = Target::Code(code);
        }
        self.closures.insert(function, (first, fewest.min(held)));
        first + held as u32
    }

    /// The entry of a thunk that evaluates a function without parameters.
    fn closed_thunk(&mut self, function: usize) -> u32 {
        let definition = self.definition(function);
        let thunk = PendingThunk { function, body: &definition.body, captured: Vec::new(), constants: Vec::new() };
        let code = self.schedule(Job::Thunk(thunk));
        self.add_entry(definition.name, Target::Code(code))
    }

    fn constant(&mut self, function: usize) -> usize {
        if let Some(&position) = self.constants.get(&function) {
            return position;
        }
        let (entry, position) = (self.closed_thunk(function), self.tables.constants.len());
        self.tables.constants.push(entry);
        self.constants.insert(function, position);
        position
    }

    fn host_function(&mut self, name: &str) -> usize {
        let known = &mut self.tables.host_functions;
        known.iter().position(|function| function.name == name).unwrap_or_else(|| {
            match tadka_host::lookup(name) {
                Some(function) => known.push(function),
                None => self.problem = Some(format!("there is no host function `{name}`")),
            }
            known.len().saturating_sub(1)
        })
    }
}
