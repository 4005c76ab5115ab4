//! The constructors of `Tadka.Solver.Terms` and the labelling options, and how a term becomes postfix code.

use num_traits::{Signed, ToPrimitive};
use rustc_hash::FxHashMap;
use tadka_solver::{Instruction, Labelling, Op, Order, Selection, Split, Stop};

use super::{Attempt, Obstacle};
use crate::features::Features;
use crate::memory::constructors::Constructors;
use crate::memory::layout::Value;
use crate::memory::limbs::big_of;

const MODULES: [&str; 3] = ["Tadka.Solver.Terms", "CLP.FD", "CLPFD"];
/// In code longer than this, even a sum may be shared so often that it is worth remembering.
const LONG_CODE: usize = 1 << 14;
/// About what the solver makes of one instruction.
const BYTES_PER_INSTRUCTION: usize = 64;

macro_rules! tags {
    ($($name:ident)*) => {
        /// A constructor, by its name.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(super) enum Tag { $($name,)* Other }

        const TAGS: &[(&str, Tag)] = &[$((stringify!($name), Tag::$name)),*];
    };
}

tags! {
    Number Variable VariableOf Plus Minus Times Quotient Remainder Absolute Signum Total Weighted Least Greatest Element
    Count Truth
    Compare Both Conjunction Disjunction Negation Equivalence AllDifferent Circuit Table Disjunctive Cumulative
    Equ Neq Lt Leq Gt Geq Add Subtract Multiply Divide Modulo MakeLeast
    Found Paused Exhausted Satisfy MinimumOf MaximumOf Labelled TryValue TryBelow TryAbove Endless
    LeftMost FirstFail FirstFailConstrained Min Max Step Enum Bisect Up Down All Minimize Maximize Assumptions
    RandomVariable RandomValue
}

impl Tag {
    /// Of a relation or an operation.
    #[inline(always)]
    pub fn instruction(self) -> Instruction {
        match self {
            Tag::Equ => Op::Equal,
            Tag::Neq => Op::Unequal,
            Tag::Lt => Op::Less,
            Tag::Leq => Op::AtMost,
            Tag::Gt => Op::Greater,
            Tag::Geq => Op::AtLeast,
            Tag::Add | Tag::Plus => Op::Sum,
            Tag::Subtract | Tag::Minus => Op::Subtract,
            Tag::Multiply | Tag::Times => Op::Multiply,
            Tag::Divide | Tag::Quotient => Op::Divide,
            Tag::Modulo | Tag::Remainder => Op::Modulo,
            Tag::Absolute => Op::Absolute,
            Tag::Signum => Op::Signum,
            Tag::Truth => Op::Truth,
            Tag::Both => Op::All,
            Tag::Negation => Op::Not,
            Tag::Equivalence => Op::Iff,
            _ => Op::Minimum,
        }
        .with(2)
    }
}

/// What the options of a labelling say.
#[derive(Clone, Copy, Default)]
pub(super) struct Options {
    pub labelling: Labelling,
    /// `Minimize` or `Maximize`.
    pub direction: Option<Tag>,
    pub counts_choices: bool,
}

/// What a term has at its leaves.
pub(super) trait Leaves {
    /// The operand of `Number`, in head normal form.
    fn number(&mut self, features: &mut Features, value: Value) -> Attempt<Instruction>;
    fn variable(&mut self, features: &mut Features, tag: Tag, fields: &[Value]) -> Attempt<Instruction>;
}

#[derive(Clone, Copy)]
enum Task {
    Read(Value),
    Emit(Instruction),
    /// The code of this term has just ended.
    Keep(Value),
}

#[derive(Default)]
pub(super) struct Reader {
    /// By the constructors' numbers.
    tags: Vec<Tag>,
    /// By `Tag`.
    numbers: Vec<u32>,
    pub code: Vec<Instruction>,
    tasks: Vec<Task>,
    kept: FxHashMap<Value, usize>,
    /// How many more instructions the memory limit allows.
    pub allowance: usize,
}

pub(super) fn integer(value: Value) -> Attempt<i64> {
    if value.is_small() { Ok(value.as_small()) } else { big_of(value).to_i64().ok_or(Stop::Overflow.into()) }
}

/// No variable reaches the ends of 64 bits, so beyond them all numbers compare alike.
#[inline(always)]
pub(super) fn saturated(value: Value) -> i64 {
    let big = |value| integer(value).unwrap_or(if big_of(value).is_negative() { -i64::MAX } else { i64::MAX });
    if value.is_small() { value.as_small() } else { big(value) }
}

