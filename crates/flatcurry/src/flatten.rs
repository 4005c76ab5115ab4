//! Reduces Core to what FlatCurry can say: no lambda, primitive, force, join point or default arm is left.
//!
//! A join point becomes a function, and so does a default that several constructors need. A call in tail position
//! costs no stack, which a shared thunk in its place would.

use rustc_hash::FxHashMap;
use tadka_common::{Name, Site, known};
use tadka_ir::{Arm, Case, Expr, Function, Label, Literal, Mode, Module, Pattern, Prim, Supply, Var, lift_functions};

use crate::declarations::{Declarations, Imports};

/// The module's own functions keep their positions, and the new ones follow.
pub(crate) fn flatten(module: &Module, imports: Imports<'_>) -> Module {
    let declarations = Declarations::new(module, imports);
    let mut arities: FxHashMap<_, _> = module.functions.iter().map(|each| (each.name, each.params.len())).collect();
    let declared = arities.clone();
    let (own, lifted): (Vec<_>, Vec<_>) = lift_functions(module.functions.clone(), &mut arities)
        .into_iter()
        .partition(|each| declared.contains_key(&each.name));
    let mut functions = [own, lifted].concat();
    let mut added = Vec::new();
    for function in &mut functions {
        let outliner = Outliner::new(function, "_#branch");
        let mut flattener = Flattener { declarations: &declarations, outliner, joins: FxHashMap::default() };
        flattener.visit(&mut function.body);
        function.renumber();
        added.append(&mut flattener.outliner.functions);
    }
    functions.append(&mut added);
    Module { name: module.name, imports: module.imports.clone(), types: module.types.clone(), functions }
}

/// Turns expressions of one function into functions of their own.
pub(crate) struct Outliner {
    parent: Name,
    stem: &'static str,
    pub site: Site,
    pub supply: Supply,
    pub functions: Vec<Function>,
}

impl Outliner {
    pub fn new(parent: &Function, stem: &'static str) -> Outliner {
        Outliner { parent: parent.name, stem, site: parent.site, supply: Supply::after(parent), functions: Vec::new() }
    }

    /// A function of the free variables of `body` and then of `params`. It returns its name and those variables.
    pub fn outline(&mut self, params: &[Var], body: Expr) -> (Name, Vec<Expr>) {
        let mut captured = body.free_variables();
        captured.retain(|var| !params.contains(var));
        let local = format!("{}.{}{}", self.parent.local, self.stem, self.functions.len() + 1);
        let name = Name::new(self.parent.module, local.as_str());
        let mut function = Function::new(name, [&captured, params].concat(), body, self.site);
        function.renumber();
        self.functions.push(function);
        (name, Expr::vars(&captured))
    }
}

struct Flattener<'a> {
    declarations: &'a Declarations<'a>,
    outliner: Outliner,
    /// What a jump becomes, before its own arguments are added.
    joins: FxHashMap<Label, Expr>,
}

/// Whether copies of it are as small as a call, and bind nothing.
fn is_small(expr: &Expr) -> bool {
    match expr {
        Expr::Call(_, arguments, _) | Expr::Construct(_, arguments) => {
            arguments.iter().all(|each| matches!(each, Expr::Var(_)))
        }
        Expr::Literal(literal) => !matches!(literal, Literal::Text(_)),
        expr => matches!(expr, Expr::Var(_) | Expr::Fail),
    }
}

impl Flattener<'_> {
    fn prelude(&self, name: &str, arguments: Vec<Expr>) -> Expr {
        Expr::Call(Name::prelude(name), arguments, self.outliner.site)
    }

    /// An expression that can be copied.
    fn shareable(&mut self, params: &[Var], body: Expr) -> Expr {
        if params.is_empty() && is_small(&body) {
            return body;
        }
        let (name, captured) = self.outliner.outline(params, body);
        Expr::Call(name, captured, self.outliner.site)
    }

    fn visit(&mut self, expr: &mut Expr) {
        if let Expr::Join(join) = expr {
            self.visit(&mut join.target);
            let continuation = self.shareable(&join.params, join.target.take());
            self.joins.insert(join.label, continuation);
            *expr = join.scope.take();
            return self.visit(expr);
        }
        expr.for_each_child_mut(|child| self.visit(child));
        match expr {
            Expr::Jump(label, arguments) => {
                let mut continuation = self.joins[label].clone();
                if let Expr::Call(_, captured, _) = &mut continuation {
                    captured.append(arguments);
                }
                *expr = continuation;
            }
            Expr::Prim(prim, operands, _) => *expr = self.prelude(prim.name(), std::mem::take(operands)),
            Expr::Force(var, value, body) => {
                let sequence = self.prelude("seq", vec![Expr::Var(*var), body.take()]);
                *expr = Expr::let_in(vec![(*var, value.take())], sequence);
            }
            Expr::Case(case) => match (case.default.take(), case.arms.first().map(|arm| &arm.pattern)) {
                (None, _) => {}
                (Some(default), Some(Pattern::Constructor(name, _))) => self.complete(*name, &mut case.arms, default),
                (Some(default), Some(Pattern::Literal(_))) => *expr = self.comparisons(case, default),
                (Some(default), None) => {
                    *expr =
                        self.prelude("seq", vec![self.prelude("ensureNotFree", vec![case.subject.take()]), default]);
                }
            },
            _ => {}
        }
    }

    fn complete(&mut self, constructor: Name, arms: &mut Vec<Arm>, default: Expr) {
        let Some((_, data)) = self.declarations.constructor(constructor) else { return };
        let is_needed_once = data.constructors.len() <= arms.len() + 1;
        let default = if is_needed_once { default } else { self.shareable(&[], default) };
        let listed: rustc_hash::FxHashSet<Name> = arms.iter().filter_map(arm_constructor).collect();
        let missing = data.constructors.iter().filter(|each| !listed.contains(&each.name));
        for (each, body) in missing.zip(std::iter::repeat_n(default, data.constructors.len() - arms.len())) {
            arms.push(Arm::constructor(each.name, self.outliner.supply.vars(each.fields.len()), body));
        }
    }

    /// No list of literals is complete, so the subject is compared with each in turn.
    fn comparisons(&mut self, case: &mut Case, default: Expr) -> Expr {
        let (subject, bindings) = match case.subject.take() {
            Expr::Var(var) => (var, Vec::new()),
            value => {
                let var = self.outliner.supply.var();
                (var, vec![(var, value)])
            }
        };
        let chain = case.arms.drain(..).rfold(default, |rest, Arm { pattern, body }| {
            let Pattern::Literal(literal) = pattern else { return rest };
            let equality = match literal {
                Literal::Float(_) => Prim::FloatEq,
                Literal::Char(_) => Prim::CharEq,
                _ => Prim::IntEq,
            };
            let test = self.prelude(equality.name(), vec![Expr::Var(subject), Expr::Literal(literal)]);
            let arms = [(true, body), (false, rest)]
                .map(|(value, body)| Arm::constructor(known::boolean(value), Vec::new(), body));
            Expr::case(Mode::Rigid, test, arms.into(), None, case.site)
        });
        Expr::let_in(bindings, chain)
    }
}

pub(crate) fn arm_constructor(arm: &Arm) -> Option<Name> {
    if let Pattern::Constructor(name, _) = arm.pattern { Some(name) } else { None }
}
