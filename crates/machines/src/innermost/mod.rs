//! BABEL's innermost graph-narrowing machine, as specified by Börger, López-Fraguas and Rodríguez-Artalejo (1994).
//!
//! Evaluation is eager, leftmost innermost, with backtracking. Each call creates a task, which has the rules that
//! are still candidates, the activator to return to, and a backtracking father. Tasks are kept in the order of their
//! creation, so a task's backtracking father is the one before it. The machine is always in one of five modes:
//!
//! | mode | action |
//! | --- | --- |
//! | Eval | starts on an expression: a variable has its value, anything else waits for its operands |
//! | Continue | goes on to the next operand, to Apply when there is none, or to Return when the rule is done |
//! | Apply | builds a constructor, decides a conditional or an equation, or creates the task for a call |
//! | Select | unifies the call with the next candidate's left side, and backtracks when none is left |
//! | Return | hands the value to the activator, which is put back as it was at the call |

mod lexer;
mod parser;
mod print;
mod program;
mod substitution;
mod task;
mod watch;

use std::io::Write;

use tadka_common::Term;
use tadka_common::run::{Engine, Settings, Stop, Suspension};
use tadka_common::search_tree::{Branch, Outcome, SearchTree};

use parser::Operator;
use program::{Action, CONDITION, constructor_name};
pub use program::{BabelProgram, Goal};
use substitution::Store;
use task::{Control, Frame, Task};

use crate::graph::{Arguments, Node, NodeId, Tag};
use crate::limits::Limits;
use crate::trace::Trace;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Optimisations {
    /// A task's first return does not restore the activator, which has not moved since the call.
    pub first_return: bool,
    /// The newest task is dropped when it returns with no candidates left.
    pub last_return: bool,
    /// A last call reuses the newest task, if that has no candidates left.
    pub last_call: bool,
    /// A rule that binds no variable of the call, in its left side or its guard, cuts the remaining ones. That loses
    /// no answer if rules that overlap have the same value, as BABEL asks of them.
    pub dynamic_cut: bool,
}

impl Optimisations {
    pub const NONE: Self = Self { first_return: false, last_return: false, last_call: false, dynamic_cut: false };
    /// Those that never change the answers.
    pub const SAFE: Self = Self { first_return: true, last_return: true, last_call: true, dynamic_cut: false };
}

#[derive(Clone, Copy)]
enum Mode {
    Eval(usize),
    Continue,
    Apply,
    Select,
    Return,
}

#[derive(Default)]
struct Counts {
    steps: u64,
    rewrites: u64,
    narrowing_steps: u64,
    rules_tried: u64,
    backtracks: u64,
    tasks_created: u64,
    most_tasks: u64,
    restorations: u64,
}

pub struct Machine {
    program: BabelProgram,
    goal_variables: Vec<String>,
    optimisations: Optimisations,
    store: Store,
    tasks: Vec<Task>,
    current: usize,
    mode: Mode,
    /// `false` and `true`.
    truths: [NodeId; 2],
    /// At least what the tasks and the trail hold outside the heap. It is exact after a collection.
    stack_bytes: usize,
    counts: Counts,
    trace: Trace,
    tree: SearchTree,
    branch: Branch,
    suspension: Option<Suspension>,
}

impl Machine {
    pub fn new(
        goal: Goal,
        settings: &Settings,
        optimisations: Optimisations,
        trace: Option<Box<dyn Write + Send>>,
    ) -> Self {
        let Goal { program, variables } = goal;
        let mut store = Store::new(Limits::new(settings));
        let truths =
            ["false", "true"].map(|name| store.heap.add_leaf(program.constructors.tag(constructor_name(name))));
        let arguments = variables.iter().map(|_| store.heap.add_variable()).collect();
        let mut machine = Machine {
            program,
            goal_variables: variables,
            optimisations,
            store,
            tasks: Vec::new(),
            current: 0,
            mode: Mode::Select,
            truths,
            stack_bytes: 0,
            counts: Counts::default(),
            trace: Trace::new(trace),
            tree: SearchTree::new(settings.record_tree),
            branch: Branch::ROOT,
            suspension: None,
        };
        machine.call(machine.program.functions.len() - 1, arguments);
        machine
    }

    fn control(&mut self) -> &mut Control {
        &mut self.tasks[self.current].control
    }

    fn give(&mut self, value: NodeId) {
        self.control().values.push(value);
        self.mode = Mode::Continue;
    }

    fn eval(&mut self, expression: usize) {
        if let Action::Variable(place) = self.program.expressions[expression].action {
            return self.give(self.tasks[self.current].environment[place]);
        }
        self.control().frames.push(Frame { expression, started: 0 });
        self.mode = Mode::Continue;
    }

