//! Syntax trees to the resolved tree: names, fixities, records, functional patterns and dependency order.

mod block;
mod expression;
pub(crate) mod fixity;
mod pattern;
mod record;
mod rule;
mod unused;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Symbol, graph};
use tadka_syntax::ast::{self, Ident};
use tadka_syntax::{Diagnostic, Span, Warning};

use self::unused::Binder;
use crate::case_mode::Role;
use crate::declare::Written;
use crate::interface::Fixity;
use crate::tree::{Definition, Function, Local, LocalInfo, Right, Rule, Slot, Tree};
use crate::unit::CompilationUnit;

struct Resolver<'a> {
    unit: &'a CompilationUnit<'a>,
    tree: Tree,
    states: Vec<LocalState>,
    /// The locals of each name that are in scope, the innermost last.
    visible: FxHashMap<Symbol, Vec<Local>>,
    /// The same locals, in the order in which they came into scope.
    entered: Vec<Local>,
    blocks: Vec<OpenBlock>,
    /// The module's own functions that the current definition mentions, and those that it calls in a pattern.
    mentioned: Vec<Symbol>,
    matched: Vec<(Symbol, Span)>,
    /// What the `where` blocks of the current top-level function's rules define.
    neighbours: Vec<Ident>,
    /// The function of the application that was entered last.
    callee: Span,
    /// The variables that the left side at hand has bound so far, and those that are its whole arguments.
    arguments: Vec<Symbol>,
    /// The names that are reported as unknown in the current definition.
    unknown_names: FxHashSet<(Option<Symbol>, Symbol)>,
}

#[derive(Default)]
struct LocalState {
    is_used: bool,
    binder: Binder,
    fixity: Option<Fixity>,
    /// The position among `blocks` of the block that declares it, and of its binding there.
    binding: Option<(usize, usize)>,
}

/// Collects which bindings of a block use which.
#[derive(Default)]
struct OpenBlock {
    current: Option<usize>,
    edges: Vec<(usize, usize)>,
}

pub(crate) fn module(unit: &CompilationUnit, functions: Vec<Written>) -> Tree {
    let named = functions.iter().enumerate().filter(|(_, written)| written.is_function);
    let positions: FxHashMap<_, _> = named.map(|(position, written)| (written.core_name.local, position)).collect();
    let mut resolver = Resolver::new(unit);
    let (mut edges, mut matches) = (Vec::new(), Vec::new());
    for (user, written) in functions.into_iter().enumerate() {
        let Written { core_name, is_function, signature, mut rules, default_rule } = written;
        let has_default_rule = default_rule.is_some();
        rules.clauses.extend(default_rule);
        resolver.neighbours = rules.clauses.iter().flat_map(|clause| where_names(clause.right)).collect();
        resolver.unknown_names.clear();
        let function = resolver.function(&rules, signature);
        let span = rules.span();
        resolver.tree.definitions.push(Definition { core_name, is_function, function, has_default_rule, span });
        edges.extend(resolver.mentioned.drain(..).filter_map(|name| Some((user, *positions.get(&name)?))));
        matches
            .extend(resolver.matched.drain(..).filter_map(|(name, span)| Some((user, *positions.get(&name)?, span))));
    }
    let mut tree = resolver.tree;
    report_cyclic_patterns(unit, &tree.definitions, &edges, &matches);
    warn_of_unused(unit, &tree.definitions, &edges);
    edges.retain(|(_, used)| tree.definitions[*used].function.signature.is_none());
    tree.groups = graph::groups(tree.definitions.len(), edges);
    tree
}

/// What the `where` of a rule defines, and those of the alternatives of a case that is its body.
fn where_names(right: &ast::RightHandSide) -> Vec<Ident> {
    let defined = |declaration: &ast::Declaration| match &declaration.kind {
        ast::DeclarationKind::Equation(equation) => match equation.left.kind {
            ast::PatternKind::Name(name) | ast::PatternKind::Apply(name, _) => name.unqualified(),
            _ => None,
        },
        _ => None,
    };
    let mut names: Vec<_> = right.declarations.iter().filter_map(defined).collect();
    if let ast::Body::Plain(ast::Expression { kind: ast::ExpressionKind::Case(_, _, alternatives), .. }) = &right.body {
        names.extend(alternatives.iter().flat_map(|alternative| &alternative.right.declarations).filter_map(defined));
    }
    names
}

