//! From Core to a LOIS system.
//!
//! The cases on variables at the top of a function are its definitional tree, and whatever stands below them is a
//! right side. A case inside a right side, a case on anything but a variable, and a join point each become an
//! operation of their own, `f#1`, `f#2` and so on, whose parameters are the variables that they mention.

use rustc_hash::FxHashMap;
use tadka_common::run::Stop;
use tadka_common::{Name, Site, known};
use tadka_ir::{Case, Expr, Function, Join, Label, Literal, Pattern, Prim, Program, Var};

use super::methods::{Definitions, forwarded_primitive, known_method};
use super::right_side::Draft;
use super::{Body, Branch, Builtin, Known, Operand, Operation, Position, System, Tree, TreeId};
use crate::graph::{Constructors, OperationId, Tag};

const EXEMPT: TreeId = TreeId(0);

impl System {
    /// `goal_variables` names the free variables that the entry returns after the goal's value.
    pub fn lower(program: &Program, goal_variables: Vec<String>) -> Result<System, Stop> {
        let mut lowering = Lowering::new(program, goal_variables);
        for function in &program.functions {
            let id = lowering.declare(function.name, function.params.len(), Body::Tree(EXEMPT), function.site);
            lowering.functions.insert(function.name, id);
        }
        program.functions.iter().try_for_each(|function| lowering.function(function))?;
        lowering.system.entry = lowering.operation(program.entry)?;
        lowering.system.number_goal_variables();
        Ok(lowering.system)
    }

    fn number_goal_variables(&mut self) {
        let Body::Tree(tree) = self[self.entry].body else { return };
        let Tree::Rule(rule) = &mut self.trees[tree.0 as usize] else { return };
        let components = rule.cells.first().map(|tuple| tuple.operands.clone()).unwrap_or_default();
        for (number, component) in components.into_iter().enumerate().skip(1).take(self.goal_variables.len()) {
            if let Operand::Built(cell) = component
                && let Tag::Variable(unnumbered) = &mut rule.cells[cell].tag
            {
                *unnumbered = number as u64;
            }
        }
    }
}

/// The variables of the operation being made. One that nothing in it binds becomes its next parameter.
#[derive(Default)]
struct Scope {
    positions: FxHashMap<Var, Position>,
    arity: usize,
    captured: Vec<Var>,
}

impl Scope {
    fn with_parameters(parameters: &[Var]) -> Self {
        let mut scope = Scope { arity: parameters.len(), ..Scope::default() };
        scope.bind(parameters, 0);
        scope
    }

    fn bind(&mut self, variables: &[Var], level: usize) {
        self.positions.extend(variables.iter().enumerate().map(|(index, &var)| (var, Position { level, index })));
    }

    fn position(&mut self, variable: Var) -> Position {
        *self.positions.entry(variable).or_insert_with(|| {
            self.captured.push(variable);
            self.arity += 1;
            Position { level: 0, index: self.arity - 1 }
        })
    }
}

/// An operation made from part of a function, and the variables to pass after its own arguments.
#[derive(Clone)]
struct Lifted {
    operation: OperationId,
    captured: Vec<Var>,
}

struct Lowering<'a> {
    definitions: Definitions<'a>,
    system: System,
    functions: FxHashMap<Name, OperationId>,
    primitives: FxHashMap<Prim, OperationId>,
    joins: FxHashMap<Label, Lifted>,
    current: Name,
    lifted_count: usize,
}

