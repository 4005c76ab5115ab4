//! Local declarations. With arguments a name is a function; without, it is a variable.

use rustc_hash::FxHashMap;
use tadka_common::{Symbol, graph};
use tadka_syntax::Diagnostic;
use tadka_syntax::ast::{self, Ident};

use super::{OpenBlock, Resolver};
use crate::case_mode::Role;
use crate::declare::rules::{self, Rules, report_stray};
use crate::declare::{Signature, default_of};
use crate::tree::*;

/// A binding whose names are in scope, but whose right side is still to be resolved.
enum Declared<'s, 'm> {
    Function(Local, &'s Rules<'m>),
    Pattern(Pattern, &'m ast::RightHandSide),
}

impl Resolver<'_> {
    /// What the block declares stays in scope.
    pub(super) fn block(&mut self, declarations: &[ast::Declaration]) -> Block {
        let mut block = Block::default();
        if declarations.is_empty() {
            return block;
        }
        let sorted = rules::sort(self.unit, declarations);
        for name in &sorted.externals {
            self.unit.report(Diagnostic::error(name.span, "only a top-level operation can be `external`"));
        }
        let depth = self.blocks.len();
        self.blocks.push(OpenBlock::default());

        let mut declared: Vec<_> = sorted.functions.iter().map(|rules| self.declare_rules(rules)).collect();
        for equation in &sorted.patterns {
            declared.push(Declared::Pattern(self.plain_pattern(&equation.left, "a declaration"), &equation.right));
        }
        let mut names = FxHashMap::default();
        for (position, each) in declared.iter().enumerate() {
            let binding = Some((depth, position));
            match each {
                Declared::Function(local, _) => self.declare_local(*local, Role::Function, binding, &mut names),
                Declared::Pattern(pattern, _) => pattern.for_each_variable(&mut |local| {
                    block.variables.push(local);
                    self.declare_local(local, Role::Variable, binding, &mut names);
                }),
            }
        }
        for name in &sorted.free {
            if self.unit.is_constructor((*name).into()) {
                self.unit.report(Diagnostic::error(name.span, format!("`{name}` is a constructor, not a variable")));
            }
            let local = self.new_local(*name);
            block.free.push(local);
            self.declare_local(local, Role::Variable, None, &mut names);
        }
        self.annotate(&sorted, &names);

        for (position, each) in declared.into_iter().enumerate() {
            self.blocks[depth].current = Some(position);
            block.bindings.push(match each {
                Declared::Function(local, rules) => {
                    let signature = self.tree.locals[local.0].signature.take();
                    Binding::Function(local, self.function(rules, signature))
                }
                Declared::Pattern(pattern, right) => Binding::Pattern(pattern, self.right(right)),
            });
        }
        block.variables.iter().chain(&block.free).for_each(|local| self.require_monomorphic(*local));
        block.groups = order(&block.bindings, &std::mem::take(&mut self.blocks[depth]).edges);
        block
    }

    fn declare_rules<'s, 'm>(&mut self, rules: &'s Rules<'m>) -> Declared<'s, 'm> {
        let local = self.new_local(rules.name);
        if self.unit.options.default_rules && default_of(rules.name.name).is_some() {
            self.unit.report(Diagnostic::error(rules.name.span, "only a top-level operation can have a default rule"));
        }
        if rules.arity() > 0 {
            return Declared::Function(local, rules);
        }
        for again in &rules.clauses[1..] {
            self.unit.report(
                Diagnostic::error(again.left, format!("the variable `{}` is defined twice", rules.name))
                    .label("defined again here")
                    .secondary(rules.name.span, "first defined here")
                    .help("a variable never changes: give the new value a new name, or choose between values with `?`"),
            );
        }
        Declared::Pattern(Pattern { kind: PatternKind::Variable(local), span: rules.name.span }, rules.clauses[0].right)
    }

    fn declare_local(
        &mut self,
        local: Local,
        role: Role,
        binding: Option<(usize, usize)>,
        names: &mut FxHashMap<Symbol, Local>,
    ) {
        let name = self.name_of(local);
        self.states[local.0].binding = binding;
        match *names.entry(name.name).or_insert(local) {
            first if first == local => self.enter(local, role),
            first => self.unit.report_duplicate("the local", name, self.name_of(first).span),
        }
    }

    /// Attaches signatures and fixities.
    fn annotate(&mut self, sorted: &rules::Sorted, names: &FxHashMap<Symbol, Local>) {
        let find = |this: &Self, what: &str, name: Ident| {
            let local = names.get(&name.name).copied();
            if local.is_none() {
                report_stray(this.unit, what, name, names.values().map(|local| this.name_of(*local)));
            }
            local
        };
        for (name, written) in &sorted.signatures {
            if let Some(local) = find(self, "a type signature", *name) {
                self.tree.locals[local.0].signature = Some(Signature::written(self.unit, written));
            }
        }
        for (name, fixity) in &sorted.fixities {
            if let Some(local) = find(self, "a fixity", *name) {
                self.states[local.0].fixity = Some(*fixity);
            }
        }
    }

    fn require_monomorphic(&mut self, local: Local) {
        let LocalInfo { name, signature } = &mut self.tree.locals[local.0];
        let is_polymorphic =
            |signature: &mut Signature| !signature.scheme.variables.is_empty() || !signature.scheme.context.is_empty();
        let Some(signature) = signature.take_if(is_polymorphic).filter(|signature| !signature.scheme.body.has_error())
        else {
            return;
        };
        self.unit.report(
            Diagnostic::error(signature.source.span(), format!("the local variable `{name}` cannot be polymorphic"))
                .note("a variable has one value, and so one type; the type variables of an outer signature are not in scope")
                .help("leave out the signature, or give it an argument to make it a function"),
        );
    }
}

fn order(bindings: &[Binding], edges: &[(usize, usize)]) -> Vec<Vec<Vec<usize>>> {
    let is_inferred =
        |position: usize| matches!(&bindings[position], Binding::Function(_, function) if function.signature.is_none());
    let recursive = graph::groups(bindings.len(), edges.iter().copied());
    let membership = graph::membership(bindings.len(), &recursive);
    let mut groups = vec![Vec::new(); recursive.len()];
    for group in graph::groups(bindings.len(), edges.iter().copied().filter(|(_, used)| is_inferred(*used))) {
        groups[membership[group[0]]].push(group);
    }
    groups
}