/// A goal is the one definition of its tree, a function without arguments.
pub(crate) fn goal(unit: &CompilationUnit, goal: &ast::Goal, core_name: Name) -> Tree {
    let mut resolver = Resolver::new(unit);
    let (block, span) = (resolver.block(&goal.declarations), goal.expression.span);
    let right = Right { block, ..Right::plain(resolver.expression(&goal.expression)) };
    let rules = vec![Rule { patterns: Vec::new(), constraints: None, right, left: span }];
    let function =
        Function { name: Ident { name: core_name.local, span }, signature: None, rules, slot: resolver.slot() };
    let definitions = vec![Definition { core_name, is_function: true, function, has_default_rule: false, span }];
    Tree { definitions, groups: vec![vec![0]], ..resolver.tree }
}

fn report_cyclic_patterns(
    unit: &CompilationUnit,
    definitions: &[Definition],
    edges: &[(usize, usize)],
    matches: &[(usize, usize, Span)],
) {
    if matches.is_empty() {
        return;
    }
    let groups = graph::membership(definitions.len(), &graph::groups(definitions.len(), edges.iter().copied()));
    for (user, used, span) in matches.iter().filter(|(user, used, _)| groups[*user] == groups[*used]) {
        let (defined, called) = (definitions[*user].function.name, definitions[*used].function.name);
        let label = if user == used { "it is being defined".to_owned() } else { format!("it depends on `{defined}`") };
        let message = format!("`{called}` cannot be called in a pattern of `{defined}`");
        unit.report(Diagnostic::error(*span, message).label(label));
    }
}

fn warn_of_unused(unit: &CompilationUnit, definitions: &[Definition], edges: &[(usize, usize)]) {
    if !unit.warns(Warning::UnusedGlobalBindings) {
        return;
    }
    let used: FxHashSet<_> = edges.iter().filter(|(user, used)| user != used).map(|(_, used)| *used).collect();
    for (position, definition) in definitions.iter().enumerate() {
        let name = definition.function.name;
        let is_exported = unit.environment.own.exports.values.get(&name.name) == Some(&definition.core_name);
        if definition.is_function && !is_exported && !used.contains(&position) {
            unit.warn(Warning::UnusedGlobalBindings, || {
                Diagnostic::warning(name.span, format!("`{name}` is neither used nor exported"))
            });
        }
    }
}

impl<'a> Resolver<'a> {
    fn new(unit: &'a CompilationUnit<'a>) -> Self {
        Resolver {
            unit,
            tree: Tree::default(),
            states: Vec::new(),
            visible: FxHashMap::default(),
            entered: Vec::new(),
            blocks: Vec::new(),
            mentioned: Vec::new(),
            matched: Vec::new(),
            neighbours: Vec::new(),
            callee: Span::NONE,
            arguments: Vec::new(),
            unknown_names: FxHashSet::default(),
        }
    }

    fn slot(&mut self) -> Slot {
        self.tree.slots += 1;
        Slot(self.tree.slots - 1)
    }

    /// A local that is not in scope yet.
    fn new_local(&mut self, name: Ident) -> Local {
        self.tree.locals.push(LocalInfo { name, signature: None });
        self.states.push(LocalState::default());
        Local(self.states.len() - 1)
    }

    fn name_of(&self, local: Local) -> Ident {
        self.tree.locals[local.0].name
    }

    fn innermost(&self, name: Symbol) -> Option<Local> {
        self.visible.get(&name)?.last().copied()
    }

    fn enter(&mut self, local: Local, role: Role) {
        let name = self.name_of(local);
        self.unit.check_case(role, name);
        self.visible.entry(name.name).or_default().push(local);
        self.entered.push(local);
    }

    /// Runs `inner`, and then takes what it has entered out of scope again.
    fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let (locals, blocks) = (self.entered.len(), self.blocks.len());
        let result = inner(self);
        for local in self.entered.split_off(locals).into_iter().rev() {
            let name = self.name_of(local);
            self.visible.entry(name.name).or_default().pop();
            if self.unit.warnings {
                self.warn_of_local(local);
            }
        }
        self.blocks.truncate(blocks);
        result
    }

    fn note_use(&mut self, local: Local) {
        let state = &mut self.states[local.0];
        state.is_used = true;
        if let Some((block, used)) = state.binding {
            let block = &mut self.blocks[block];
            block.edges.extend(block.current.map(|user| (user, used)));
        }
    }
}