    fn proceed(&mut self) {
        let Some(frame) = self.tasks[self.current].control.frames.last_mut() else {
            self.mode = Mode::Return;
            return;
        };
        let expression = &self.program.expressions[frame.expression];
        let beforehand = match expression.action {
            Action::Operator(Operator::Guard | Operator::Conditional | Operator::And | Operator::Or) => 1,
            _ => expression.operands.len(),
        };
        self.mode = Mode::Apply;
        if frame.started < beforehand {
            self.mode = Mode::Eval(expression.operands[frame.started]);
            frame.started += 1;
        }
    }

    fn apply(&mut self) -> Result<(), Stop> {
        let Control { frames, values } = self.control();
        let Some(frame) = frames.pop() else { return Ok(()) };
        let arguments: Arguments = values.drain(values.len() - frame.started..).collect();
        match self.program.expressions[frame.expression].action {
            Action::Variable(_) => {}
            Action::Construct(constructor) => {
                let value = self.store.construct(Node { tag: Tag::Constructor(constructor), arguments });
                self.give(value);
            }
            Action::Call(function) => self.call(function, arguments),
            Action::Operator(Operator::Apply) => self.apply_function(arguments[0], arguments[1]),
            Action::Operator(Operator::Equal) => {
                let mark = self.store.trail.len();
                let are_equal = self.store.unify(arguments[0], arguments[1])?;
                if !are_equal {
                    self.store.undo(mark);
                }
                self.give(self.truths[usize::from(are_equal)]);
            }
            Action::Operator(operator) => self.decide(operator, frame, self.store.value(arguments[0])),
        }
        Ok(())
    }

    /// Goes on with the operand that the condition selects. It is then in the place of the whole expression.
    fn decide(&mut self, operator: Operator, frame: Frame, condition: NodeId) {
        if self.store.age(condition).is_some() {
            self.control().frames.push(frame);
            return self.call(CONDITION, Arguments::from_slice(&[condition]));
        }
        let heap = &self.store.heap;
        let is = |truth: NodeId| heap[truth].tag == heap[condition].tag && heap[condition].arguments.is_empty();
        let operands = &self.program.expressions[frame.expression].operands;
        match (operator, self.truths.map(is)) {
            (Operator::And, [true, _]) | (Operator::Or, [_, true]) => self.give(condition),
            (Operator::And | Operator::Conditional, [_, true]) | (Operator::Or, [true, _]) => {
                self.mode = Mode::Eval(operands[1]);
            }
            (Operator::Conditional, [true, _]) => self.mode = Mode::Eval(operands[2]),
            (Operator::Guard, [_, true]) => {
                self.mode = Mode::Eval(operands[1]);
                if self.tasks[self.current].body == frame.expression {
                    self.try_to_cut();
                }
            }
            _ => self.backtrack(Outcome::Failure),
        }
    }

    /// `@(F, X)`: a call if `X` is the last argument that `F` lacks, and otherwise data.
    fn apply_function(&mut self, function: NodeId, argument: NodeId) {
        let mut applied = self.store.heap[self.store.value(function)].clone();
        let Tag::Constructor(symbol) = applied.tag else {
            self.suspension.get_or_insert(Suspension { operation: "@".into(), site: None });
            return self.backtrack(Outcome::Suspension("@".into()));
        };
        applied.arguments.push(argument);
        match self.program.function_named(self.program.constructors[symbol].name.local.as_str()) {
            Some(function) if self.program.functions[function].arity == applied.arguments.len() => {
                self.call(function, applied.arguments);
            }
            _ => {
                let value = self.store.construct(applied);
                self.give(value);
            }
        }
    }

    fn call(&mut self, function: usize, arguments: Arguments) {
        let candidates = 0..self.program.functions[function].rules.len();
        let mut task = Task::new(function, arguments, candidates, &self.store);
        task.branches = self.record_call(&task);
        let is_spent = self.is_spent();
        match self.tasks.get_mut(self.current) {
            Some(caller) if self.optimisations.last_call && is_spent && caller.control.frames.is_empty() => {
                task.inherit_return(caller);
                *caller = task;
            }
            caller => {
                task.activator = caller.map(|caller| (self.current, caller.control.clone()));
                self.counts.tasks_created += 1;
                task.number = self.counts.tasks_created;
                self.stack_bytes += task.bytes();
                self.tasks.push(task);
                self.current = self.tasks.len() - 1;
                self.counts.most_tasks = self.counts.most_tasks.max(self.tasks.len() as u64);
            }
        }
        self.mode = Mode::Select;
    }

    /// Whether backtracking can never bring the current task to life again.
    fn is_spent(&self) -> bool {
        self.current + 1 == self.tasks.len() && self.tasks[self.current].candidates.is_empty()
    }

