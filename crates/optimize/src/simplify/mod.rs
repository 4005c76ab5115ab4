//! The rewriting engine, after Peyton Jones and Marlow, "Secrets of the Glasgow Haskell Compiler inliner".
//!
//! One traversal reads a function and writes a new one. It carries down an environment for the old variables, and a
//! context that says what will be done with the value: applied, matched or consumed. A rule fires where an expression
//! meets a context that it fits. A binding with one mention waits unread in the environment until that mention, so
//! each piece of the input is read once.
//!
//! Straight-line output collects in a list of statements, and each method returns only the final expression. That
//! floats bindings out of subjects and operands at no cost.

mod binding;
mod call;
mod case;
mod closure;
mod consume;
mod context;
mod facts;
mod primitive;
mod shapes;
mod strict;

use rustc_hash::{FxHashMap, FxHashSet};

use self::binding::Statement;
pub use self::case::MOST_ARMS_TO_COPY;
use self::context::{Context, SharedCase, Target};
use self::facts::Fact;
pub use self::facts::Level;
use crate::rule::{Rule, Step};
use crate::survey::Traits;
use crate::tree::{Atom, Binding, Body, Expr, FunctionId, Join, SiteId, Var};
use crate::world::{Phase, World};

pub struct Outcome {
    pub expr: Expr,
    pub vars: usize,
    pub steps: Vec<Step>,
    /// A rule fired whose result another traversal may improve.
    pub has_progressed: bool,
}

/// What an old variable or label stands for.
#[derive(Clone, Copy)]
enum Value<'a> {
    Atom(Atom),
    /// A binding with one mention, and the count of evaluations at the place where it stood.
    Delayed(&'a Binding, Env<'a>, u32),
    /// A join point whose target is written in place of the jump.
    Target(&'a Join, Env<'a>),
    Label(Var, &'a Join, Env<'a>),
}

/// One reading of one function's body.
#[derive(Clone, Copy)]
struct Env<'a> {
    body: &'a Body,
    /// Where its variables start among the values.
    base: u32,
    origin: Origin,
}

/// The chain of calls through which some code came to be inlined.
#[derive(Clone, Copy)]
struct Origin {
    frame: u32,
    /// The innermost one in the user's code, if there is one.
    site: SiteId,
}

impl Env<'_> {
    fn uses(&self, var: Var) -> u32 {
        self.body.uses[var.index()]
    }

    fn at(&self, site: SiteId) -> Origin {
        Origin { frame: self.origin.frame, site: site.or(self.origin.site) }
    }
}

struct Simplifier<'a, 'w> {
    world: &'a mut World<'w>,
    owner: FunctionId,
    /// The members of cycles that this traversal has inlined.
    unrolled: Vec<FunctionId>,
    values: Vec<Value<'a>>,
    /// Each inlined function, with the frame that called it.
    frames: Vec<(FunctionId, u32)>,
    /// For each new variable. The trail has the older facts that hold again when the current branch ends.
    facts: Vec<Fact>,
    trail: Vec<(Var, Fact)>,
    fields: Vec<Atom>,
    statements: Vec<Statement>,
    /// The statements from here on are lazy, or cheap and sure to succeed.
    barrier: usize,
    /// How many of the statements do more than name a value.
    computed: usize,
    shared: Vec<SharedCase<'a>>,
    targets: FxHashMap<Var, Target>,
    /// How many evaluations that might choose lie on the path to this place.
    evaluations: u32,
    pinned: FxHashSet<*const Binding>,

    /// This is the message of an error, which deserves no more code than it has.
    is_cold: bool,
    position: Vec<usize>,
    steps: Vec<Step>,
    has_progressed: bool,
}

/// A traversal that finds it has moved costly work past a choice starts again, with that work pinned.
const MOST_ATTEMPTS: usize = 4;

pub fn simplify(world: &mut World, owner: FunctionId, body: &Body) -> Outcome {
    let mut pinned = FxHashSet::default();
    let mut attempts = 0;
    let fuel = (world[owner].fuel, world[owner].fuel_for_cells, world[owner].fuel_for_terms);
    loop {
        attempts += 1;
        let known = pinned.len();
        (world[owner].fuel, world[owner].fuel_for_cells, world[owner].fuel_for_terms) = fuel;
        let mut simplifier = Simplifier::new(world, owner, body, pinned);
        let expr = simplifier.function(body);
        if simplifier.pinned.len() == known || attempts == MOST_ATTEMPTS {
            let Simplifier { facts, steps, has_progressed, unrolled, .. } = simplifier;
            world[owner].unrolled.extend(unrolled);
            return Outcome { expr, vars: facts.len(), steps, has_progressed };
        }
        pinned = simplifier.pinned;
    }
}

impl<'a, 'w> Simplifier<'a, 'w> {
    fn new(world: &'a mut World<'w>, owner: FunctionId, body: &Body, pinned: FxHashSet<*const Binding>) -> Self {
        Simplifier {
            world,
            owner,
            unrolled: Vec::new(),
            values: Vec::with_capacity(body.uses.len() + 32),
            frames: Vec::new(),
            facts: Vec::with_capacity(body.uses.len() + 16),
            trail: Vec::new(),
            fields: Vec::new(),
            statements: Vec::new(),
            barrier: 0,
            computed: 0,
            shared: Vec::new(),
            targets: FxHashMap::default(),
            evaluations: 0,
            pinned,

            is_cold: false,
            position: Vec::new(),
            steps: Vec::new(),
            has_progressed: false,
        }
    }