impl<'a> Lowering<'a> {
    fn new(program: &'a Program, goal_variables: Vec<String>) -> Self {
        let mut constructors = Constructors::default();
        for data in &program.types {
            constructors.declare(&data.constructors.iter().map(|it| (it.name, it.fields.len())).collect::<Vec<_>>());
        }
        for error in [known::io_error(), known::user_error(), known::fail_error(), known::nondet_error()] {
            constructors.intern(error, 1);
        }
        let known = Known {
            false_: constructors.intern(known::false_(), 0),
            true_: constructors.intern(known::true_(), 0),
            unit: constructors.intern(known::unit(), 0),
            nil: constructors.intern(known::nil(), 0),
            cons: constructors.intern(known::cons(), 2),
            done: constructors.intern(known::done(), 1),
        };
        let system = System {
            constructors,
            known,
            operations: Vec::new(),
            trees: vec![Tree::Exempt],
            entry: OperationId::CHOICE,
            goal_variables,
            binds_lazily: false,
        };
        let (functions, primitives, joins) = Default::default();
        let definitions = program.functions.iter().map(|function| (function.name, function)).collect();
        let mut lowering =
            Lowering { definitions, system, functions, primitives, joins, current: program.entry, lifted_count: 0 };
        let primitive = |prim: Prim| (prim.name(), prim.arity(), Body::Builtin(Builtin::Primitive(prim)));
        for (id, (name, arity, body)) in [
            (OperationId::CHOICE, ("?", 2, Body::Choice)),
            (OperationId::APPLY, ("apply", 2, Body::Builtin(Builtin::Apply))),
            (OperationId::SEQ, ("seq", 2, Body::Builtin(Builtin::Seq))),
            (OperationId::STRICT, ("strict", 1, Body::Builtin(Builtin::Strict))),
            (OperationId::GUARDED, ("guarded", 3, Body::Builtin(Builtin::Guarded))),
            (OperationId::NORMAL_FORM, primitive(Prim::NormalForm)),
            (OperationId::GROUND_NORMAL_FORM, primitive(Prim::GroundNormalForm)),
            (OperationId::UNIFY, primitive(Prim::Unify)),
            (OperationId::UNIFY_PATTERN, primitive(Prim::UnifyPattern)),
            (OperationId::SYNC, primitive(Prim::Sync)),
            (OperationId::MATCHED, ("matched", 1, Body::Builtin(Builtin::Matched))),
        ] {
            let name = Name::prelude(name);
            let declared = lowering.declare(name, arity, body, Site::within(name));
            debug_assert_eq!(declared, id);
        }
        lowering
    }

    fn declare(&mut self, name: Name, arity: usize, body: Body, site: Site) -> OperationId {
        self.system.operations.push(Operation { name, arity, body, site });
        OperationId(self.system.operations.len() as u32 - 1)
    }

    fn operation(&self, name: Name) -> Result<OperationId, Stop> {
        self.functions.get(&name).copied().ok_or_else(|| unfit(&format!("`{name}` is not linked")))
    }

    fn function(&mut self, function: &Function) -> Result<(), Stop> {
        (self.current, self.lifted_count) = (function.name, 0);
        self.joins.clear();
        let body = match (&function.body, function.params.as_slice()) {
            (Expr::Or(left, right), &[x, y]) if **left == Expr::Var(x) && **right == Expr::Var(y) => Body::Choice,
            (_, parameters)
                if let Some(prim) = forwarded_primitive(function)
                    && prim.arity() == parameters.len()
                    && !normalises(prim) =>
            {
                let primitive = self.primitive(prim)?;
                self.system[primitive].body
            }
            (body, _) => Body::Tree(self.tree(body, &mut Scope::with_parameters(&function.params), 0)?),
        };
        self.system.operations[self.functions[&function.name].0 as usize].body = body;
        Ok(())
    }

    fn primitive(&mut self, prim: Prim) -> Result<OperationId, Stop> {
        if let Some(id) = self.primitives.get(&prim) {
            return Ok(*id);
        }
        self.system.binds_lazily |= prim == Prim::UnifyPattern;
        let builtin = match prim {
            Prim::Host { name, .. } => Builtin::Host(
                tadka_host::lookup(name.as_str()).ok_or_else(|| unfit(&format!("`{name}` is not a host function")))?,
            ),
            _ => Builtin::Primitive(prim),
        };
        let name = Name::prelude(prim.name());
        let id = self.declare(name, prim.arity(), Body::Builtin(builtin), Site::within(name));
        self.primitives.insert(prim, id);
        Ok(id)
    }

    fn add_tree(&mut self, tree: Tree) -> TreeId {
        self.system.trees.push(tree);
        TreeId(self.system.trees.len() as u32 - 1)
    }

