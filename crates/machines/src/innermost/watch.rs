//! The machine's trace, and its record of the search tree.

use tadka_common::known;
use tadka_common::search_tree::{Branch, Outcome};

use super::program::Action;
use super::task::Task;
use super::{Machine, Mode, print};
use crate::graph::NodeId;

/// The characters of an expression that a trace shows.
const EXCERPT_LENGTH: usize = 100;

impl Machine {
    /// Traces the step that is about to be made.
    pub(super) fn trace_step(&mut self) {
        if !self.trace.is_on() {
            return;
        }
        let task = &self.tasks[self.current];
        let (frame, values) = (task.control.frames.last(), task.control.values.as_slice());
        let (mode, text) = match (self.mode, frame) {
            (Mode::Eval(expression), _) => ("Eval", self.quote(expression)),
            (Mode::Apply, Some(frame)) => {
                let (written, operands) = (self.quote(frame.expression), &values[values.len() - frame.started..]);
                (
                    "Apply",
                    if operands.is_empty() { written } else { format!("{written}  with  {}", self.show_all(operands)) },
                )
            }
            (Mode::Continue | Mode::Apply, _) => ("Continue", self.quote(frame.map_or(task.body, |it| it.expression))),
            (Mode::Select, _) if task.candidates.is_empty() => {
                ("Select", format!("{}  no rule left", self.show_call(task)))
            }
            (Mode::Select, _) => ("Select", format!("{}  rule {}", self.show_call(task), task.candidates.start + 1)),
            (Mode::Return, _) => ("Return", self.show_all(values)),
        };
        self.trace.line(task.number, mode, text);
    }

    /// Records a call that several rules unify with. Gives a branch for each rule, or nothing.
    pub(super) fn record_call(&mut self, task: &Task) -> Vec<Branch> {
        if !self.tree.records(self.branch) {
            return Vec::new();
        }
        let (mut applicable, mut labels) = (Vec::new(), Vec::new());
        for (number, rule) in self.program.functions[task.function].rules.iter().enumerate() {
            // A limit that is reached here is reached again in Select.
            if let Ok(Some(_)) = self.store.unify_call(&self.program, rule, &task.arguments) {
                let bound = self.store.bound_since(task.trail_mark, task.newest_variable);
                let name = |variable| self.variable_name(self.store.age(variable).unwrap_or_default() as u32);
                let bindings: Vec<_> = bound.map(|it| format!("{}={}", name(it), self.show(it))).collect();
                labels.push(if bindings.is_empty() { format!("rule {}", number + 1) } else { bindings.join(", ") });
                applicable.push(number);
            }
            self.store.undo(task.trail_mark);
        }
        if applicable.len() < 2 {
            return Vec::new();
        }
        let mut branches = vec![Branch::UNRECORDED; task.candidates.len()];
        let outcome = Outcome::Narrowing(self.show_call(task));
        for (rule, branch) in applicable.into_iter().zip(self.tree.split(self.branch, outcome, &labels)) {
            branches[rule] = branch;
        }
        branches
    }

    /// An expression as it was written, on one line. A variable is shown with its value.
    fn quote(&self, expression: usize) -> String {
        let expression = &self.program.expressions[expression];
        let written = self.program.sources[expression.source].slice(expression.span);
        let mut opening = "";
        match expression.action {
            Action::Variable(place) => return self.show(self.tasks[self.current].environment[place]),
            Action::Construct(constructor) => match self.program.constructors[constructor].name {
                name if name == known::nil() => return "[]".into(),
                name if known::tuple_arity(name).is_some() => return "the answer".into(),
                // The tail of a list literal starts in the middle of its brackets.
                _ if written.matches(']').count() > written.matches('[').count() => opening = "[",
                _ => {}
            },
            _ => {}
        }
        let words = written.lines().flat_map(|line| line.split('%').next().unwrap_or_default().split_whitespace());
        let characters = opening.chars().chain(words.flat_map(|word| word.chars().chain([' '])));
        let text: String = characters.take(EXCERPT_LENGTH).collect();
        text.strip_suffix(' ').map_or_else(|| format!("{text}…"), String::from)
    }

    fn variable_name(&self, number: u32) -> String {
        self.goal_variables.get((number as usize).wrapping_sub(1)).cloned().unwrap_or_else(|| format!("_{number}"))
    }

    fn show(&self, node: NodeId) -> String {
        print::term(&self.store.excerpt(&self.program, node), |number| self.variable_name(number))
    }

    fn show_all(&self, nodes: &[NodeId]) -> String {
        nodes.iter().map(|node| self.show(*node)).collect::<Vec<_>>().join(", ")
    }

    fn show_call(&self, task: &Task) -> String {
        let name = &self.program.functions[task.function].name;
        if task.arguments.is_empty() { name.clone() } else { format!("{name}({})", self.show_all(&task.arguments)) }
    }
}
