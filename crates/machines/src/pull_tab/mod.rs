//! The steps of which the Basic Scheme and the Fair Scheme are made. The two differ in the order of taking them.
//!
//! A pull-tab step turns `s(.., x ?i y, ..)` into `s(.., x, ..) ?i s(.., y, ..)`, so choices rise to the root, where
//! a path forks. A path's fingerprint has the side that it took for each identifier, and it follows that side when
//! another copy of the choice arrives: `xor x x where x = False ? True` is only ever `False`.
//!
//! An operation needs the choice that is pulled over it, so it is overwritten. A constructor is copied instead: for
//! `length xs`, which shares the node, `xs = [0 ? 1]` is one list and not two.

mod paths;
mod variables;

use std::sync::Arc;

use tadka_common::run::Stop;
use tadka_ir::Mode;

pub use paths::Path;

use crate::agenda::Agenda;
use crate::graph::{Arguments, Node, NodeId, OperationId, Owner, Tag};
use crate::lois::{Body, Branch, Builtin, Operand, Position, Rule, Tree, TreeId};
use crate::primitives::{Blocked, Call, Step};
use crate::rewriter::Rewriter;

pub struct Scheme {
    pub rewriter: Rewriter,
    /// The path that is running.
    pub path: Path,
    pub others: Agenda<Path>,
    name: &'static str,
    /// The inspected call, and then the constructors that its definitional tree has matched, with their positions.
    matched: Vec<(NodeId, Position)>,
    /// The inductive position at which the inspection stopped.
    focus: Position,
    built: Vec<NodeId>,
    choices_made: u64,
    paths_made: u64,
    newest_owner: Owner,
    /// While the search tree is recorded: the two sides of each choice as they were written, by identifier.
    side_labels: Vec<[String; 2]>,
}

/// Where an operation's definitional tree leads for a call.
pub enum Found {
    Rule(TreeId),
    Exempt,
    /// A failure or an error at the inductive position.
    Failure(NodeId),
    /// A choice at the inductive position.
    Choice(NodeId),
    /// An operation at the inductive position.
    Operation(NodeId),
    /// The call was built in or met a variable, and the step that applies to it has been made.
    Stepped,
    Halt(Halt),
}

/// Why a path cannot go on.
pub enum Halt {
    /// It needs something outside the scheme.
    Stuck(Stop),
    /// It has reached the effect in this call while there are other paths.
    Barrier(NodeId),
    /// It has failed within a `catch` that other paths may still leave with a value.
    Dropped,
}

/// A constructor that is being normalised, and how many of its arguments have been started.
pub struct Frame {
    pub node: NodeId,
    pub started: usize,
}

impl Scheme {
    pub fn new(name: &'static str, mut rewriter: Rewriter, first_wins: bool) -> Self {
        Scheme {
            path: Path::first(rewriter.add_goal()),
            rewriter,
            others: Agenda::new(first_wins),
            name,
            matched: Vec::new(),
            focus: Position { level: 0, index: 0 },
            built: Vec::new(),
            choices_made: 0,
            paths_made: 1,
            newest_owner: Owner::FIRST,
            side_labels: Vec::new(),
        }
    }

    pub fn tag(&self, node: NodeId) -> &Tag {
        &self.rewriter.heap[node].tag
    }

    /// Follows the definitional tree of the operation at `call` as far as the arguments allow.
    pub fn inspect(&mut self, call: NodeId, operation: OperationId) -> Result<Found, Stop> {
        self.rewriter.heap.owner = self.rewriter.heap.owner_of(call);
        self.matched.clear();
        self.matched.push((call, Position { level: 0, index: 0 }));
        let mut tree = match self.rewriter.system[operation].body {
            Body::Tree(tree) => tree,
            Body::Choice => return Ok(self.identify_choice(call)),
            Body::Builtin(builtin) => return self.builtin(call, operation, builtin),
        };
        let Rewriter { system, heap, .. } = &mut self.rewriter;
        loop {
            let branch = match &system[tree] {
                Tree::Branch(branch) => branch,
                Tree::Rule(_) => return Ok(Found::Rule(tree)),
                Tree::Exempt => return Ok(Found::Exempt),
            };
            self.focus = branch.position;
            let argument = heap.argument(self.matched[self.focus.level].0, self.focus.index);
            match &heap[argument].tag {
                head if head.is_data() => tree = branch.arm(head),
                Tag::Variable(_) => {
                    let system = Arc::clone(system);
                    let Tree::Branch(branch) = &system[tree] else { return Ok(Found::Exempt) };
                    return Ok(self.branch_on_variable(branch, argument));
                }
                _ => return Ok(self.needed(argument)),
            }
            self.matched.push((argument, self.focus));
        }
    }