    /// `level` is the number of branches above.
    fn tree(&mut self, expr: &Expr, scope: &mut Scope, level: usize) -> Result<TreeId, Stop> {
        match expr {
            Expr::Fail => Ok(EXEMPT),
            Expr::Case(case) if let Expr::Var(subject) = case.subject => {
                let position = scope.position(subject);
                self.branch(case, position, scope, level)
            }
            Expr::Join(join) => {
                self.join(join)?;
                self.tree(&join.scope, scope, level)
            }
            _ => {
                let mut draft = Draft::default();
                let root = self.term(expr, scope, &mut draft)?;
                Ok(self.add_tree(Tree::Rule(draft.finish(root))))
            }
        }
    }

    fn branch(&mut self, case: &Case, position: Position, scope: &mut Scope, level: usize) -> Result<TreeId, Stop> {
        let mut arms = Vec::new();
        for arm in &case.arms {
            let head = match &arm.pattern {
                Pattern::Constructor(name, fields) => {
                    scope.bind(fields, level + 1);
                    Tag::Constructor(self.system.constructors.intern(*name, fields.len()))
                }
                Pattern::Literal(literal) => literal_tag(literal).ok_or_else(|| unfit("a text is a pattern"))?,
            };
            arms.push((head, self.tree(&arm.body, scope, level + 1)?));
        }
        let otherwise = case.default.as_ref().map_or(Ok(EXEMPT), |default| self.tree(default, scope, level + 1))?;
        Ok(self.add_tree(Tree::Branch(Branch { position, mode: case.mode, arms, otherwise, site: case.site })))
    }

    fn join(&mut self, join: &Join) -> Result<(), Stop> {
        let (scope, site) = (Scope::with_parameters(&join.params), Site::within(self.current));
        let lifted = self.lift(scope, site, |lowering, scope| lowering.tree(&join.target, scope, 0))?;
        self.joins.insert(join.label, lifted);
        Ok(())
    }

    fn lift(
        &mut self,
        mut scope: Scope,
        site: Site,
        make_tree: impl FnOnce(&mut Self, &mut Scope) -> Result<TreeId, Stop>,
    ) -> Result<Lifted, Stop> {
        self.lifted_count += 1;
        let name = Name::new(self.current.module, format!("{}#{}", self.current.local, self.lifted_count).as_str());
        let tree = make_tree(self, &mut scope)?;
        Ok(Lifted { operation: self.declare(name, scope.arity, Body::Tree(tree), site), captured: scope.captured })
    }

    fn terms(&mut self, exprs: &[Expr], scope: &mut Scope, draft: &mut Draft) -> Result<Vec<Operand>, Stop> {
        exprs.iter().map(|expr| self.term(expr, scope, draft)).collect()
    }

    fn primitive_call(
        &mut self,
        prim: Prim,
        operands: &[Expr],
        scope: &mut Scope,
        draft: &mut Draft,
    ) -> Result<(Tag, Vec<Operand>), Stop> {
        let mut operands = self.terms(operands, scope, draft)?;
        for operand in operands.iter_mut().filter(|_| normalises(prim)) {
            *operand = draft.cell(Tag::Operation(OperationId::NORMAL_FORM), vec![*operand]);
        }
        Ok((Tag::Operation(self.primitive(prim)?), operands))
    }

