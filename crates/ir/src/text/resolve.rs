//! Gives parsed text its meaning: qualifies names, and numbers variables and labels by scope, as
//! `Function::renumber` would.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Symbol, known};

use crate::{Expr, Function, Label, Module, Pattern, Supply, Type, Var};

pub(super) fn resolve(module: &mut Module, spellings: &FxHashMap<Symbol, u32>) -> Result<(), String> {
    let constructors = module.types.iter().flat_map(|data| &data.constructors).map(|constructor| constructor.name);
    let names = module.functions.iter().map(|function| function.name).chain(module.types.iter().map(|data| data.name));
    let declared = names.chain(constructors).filter(|name| name.module == module.name).map(|name| name.local).collect();
    let mut resolver = Resolver::new(module.name, declared, spellings);
    for constructor in module.types.iter_mut().flat_map(|data| &mut data.constructors) {
        constructor.fields.iter_mut().for_each(|field| resolver.type_(field));
    }
    for function in &mut module.functions {
        resolver.supply = Supply::default();
        resolver.binding(&mut function.params, |resolver| resolver.expr(&mut function.body));
        if let Some((word, _)) = spellings.iter().find(|(_, number)| Some(**number) == resolver.unknown) {
            return Err(format!("in {}: `{word}` is not in scope", function.name));
        }
        function.renumber();
    }
    Ok(())
}

/// Numbers the variables of a function in which a binder may hide an earlier one. The error is one that is unbound.
pub fn number_by_scope(function: &mut Function) -> Result<(), Var> {
    let spellings = FxHashMap::default();
    let mut resolver = Resolver::new(function.name.module, FxHashSet::default(), &spellings);
    resolver.binding(&mut function.params, |resolver| resolver.expr(&mut function.body));
    resolver.unknown.map_or(Ok(()), |number| Err(Var(number)))
}

struct Resolver<'a> {
    home: Symbol,
    declared: FxHashSet<Symbol>,
    spellings: &'a FxHashMap<Symbol, u32>,
    supply: Supply,
    /// By spelling, the variables in scope, innermost last.
    vars: FxHashMap<u32, Vec<Var>>,
    labels: Vec<(u32, Label)>,
    unknown: Option<u32>,
}

impl<'a> Resolver<'a> {
    fn new(home: Symbol, declared: FxHashSet<Symbol>, spellings: &'a FxHashMap<Symbol, u32>) -> Self {
        let (supply, vars) = Default::default();
        Resolver { home, declared, spellings, supply, vars, labels: Vec::new(), unknown: None }
    }

    fn qualify(&self, name: &mut Name) {
        if name.module.as_str().is_empty() {
            name.module = if self.declared.contains(&name.local) { self.home } else { known::unit().module };
        }
    }

    fn type_(&self, type_: &mut Type) {
        match type_ {
            Type::Var(_) => {}
            Type::Function(left, right) | Type::Apply(left, right) => {
                self.type_(left);
                self.type_(right);
            }
            Type::Constructor(name, arguments) => {
                self.qualify(name);
                arguments.iter_mut().for_each(|argument| self.type_(argument));
            }
            Type::Forall(_, body) => self.type_(body),
        }
    }

    fn binding(&mut self, vars: &mut [Var], scope: impl FnOnce(&mut Self)) {
        let spellings: Vec<u32> = vars.iter().map(|var| var.0).collect();
        for var in vars {
            let fresh = self.supply.var();
            self.vars.entry(std::mem::replace(var, fresh).0).or_default().push(fresh);
        }
        scope(self);
        spellings.into_iter().for_each(|spelling| _ = self.vars.entry(spelling).or_default().pop());
    }

    fn lookup(&self, spelling: u32) -> Option<Var> {
        self.vars.get(&spelling)?.last().copied()
    }

    fn expr(&mut self, expr: &mut Expr) {
        match expr {
            Expr::Var(var) => match self.lookup(var.0) {
                Some(found) => *var = found,
                None => self.unknown = Some(var.0),
            },
            Expr::Call(name, arguments, _) => {
                arguments.iter_mut().for_each(|argument| self.expr(argument));
                let spelling = self.spellings.get(&name.local).filter(|_| name.module.as_str().is_empty());
                match spelling.and_then(|spelling| self.lookup(*spelling)) {
                    Some(var) => *expr = Expr::Apply(Box::new(Expr::Var(var)), std::mem::take(arguments)),
                    None => self.qualify(name),
                }
            }
            Expr::Partial(name, arguments) | Expr::Construct(name, arguments) => {
                self.qualify(name);
                arguments.iter_mut().for_each(|argument| self.expr(argument));
            }
            Expr::Lambda(vars, body) | Expr::Free(vars, body) => self.binding(vars, |this| this.expr(body)),
            Expr::Let(bindings, body) => {
                let mut vars: Vec<Var> = bindings.iter().map(|(var, _)| *var).collect();
                self.binding(&mut vars, |this| {
                    bindings.iter_mut().for_each(|(_, value)| this.expr(value));
                    this.expr(body);
                });
                bindings.iter_mut().zip(vars).for_each(|(binding, var)| binding.0 = var);
            }
            Expr::Force(var, value, body) => {
                self.expr(value);
                self.binding(std::slice::from_mut(var), |this| this.expr(body));
            }
            Expr::Case(case) => {
                self.expr(&mut case.subject);
                for arm in &mut case.arms {
                    match &mut arm.pattern {
                        Pattern::Constructor(name, fields) => {
                            self.qualify(name);
                            self.binding(fields, |this| this.expr(&mut arm.body));
                        }
                        Pattern::Literal(_) => self.expr(&mut arm.body),
                    }
                }
                case.default.iter_mut().for_each(|default| self.expr(default));
            }
            Expr::Join(join) => {
                self.binding(&mut join.params, |this| this.expr(&mut join.target));
                let fresh = self.supply.label();
                self.labels.push((std::mem::replace(&mut join.label, fresh).0, fresh));
                self.expr(&mut join.scope);
                self.labels.pop();
            }
            Expr::Jump(label, arguments) => {
                match self.labels.iter().rfind(|(spelling, _)| *spelling == label.0) {
                    Some((_, found)) => *label = *found,
                    None => self.unknown = Some(label.0),
                }
                arguments.iter_mut().for_each(|argument| self.expr(argument));
            }
            _ => expr.for_each_child_mut(|child| self.expr(child)),
        }
    }
}