    fn function(&mut self, body: &'a Body) -> Expr {
        let site = SiteId { is_located: false, ..self.world[self.owner].site };
        let env = self.open_frame(self.owner, body, Origin { frame: u32::MAX, site });
        for place in 0..self.world[self.owner].arity {
            let level = self.world[self.owner].entry.get(place).copied().unwrap_or(Level::Lazy);
            let param = self.fresh(level, false);
            self.set(env, param, Value::Atom(Atom::Var(param)));
        }
        self.block(|this| this.expr(&body.expr, env, Context::Return))
    }

    fn open_frame(&mut self, function: FunctionId, body: &'a Body, caller: Origin) -> Env<'a> {
        let base = self.values.len();
        self.values.resize(base + body.uses.len(), Value::Atom(Atom::Int(0)));
        self.frames.push((function, caller.frame));
        Env { body, base: base as u32, origin: Origin { frame: self.frames.len() as u32 - 1, site: caller.site } }
    }

    fn may(&self, rule: Rule) -> bool {
        self.world.rules.contains(rule)
    }

    fn note(&mut self, rule: Rule, result: impl FnOnce(&Self) -> String) {
        self.has_progressed |= !matches!(
            rule,
            Rule::InlineBinding
                | Rule::Speculate
                | Rule::KnownValue
                | Rule::Worker
                | Rule::EvaluateFirst
                | Rule::EvaluateStrict
        );
        if self.world.derivation.is_some() {
            let step = Step { rule, position: self.position.clone(), result: result(self) };
            self.steps.push(step);
        }
    }

    fn show(&self, expr: &Expr) -> String {
        self.world.show(self.owner, expr)
    }

    fn set(&mut self, env: Env<'a>, var: Var, value: Value<'a>) {
        self.values[env.base as usize + var.index()] = value;
    }

    fn lookup(&self, env: Env<'a>, var: Var) -> Value<'a> {
        self.values[env.base as usize + var.index()]
    }

    fn value(&mut self, atom: Atom, env: Env<'a>) -> Value<'a> {
        match atom {
            Atom::Var(var) => self.lookup(env, var),
            Atom::Function(id) if self.world.phase == Phase::Strict => {
                Value::Atom(Atom::Function(self.world.wrapper(id)))
            }
            Atom::Dictionary(id) if self.world.phase == Phase::Strict => {
                Value::Atom(Atom::Dictionary(self.world.wrapper(id)))
            }
            _ => Value::Atom(atom),
        }
    }

    fn values(&mut self, atoms: &[Atom], env: Env<'a>) -> Vec<Value<'a>> {
        atoms.iter().map(|atom| self.value(*atom, env)).collect()
    }

    /// Writes the statements of `expr` in `context`, and returns what follows them.
    fn expr(&mut self, mut expr: &'a Expr, env: Env<'a>, context: Context<'a>) -> Expr {
        loop {
            match expr {
                Expr::Let(binding) => self.lazy_binding(binding, env),
                Expr::Force(binding) => self.strict_binding(binding, env),
                Expr::Cycle(bindings, _) => self.cycle(bindings, env),
                Expr::Free(var, _) => self.free_variable(*var, env),
                _ => return self.tail(expr, env, context),
            }
            expr.for_each_child(|child| expr = child);
        }
    }

    fn tail(&mut self, expr: &'a Expr, env: Env<'a>, context: Context<'a>) -> Expr {
        tadka_common::cancel::point();
        if let Expr::Atom(atom) = expr {
            let value = self.value(*atom, env);
            if matches!(value, Value::Delayed(..)) {
                self.note(Rule::InlineBinding, |_| "the value in place of its name".to_owned());
            }
            return self.enter(value, context);
        }
        let values = self.values(expr.atoms(), env);
        match expr {
            Expr::Construct(constructor, _) => self.construct(*constructor, values, context),
            Expr::Partial(function, _) => self.partial(*function, values, Some(env.origin), context),
            Expr::Call(function, _, site) => self.call(*function, values, env.at(*site), context),
            Expr::Unfold(function, _) => self.unfold(*function, values, env.origin, context),
            Expr::Apply(function, _) => self.expr(function, env, context.after_applying(values, env.origin)),
            Expr::Arithmetic(prim, operands, site) => {
                self.arithmetic(*prim, operands, env.at(*site).site, env, context)
            }
            Expr::Prim(prim, _, site) => self.primitive(*prim, values, env.at(*site), context),
            Expr::Case(case) => self.expr(&case.subject, env, Context::Match(case, env, Box::new(context))),
            Expr::Or(sides) => self.choice(sides, env, context),
            Expr::Join(join) => self.join(join, env, context),
            Expr::Jump(label, _) => self.jump(self.lookup(env, *label), values, context),
            _ => Expr::Fail,
        }
    }

    /// Evaluates what an old variable stands for.
    fn enter(&mut self, value: Value<'a>, context: Context<'a>) -> Expr {
        match value {
            Value::Atom(atom) => self.atom(atom, context),
            Value::Delayed(binding, env, evaluations) => {
                let is_past_choice = evaluations != self.evaluations && !matches!(context, Context::Apply(..));
                if is_past_choice && self.world.is_worth_sharing(self.owner, &binding.value) {
                    self.pinned.insert(binding);
                }
                self.expr(&binding.value, env, context)
            }
            Value::Target(..) | Value::Label(..) => unreachable!("a label is only jumped to"),
        }
    }

    fn searches(&self) -> bool {
        self.world.traits.any(Traits::SEARCHES)
    }
}