    fn select(&mut self) -> Result<(), Stop> {
        let task = &mut self.tasks[self.current];
        let Some(candidate) = task.candidates.next() else {
            self.backtrack(Outcome::Failure);
            return Ok(());
        };
        self.counts.rules_tried += 1;
        let rule = &self.program.functions[task.function].rules[candidate];
        let Some(environment) = self.store.unify_call(&self.program, rule, &task.arguments)? else {
            self.store.undo(task.trail_mark);
            return Ok(());
        };
        let narrows = self.store.bound_since(task.trail_mark, task.newest_variable).next().is_some();
        *if narrows { &mut self.counts.narrowing_steps } else { &mut self.counts.rewrites } += 1;
        self.stack_bytes += size_of_val(environment.as_slice());
        (task.environment, task.body, task.control) = (environment, rule.body, Control::default());
        self.branch = task.branches.get(candidate).copied().unwrap_or(self.branch);
        self.mode = Mode::Eval(rule.body);
        if !matches!(self.program.expressions[rule.body].action, Action::Operator(Operator::Guard)) {
            self.try_to_cut();
        }
        Ok(())
    }

    fn try_to_cut(&mut self) {
        let task = &mut self.tasks[self.current];
        if self.optimisations.dynamic_cut
            && self.store.bound_since(task.trail_mark, task.newest_variable).next().is_none()
        {
            task.candidates = 0..0;
        }
    }

    /// Gives the goal's value if the task has no activator.
    fn finish(&mut self) -> Result<Option<Term>, Stop> {
        let is_spent = self.is_spent();
        let task = &mut self.tasks[self.current];
        let value = task.control.values.pop().unwrap_or(NodeId::FAILURE);
        let is_in_place = self.optimisations.first_return && !std::mem::replace(&mut task.has_returned, true);
        let Some((activator, at_the_call)) = &task.activator else {
            let answer = self.store.read(&self.program, value)?;
            let is_recorded = self.tree.records(self.branch);
            self.backtrack(if is_recorded { Outcome::Value(answer.clone()) } else { Outcome::CutOff });
            return Ok(Some(answer));
        };
        self.current = *activator;
        if !is_in_place {
            let at_the_call = at_the_call.clone();
            *self.control() = at_the_call;
            self.counts.restorations += 1;
        }
        if self.optimisations.last_return && is_spent {
            self.tasks.pop();
        }
        self.give(value);
        Ok(None)
    }

    /// Ends the branch, and follows the backtracking fathers to the newest task that has a candidate.
    fn backtrack(&mut self, outcome: Outcome) {
        self.tree.finish(std::mem::replace(&mut self.branch, Branch::UNRECORDED), outcome);
        while self.tasks.pop_if(|task| task.candidates.is_empty()).is_some() {}
        if let Some(task) = self.tasks.last() {
            self.store.undo(task.trail_mark);
            self.counts.backtracks += 1;
            (self.current, self.mode) = (self.tasks.len() - 1, Mode::Select);
        }
    }

    /// Between steps: looks at the limits, and collects garbage when it is time.
    fn pause(&mut self) -> Result<(), Stop> {
        let Store { heap, limits, trail, .. } = &mut self.store;
        let trail_bytes = 2 * size_of_val(trail.as_slice());
        if heap.wants_collection(self.stack_bytes + trail_bytes) {
            self.stack_bytes = self.tasks.iter().map(Task::bytes).sum();
            let roots = self.tasks.iter().flat_map(Task::roots).chain(self.truths);
            heap.collect(roots, self.stack_bytes + trail_bytes, limits)?;
            task::prune_trail(&mut self.tasks, trail, heap);
        }
        limits.spend(1)
    }
}

impl Engine for Machine {
    fn next_value(&mut self) -> Result<Option<Term>, Stop> {
        while !self.tasks.is_empty() {
            self.pause()?;
            self.trace_step();
            self.counts.steps += 1;
            match self.mode {
                Mode::Eval(expression) => self.eval(expression),
                Mode::Continue => self.proceed(),
                Mode::Apply => self.apply()?,
                Mode::Select => self.select()?,
                Mode::Return => {
                    if let Some(answer) = self.finish()? {
                        return Ok(Some(answer));
                    }
                }
            }
        }
        Ok(None)
    }

    fn suspension(&self) -> Option<Suspension> {
        self.suspension.clone()
    }

    fn statistics(&self) -> Vec<(&'static str, u64)> {
        let counts = &self.counts;
        let mut statistics = vec![
            ("rewrites", counts.rewrites),
            ("narrowing steps", counts.narrowing_steps),
            ("mode steps", counts.steps),
            ("rules tried", counts.rules_tried),
            ("backtracks", counts.backtracks),
            ("tasks created", counts.tasks_created),
            ("most tasks held", counts.most_tasks),
            ("activators restored", counts.restorations),
        ];
        statistics.extend(self.store.heap.statistics());
        statistics
    }

    fn search_tree(&self) -> Option<&SearchTree> {
        (self.tree.capacity() > 0).then_some(&self.tree)
    }
}