impl Reader {
    pub fn new(constructors: &Constructors) -> Reader {
        let mut reader = Reader { numbers: vec![0; TAGS.len()], ..Reader::default() };
        for (number, constructor) in (0..).zip(constructors.all()) {
            let candidates = if MODULES.contains(&constructor.name.module.as_str()) { TAGS } else { &[] };
            let found = candidates.iter().find(|(name, _)| *name == constructor.name.local.as_str());
            reader.tags.push(found.map_or(Tag::Other, |&(_, tag)| tag));
            found.into_iter().for_each(|&(_, tag)| reader.numbers[tag as usize] = number);
        }
        reader
    }

    /// Of a constructor.
    #[inline(always)]
    pub fn tag(&self, value: Value) -> Tag {
        self.tags[if value.is_object() { value.header().index() } else { value.immediate() } as usize]
    }

    #[inline(always)]
    pub fn build(&self, features: &mut Features, tag: Tag, fields: &[Value]) -> Value {
        let number = self.numbers[tag as usize];
        if fields.is_empty() { Value::nullary(number) } else { features.construct(number, fields) }
    }

    pub fn options(&self, features: &mut Features, list: Value) -> Attempt<Options> {
        let mut options = Options::default();
        features.for_each_in(list, |features, option| {
            let (option, labelling) = (features.known(option)?, &mut options.labelling);
            let mut seed = || features.known(option.field(0)).map(|seed| saturated(seed) as u64);
            match self.tag(option) {
                Tag::LeftMost => labelling.selection = Selection::LeftMost,
                Tag::FirstFail => labelling.selection = Selection::FirstFail,
                Tag::FirstFailConstrained => labelling.selection = Selection::FirstFailConstrained,
                Tag::Min => labelling.selection = Selection::Min,
                Tag::Max => labelling.selection = Selection::Max,
                Tag::RandomVariable => labelling.selection = Selection::Random(seed()?),
                Tag::Step => labelling.split = Split::Step,
                Tag::Enum => labelling.split = Split::Enum,
                Tag::Bisect => labelling.split = Split::Bisect,
                Tag::Up => labelling.order = Order::Up,
                Tag::Down => labelling.order = Order::Down,
                Tag::RandomValue => labelling.order = Order::Random(seed()?),
                Tag::Assumptions => options.counts_choices = true,
                Tag::All => options.direction = None,
                direction => options.direction = Some(direction),
            }
            Ok(())
        })?;
        Ok(options)
    }

    /// Comes before a model or a command.
    pub fn begin(&mut self, features: &Features) {
        self.allowance = features.limit() / BYTES_PER_INSTRUCTION;
    }

    /// Makes `code` that of an expression or a constraint.
    pub fn read(&mut self, features: &mut Features, term: Value, leaves: &mut impl Leaves) -> Attempt<()> {
        self.tasks.clear();
        self.tasks.push(Task::Read(term));
        self.run(features, leaves)
    }

    /// Makes `code` that of each expression of a list, and gives their number.
    pub fn read_each(&mut self, features: &mut Features, list: Value, leaves: &mut impl Leaves) -> Attempt<usize> {
        self.tasks.clear();
        let count = self.plan_each(features, list)?;
        self.tasks.reverse();
        self.run(features, leaves).map(|()| count as usize)
    }

    fn run(&mut self, features: &mut Features, leaves: &mut impl Leaves) -> Attempt<()> {
        self.code.clear();
        if !self.kept.is_empty() {
            self.kept = FxHashMap::default();
        }
        while let Some(task) = self.tasks.pop() {
            let instruction = match task {
                Task::Emit(instruction) => instruction,
                Task::Keep(term) => {
                    self.kept.insert(term, self.kept.len());
                    Op::Keep.alone()
                }
                Task::Read(term) => {
                    let term = features.known(term)?;
                    match self.tag(term) {
                        Tag::Number => {
                            let value = features.head(term.field(0))?;
                            leaves.number(features, value)?
                        }
                        tag @ (Tag::Variable | Tag::VariableOf) => leaves.variable(features, tag, term.fields())?,
                        tag => match self.kept.get(&term) {
                            Some(&position) => Op::Recall.with(position as i64),
                            None => {
                                self.plan(features, tag, term)?;
                                continue;
                            }
                        },
                    }
                }
            };
            self.code.push(instruction);
            if self.code.len() > self.allowance {
                return Err(Obstacle::Diverted(features.out_of_memory()));
            }
        }
        self.allowance -= self.code.len();
        features.burn(self.code.len());
        Ok(())
    }