    fn branch_on_variable(&mut self, branch: &Branch, variable: NodeId) -> Found {
        match (branch.mode, branch.arms.first()) {
            (Mode::Flexible, None) => Found::Exempt,
            (Mode::Flexible, Some((Tag::Constructor(constructor), _))) if !self.is_unified(variable) => {
                Found::Choice(self.generator(variable, *constructor))
            }
            _ if self.is_bound(variable) => self.needed(variable),
            (Mode::Flexible, Some(_)) => self.outside("narrow a variable that stands for a number or a character"),
            (Mode::Rigid, _) => self.waits("case"),
        }
    }

    /// Classifies the node at the focus, which is not in head normal form.
    fn needed(&mut self, node: NodeId) -> Found {
        match self.tag(node) {
            Tag::Operation(_) => Found::Operation(node),
            Tag::Choice => Found::Choice(node),
            Tag::Variable(_) | Tag::Private => self.substitute(node),
            _ => Found::Failure(node),
        }
    }

    fn waits(&self, operation: &str) -> Found {
        self.outside(&format!("wait for a variable, as `{operation}` must here (residuation)"))
    }

    fn outside(&self, feature: &str) -> Found {
        let message =
            format!("`--machine {}` cannot {feature}; `--machine flvm` and `--machine native` can", self.name);
        Found::Halt(Halt::Stuck(Stop::Unsupported(message)))
    }

    fn builtin(&mut self, call: NodeId, operation: OperationId, builtin: Builtin) -> Result<Found, Stop> {
        let before = self.shown_if_tracing(call);
        let (bindings, is_only_branch) = (self.path.fingerprint, self.others.is_empty());
        match (Call { rewriter: &mut self.rewriter, node: call, bindings, is_only_branch }).step(builtin) {
            Ok(Step::Becomes(replacement)) => self.rewriter.heap.overwrite(call, replacement),
            Ok(Step::BecomesHere(replacement)) => self.overwrite_here(call, replacement),
            Ok(Step::Binds { variable, term, replacement }) => {
                self.bind(variable, term);
                self.overwrite_here(call, replacement);
            }
            Err(Blocked::Needs(index)) => {
                self.focus = Position { level: 0, index };
                let argument = self.rewriter.heap.argument(call, index);
                return Ok(match self.needed(argument) {
                    Found::Failure(ending) if matches!(builtin, Builtin::Guarded) => self.recover(call, ending),
                    found => found,
                });
            }
            Err(Blocked::Waits(_)) => {
                return Ok(self.waits(crate::show::operation_name(&self.rewriter.system, operation)));
            }
            Err(Blocked::Barrier) => return Ok(Found::Halt(Halt::Barrier(call))),
            Err(Blocked::Stop(stop)) => return Err(stop),
        }
        self.rewriter.counts.rewrites += 1;
        self.trace_step("built-in", before, call);
        Ok(Found::Stepped)
    }

    /// The action of a `catch` has ended in an error, which ends the other paths too, or in a failure.
    fn recover(&mut self, guarded: NodeId, ending: NodeId) -> Found {
        if self.rewriter.guards_the_world(guarded, self.path.fingerprint) {
            if *self.tag(ending) == Tag::Failure && !self.others.is_empty() {
                return Found::Halt(Halt::Dropped);
            }
            self.others.abandon();
        }
        let handler = self.rewriter.handler_call(guarded, ending);
        self.replace("catch", guarded, handler);
        Found::Stepped
    }

    /// `x ? y` gets its identifier when it is first needed.
    fn identify_choice(&mut self, call: NodeId) -> Found {
        self.choices_made += 1;
        self.label_sides(call);
        let heap = &mut self.rewriter.heap;
        let mut arguments = heap[call].arguments.clone();
        arguments.insert(0, heap.add_leaf(Tag::Identifier(self.choices_made)));
        self.replace("choice", call, Node { tag: Tag::Choice, arguments });
        Found::Stepped
    }

    fn replace(&mut self, rule: &str, call: NodeId, replacement: Node) {
        let before = self.shown_if_tracing(call);
        self.rewriter.heap.overwrite(call, replacement);
        self.trace_step(rule, before, call);
    }

    /// Rewrites the inspected call by the rule that it matches.
    pub fn rewrite(&mut self, rule_name: &str, rule: TreeId) {
        let call = self.matched[0].0;
        let before = self.shown_if_tracing(call);
        let Rewriter { system, heap, counts, .. } = &mut self.rewriter;
        let Tree::Rule(Rule { cells, root }) = &system[rule] else { return };
        self.built.clear();
        self.built.push(call);
        for cell in cells.iter().skip(1) {
            self.built.push(if cell.tag == Tag::Variable(0) {
                heap.add_variable()
            } else {
                heap.add_leaf(cell.tag.clone())
            });
        }
        let node_of = |heap: &crate::graph::Heap, operand: &Operand| match *operand {
            Operand::Matched(Position { level, index }) => heap[self.matched[level].0].arguments[index],
            Operand::Built(cell) => self.built[cell],
        };
        // The call comes last, because the others read its arguments.
        for (cell, &node) in cells.iter().zip(&self.built).skip(1) {
            *heap.arguments_mut(node) = cell.operands.iter().map(|operand| node_of(heap, operand)).collect();
        }
        let replacement = match cells.first() {
            None => Node::indirection(node_of(heap, root)),
            Some(cell) if matches!(cell.tag, Tag::Variable(_)) => Node::indirection(heap.add_variable()),
            Some(cell) => Node {
                tag: cell.tag.clone(),
                arguments: cell.operands.iter().map(|operand| node_of(heap, operand)).collect(),
            },
        };
        heap.overwrite(call, replacement);
        counts.rewrites += 1;
        self.trace_step(rule_name, before, call);
    }