    fn term(&mut self, expr: &Expr, scope: &mut Scope, draft: &mut Draft) -> Result<Operand, Stop> {
        let (tag, operands) = match expr {
            Expr::Var(var) => return Ok(variable(*var, scope, draft)),
            Expr::Literal(Literal::Text(text)) => return Ok(draft.text(text, &self.system.known)),
            Expr::Literal(literal) => (literal_tag(literal).unwrap_or(Tag::Failure), Vec::new()),
            Expr::Fail => (Tag::Failure, Vec::new()),
            Expr::Call(name, arguments, _)
                if let Some(prim) = self.definitions.get(name).and_then(|it| forwarded_primitive(it)) =>
            {
                self.primitive_call(prim, &arguments[arguments.len().saturating_sub(prim.arity())..], scope, draft)?
            }
            Expr::Call(name, arguments, _) => {
                (Tag::Operation(self.operation(*name)?), self.terms(arguments, scope, draft)?)
            }
            Expr::Partial(name, arguments) => {
                (Tag::Partial(self.operation(*name)?), self.terms(arguments, scope, draft)?)
            }
            Expr::Construct(name, fields) => {
                let constructor = self.system.constructors.intern(*name, fields.len());
                (Tag::Constructor(constructor), self.terms(fields, scope, draft)?)
            }
            Expr::Apply(function, arguments)
                if let Some(method) = known_method(&self.definitions, function, arguments.len()) =>
            {
                (Tag::Operation(self.operation(method)?), self.terms(arguments, scope, draft)?)
            }
            Expr::Apply(function, arguments) => {
                let mut operands = vec![self.term(function, scope, draft)?];
                operands.extend(self.terms(arguments, scope, draft)?);
                (Tag::Operation(OperationId::APPLY), operands)
            }
            Expr::Prim(prim, operands, _) => self.primitive_call(*prim, operands, scope, draft)?,
            Expr::Or(left, right) => {
                let operands = vec![self.term(left, scope, draft)?, self.term(right, scope, draft)?];
                (Tag::Operation(OperationId::CHOICE), operands)
            }
            Expr::Force(var, forced, body) => {
                let forced = self.term(forced, scope, draft)?;
                draft.locals.insert(*var, forced);
                (Tag::Operation(OperationId::SEQ), vec![forced, self.term(body, scope, draft)?])
            }
            Expr::Let(bindings, body) => {
                bindings.iter().for_each(|(var, _)| draft.announce(*var));
                for (var, bound) in bindings {
                    let operand = self.term(bound, scope, draft)?;
                    draft.define(*var, operand);
                }
                return self.term(body, scope, draft);
            }
            Expr::Free(vars, body) => {
                for var in vars {
                    let fresh = draft.cell(Tag::Variable(0), Vec::new());
                    draft.locals.insert(*var, fresh);
                }
                return self.term(body, scope, draft);
            }
            Expr::Case(case) => {
                let mut inner = Scope { arity: 1, ..Scope::default() };
                let first = Position { level: 0, index: 0 };
                if let Expr::Var(subject) = case.subject {
                    inner.positions.insert(subject, first);
                }
                let lifted = self.lift(inner, case.site, |lowering, inner| lowering.branch(case, first, inner, 0))?;
                let subject = self.term(&case.subject, scope, draft)?;
                lifted.call(vec![subject], scope, draft)
            }
            Expr::Join(join) => {
                self.join(join)?;
                return self.term(&join.scope, scope, draft);
            }
            Expr::Jump(label, arguments) => {
                let target = self.joins.get(label).cloned().ok_or_else(|| unfit("a jump has no join point"))?;
                target.call(self.terms(arguments, scope, draft)?, scope, draft)
            }
            Expr::Lambda(..) => return Err(unfit("a lambda is not lifted")),
        };
        Ok(draft.cell(tag, operands))
    }
}

impl Lifted {
    fn call(&self, mut operands: Vec<Operand>, scope: &mut Scope, draft: &Draft) -> (Tag, Vec<Operand>) {
        operands.extend(self.captured.iter().map(|var| variable(*var, scope, draft)));
        (Tag::Operation(self.operation), operands)
    }
}

fn variable(var: Var, scope: &mut Scope, draft: &Draft) -> Operand {
    draft.locals.get(&var).copied().unwrap_or_else(|| Operand::Matched(scope.position(var)))
}

/// Whether the primitive takes its operands in normal form.
fn normalises(prim: Prim) -> bool {
    matches!(prim, Prim::Host { .. } | Prim::Raise)
}

fn literal_tag(literal: &Literal) -> Option<Tag> {
    match literal {
        Literal::Int(value) => Some(Tag::Int(*value)),
        Literal::Big(value) => Some(Tag::Big(value.clone())),
        Literal::Float(value) => Some(Tag::Float(*value)),
        Literal::Char(code) => Some(Tag::Char(*code)),
        Literal::Text(_) => None,
    }
}

fn unfit(reason: &str) -> Stop {
    Stop::Unsupported(format!("the program is not ready for a classic machine: {reason}"))
}