    fn plan_each(&mut self, features: &mut Features, list: Value) -> Attempt<i64> {
        let start = self.tasks.len();
        features.for_each_in(list, |_, element| {
            self.tasks.push(Task::Read(element));
            Ok(())
        })?;
        Ok((self.tasks.len() - start) as i64)
    }

    /// Lists what a compound term takes, in order, and then turns that list over for the stack.
    fn plan(&mut self, features: &mut Features, tag: Tag, term: Value) -> Attempt<()> {
        let (start, fields) = (self.tasks.len(), term.fields());
        let last = match tag {
            Tag::Compare => {
                self.tasks.extend([Task::Read(fields[1]), Task::Read(fields[2])]);
                self.tag(features.known(fields[0])?).instruction()
            }
            Tag::Total => Op::Sum.with(self.plan_each(features, fields[0])?),
            Tag::Least => Op::Minimum.with(self.plan_each(features, fields[0])?),
            Tag::Greatest => Op::Maximum.with(self.plan_each(features, fields[0])?),
            Tag::Conjunction => Op::All.with(self.plan_each(features, fields[0])?),
            Tag::Disjunction => Op::Any.with(self.plan_each(features, fields[0])?),
            Tag::AllDifferent => Op::AllDifferent.with(self.plan_each(features, fields[0])?),
            Tag::Circuit => Op::Circuit.with(self.plan_each(features, fields[0])?),
            Tag::Disjunctive => Op::Disjunctive.with(self.plan_each(features, fields[0])? / 2),
            Tag::Cumulative => Op::Cumulative.with(self.plan_each(features, fields[0])? / 3),
            Tag::Element | Tag::Count => {
                let count = self.plan_each(features, fields[0])?;
                self.tasks.push(Task::Read(fields[1]));
                if tag == Tag::Element { Op::Element } else { Op::Count }.with(count)
            }
            Tag::Weighted => self.plan_products(features, fields[0], fields[1])?,
            Tag::Table => self.plan_table(features, fields[0], fields[1])?,
            _ => {
                self.tasks.extend(fields.iter().map(|&field| Task::Read(field)));
                tag.instruction()
            }
        };
        self.tasks.push(Task::Emit(last));
        let is_constant = |features: &mut Features, part: &Value| {
            features.known(*part).is_ok_and(|part| self.tag(part) == Tag::Number)
        };
        let is_linear = matches!(last.op, Op::Sum | Op::Subtract)
            || tag == Tag::Times && fields.iter().any(|part| is_constant(features, part));
        if is_number(tag) && (!is_linear || self.code.len() > LONG_CODE) {
            self.tasks.push(Task::Keep(term));
        }
        self.tasks[start..].reverse();
        Ok(())
    }

    fn plan_products(&mut self, features: &mut Features, factors: Value, mut items: Value) -> Attempt<Instruction> {
        let mut count = 0;
        features.for_each_in(factors, |features, factor| {
            let cell = Some(features.known(items)?).filter(|cell| cell.is_object()).ok_or(Stop::DifferentLengths)?;
            (items, count) = (cell.uncons().1, count + 1);
            self.tasks.extend([Task::Read(factor), Task::Read(cell.uncons().0), Task::Emit(Op::Multiply.alone())]);
            Ok(())
        })?;
        if features.known(items)?.is_object() { Err(Stop::DifferentLengths.into()) } else { Ok(Op::Sum.with(count)) }
    }

    fn plan_table(&mut self, features: &mut Features, columns: Value, rows: Value) -> Attempt<Instruction> {
        let (width, mut count) = (self.plan_each(features, columns)?, 0);
        features.for_each_in(rows, |features, row| {
            let start = self.tasks.len();
            features.for_each_in(row, |features, cell| {
                self.tasks.push(Task::Emit(Op::Number.with(integer(features.known(cell)?)?)));
                Ok(())
            })?;
            count += 1;
            if self.tasks.len() - start == width as usize { Ok(()) } else { Err(Stop::DifferentLengths.into()) }
        })?;
        self.tasks.push(Task::Emit(Op::Number.with(count)));
        Ok(Op::Table.with(width))
    }
}

/// Of a term: whether it is an expression, and not a constraint.
pub(super) fn is_number(tag: Tag) -> bool {
    (tag as u8) < Tag::Compare as u8
}