    /// Rewrites the inspected call to `ending`, a failure or an error.
    pub fn fail(&mut self, rule_name: &str, ending: NodeId) {
        self.rewriter.counts.rewrites += 1;
        self.replace(rule_name, self.matched[0].0, Node::indirection(ending));
    }

    /// Pulls the choice at the inductive position over the inspected call.
    pub fn pull_tab(&mut self, rule_name: &str, choice: NodeId) {
        let mut arguments = self.rewriter.heap[choice].arguments.clone();
        for alternative in &mut arguments[1..] {
            let copy = self.call_with(*alternative);
            *alternative = self.rewriter.heap.add(copy);
        }
        self.rewriter.counts.pull_tabs += 1;
        self.replace(rule_name, self.matched[0].0, Node { tag: Tag::Choice, arguments });
    }

    /// A copy of the inspected call with `node` at the inductive position.
    fn call_with(&mut self, mut node: NodeId) -> Node {
        let Rewriter { heap, counts, .. } = &mut self.rewriter;
        let mut position = self.focus;
        while position.level > 0 {
            let (constructor, above) = self.matched[position.level];
            node = heap.add_variant(constructor, position.index, node);
            position = above;
            counts.copied_nodes += 1;
        }
        counts.copied_nodes += 1;
        let mut call = heap[self.matched[0].0].clone();
        call.arguments[position.index] = node;
        call
    }

    /// Pulls a choice over each of the constructors above it in turn, and returns the new root.
    pub fn pull_to_root(&mut self, rule_name: &str, mut choice: NodeId, above: &[Frame]) -> NodeId {
        self.rewriter.heap.owner = Owner::NOBODY;
        for frame in above.iter().rev() {
            let before = self.shown_if_tracing(frame.node);
            let Rewriter { heap, counts, .. } = &mut self.rewriter;
            let mut arguments: Arguments = heap[choice].arguments.clone();
            for alternative in &mut arguments[1..] {
                *alternative = heap.add_variant(frame.node, frame.started - 1, *alternative);
                counts.copied_nodes += 1;
            }
            counts.pull_tabs += 1;
            choice = heap.add(Node { tag: Tag::Choice, arguments });
            self.trace_step(rule_name, before, choice);
        }
        choice
    }

    /// Between steps: looks at the limits, and collects garbage when it is time.
    pub fn pause(&mut self, frames: &[Frame], needed: &[NodeId]) -> Result<(), Stop> {
        let Rewriter { heap, limits, .. } = &mut self.rewriter;
        let paths = self.others.waiting.len() * size_of::<Path>();
        let stack_bytes = 2 * (size_of_val(frames) + size_of_val(needed) + paths);
        if heap.wants_collection(stack_bytes) {
            let paths = self.others.iter().chain([&self.path]).flat_map(|path| [path.root, path.fingerprint.root()]);
            let stacks = frames.iter().map(|frame| frame.node).chain(needed.iter().copied());
            heap.collect(paths.chain(stacks), stack_bytes, limits)?;
        }
        limits.spend(1)
    }

    /// Puts a node that is needed on the stack. One that needs itself has no value.
    pub fn descend(&mut self, needed: &mut Vec<NodeId>, node: NodeId) {
        if self.rewriter.heap.must_repeat(needed.len()) {
            self.replace("cycle", node, Node::leaf(Tag::Failure));
        }
        needed.push(node);
    }

    /// Traces a rule that changes nothing.
    pub fn trace(&mut self, rule: &str, node: NodeId) {
        if let Some(term) = self.shown_if_tracing(node) {
            self.rewriter.trace.line(self.path.number, rule, term);
        }
    }

    fn shown_if_tracing(&self, node: NodeId) -> Option<String> {
        self.rewriter.trace.is_on().then(|| self.rewriter.show(node, self.path.fingerprint))
    }

    fn trace_step(&mut self, rule: &str, before: Option<String>, result: NodeId) {
        if let Some(before) = before {
            let after = self.rewriter.show(result, self.path.fingerprint);
            self.rewriter.trace.line(self.path.number, rule, format_args!("{before}  →  {after}"));
        }
    }
}
