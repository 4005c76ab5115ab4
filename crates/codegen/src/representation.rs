//! What is known of each parameter and result, from all the calls of the whole program.
//!
//! Every parameter, result and forced variable starts out as `Nothing`, and sinks to the least of what flows into it.
//! Lowering evaluates or unboxes an argument wherever this asks for it, so that only has to be true, not obvious.

use rustc_hash::FxHashMap;
use tadka_common::Name;
use tadka_ir::{Expr, FunctionKind, Label, Literal, Pattern, Prim, PrimClass, Program, Scalar, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Representation {
    /// An argument may be a thunk, and a result an unbound variable.
    Any,
    /// Never a cell.
    Evaluated,
    /// Held unboxed.
    Float,
    /// No value ever arrives.
    Nothing,
}

use Representation::{Any, Evaluated, Float, Nothing};

/// What a program can do at all.
#[derive(Clone, Copy, Debug, Default)]
pub struct Features {
    pub variables: bool,
    pub encapsulates: bool,
    pub effects: bool,
    pub catches: bool,
    /// Whether any result can depend on a branch, or any thunk be entered twice.
    pub searches: bool,
}

impl Features {
    pub fn of(program: &Program) -> Features {
        let mut features = Features::default();
        for function in &program.functions {
            function.body.walk(&mut |expr| features.catches |= matches!(expr, Expr::Prim(Prim::Catch, ..)));
            function.body.walk(&mut |expr| match expr {
                Expr::Free(..) => (features.variables, features.searches) = (true, true),
                Expr::Or(..) | Expr::Prim(Prim::Spawn, ..) => features.searches = true,
                Expr::Prim(Prim::IsVar, ..) => {}
                Expr::Prim(prim, ..) if prim.class() == PrimClass::Effect => features.effects = true,
                Expr::Prim(prim, ..) if prim.class() == PrimClass::Search => {
                    (features.encapsulates, features.searches) = (true, true);
                }
                _ => {}
            });
        }
        features
    }

    /// Whether the order of evaluation could be observed, so that the optimiser has left accumulators lazy.
    pub fn speculates(self) -> bool {
        self.searches || self.catches
    }
}

pub fn takes_floats(prim: Prim) -> bool {
    prim.properties().takes == Some(Scalar::Float)
}

/// Whether the function is a constant that is evaluated once.
pub fn is_shared(function: &tadka_ir::Function) -> bool {
    function.params.is_empty() && matches!(function.kind, FunctionKind::Shared | FunctionKind::Instance)
}

type Place = usize;

pub struct Representations {
    values: Vec<Representation>,
    /// By function: the place of its result, which those of its parameters follow.
    functions: Vec<Place>,
    /// By function and label: the place of the first parameter.
    joins: FxHashMap<(usize, Label), Place>,
    /// By function and forced variable.
    forced: FxHashMap<(usize, Var), Place>,
}

impl Representations {
    pub fn of(program: &Program, numbers: &FxHashMap<Name, usize>, features: Features) -> Representations {
        let mut flow = Flow {
            found: Representations {
                values: vec![Any, Evaluated, Float, Nothing],
                functions: Vec::new(),
                joins: FxHashMap::default(),
                forced: FxHashMap::default(),
            },
            edges: Vec::new(),
            floats: Vec::new(),
            floors: vec![Any; 4],
            program,
            numbers,
            head_normal_form: if features.variables { Any } else { Evaluated },
            function: 0,
            known: FxHashMap::default(),
            trail: Vec::new(),
        };
        for function in &program.functions {
            let result = flow.result_place();
            flow.found.functions.push(result);
            flow.places(function.params.len());
        }
        for (number, function) in program.functions.iter().enumerate() {
            let result = flow.found.functions[number];
            (flow.function, flow.known) = (number, function.params.iter().copied().zip(result + 1..).collect());
            flow.evaluate(&function.body, result);
        }
        flow.solve()
    }

    pub fn result(&self, function: usize) -> Representation {
        self.values[self.functions[function]]
    }

    pub fn param(&self, function: usize, position: usize) -> Representation {
        self.values[self.functions[function] + 1 + position]
    }

    pub fn join_param(&self, function: usize, label: Label, position: usize) -> Representation {
        self.values[self.joins[&(function, label)] + position]
    }

    pub fn forced(&self, function: usize, var: Var) -> Representation {
        self.values[self.forced[&(function, var)]]
    }
}

/// The first four places are constants, numbered like the representations.
struct Flow<'program> {
    found: Representations,
    /// From a source to a place that is at most what the source is.
    edges: Vec<(Place, Place)>,
    /// Places that are used as floats, and so are floats unless they may be cells.
    floats: Vec<Place>,
    /// The least that each place can sink to.
    floors: Vec<Representation>,
    program: &'program Program,
    numbers: &'program FxHashMap<Name, usize>,
    head_normal_form: Representation,
    function: usize,
    known: FxHashMap<Var, Place>,
    trail: Vec<(Var, Option<Place>)>,
}

impl Flow<'_> {
    fn places(&mut self, count: usize) -> Place {
        let first = self.floors.len();
        self.found.values.resize(first + count, Nothing);
        self.floors.resize(first + count, Any);
        first
    }

    fn result_place(&mut self) -> Place {
        let place = self.places(1);
        self.floors[place] = self.head_normal_form;
        place
    }

    fn learn(&mut self, var: Var, place: Place) {
        let before = self.known.insert(var, place);
        self.trail.push((var, before));
    }

    fn scoped(&mut self, visit: impl FnOnce(&mut Self)) {
        let mark = self.trail.len();
        visit(self);
        for (var, before) in self.trail.drain(mark..).rev() {
            match before {
                Some(place) => self.known.insert(var, place),
                None => self.known.remove(&var),
            };
        }
    }

    fn place_of(&self, var: Var) -> Place {
        self.known.get(&var).copied().unwrap_or(Any as Place)
    }

    /// The expression, if it is a variable, is now known to be at least `least`.
    fn note_evaluated(&mut self, expr: &Expr, least: Representation) {
        if let Expr::Var(var) = expr {
            let place = self.places(1);
            self.floats.extend((least == Float).then(|| self.place_of(*var)).filter(|&used| used > Nothing as Place));
            self.floors[place] = least;
            self.edges.push((if least == Float { Float as Place } else { self.place_of(*var) }, place));
            self.learn(*var, place);
        }
    }

    /// An expression in a lazy position.
    fn delay(&mut self, expr: &Expr) -> Place {
        match expr {
            Expr::Var(var) => return self.place_of(*var),
            Expr::Literal(Literal::Float(_)) => return Float as Place,
            Expr::Literal(_) => {}
            Expr::Construct(_, fields) => fields.iter().for_each(|field| _ = self.delay(field)),
            Expr::Partial(name, arguments) => {
                arguments.iter().for_each(|argument| _ = self.delay(argument));
                let number = self.numbers[name];
                let params = 1..=self.program.functions[number].params.len();
                self.edges.extend(params.map(|position| (Any as Place, self.found.functions[number] + position)));
            }
            _ => {
                let ignored = self.places(1);
                self.scoped(|flow| flow.evaluate(expr, ignored));
                return Any as Place;
            }
        }
        Evaluated as Place
    }

    fn pass(&mut self, arguments: &[Expr], first: Place) {
        for (position, argument) in arguments.iter().enumerate() {
            let source = self.delay(argument);
            self.edges.push((source, first + position));
        }
    }

    /// An expression whose head normal form flows to `result`.
    fn evaluate(&mut self, expr: &Expr, result: Place) {
        let source = match expr {
            Expr::Var(_) | Expr::Literal(_) | Expr::Construct(..) | Expr::Partial(..) => self.delay(expr),
            Expr::Call(name, arguments, _) => {
                let callee = self.numbers[name];
                self.pass(arguments, self.found.functions[callee] + 1);
                if is_shared(&self.program.functions[callee]) { Any as Place } else { self.found.functions[callee] }
            }
            Expr::Prim(prim, operands, _) => self.primitive(*prim, operands) as Place,
            Expr::Apply(function, arguments) => {
                self.operand(function, Evaluated);
                arguments.iter().for_each(|argument| _ = self.delay(argument));
                Any as Place
            }
            Expr::Let(bindings, body) => {
                for (var, value) in bindings {
                    let place = self.delay(value);
                    self.learn(*var, place);
                }
                return self.evaluate(body, result);
            }
            Expr::Free(_, body) => return self.evaluate(body, result),
            Expr::Force(var, value, body) => {
                let place = self.result_place();
                self.found.forced.insert((self.function, *var), place);
                self.evaluate(value, place);
                self.note_evaluated(value, self.head_normal_form);
                self.learn(*var, place);
                return self.evaluate(body, result);
            }
            Expr::Case(case) => {
                let floats = case.arms.iter().any(|arm| matches!(arm.pattern, Pattern::Literal(Literal::Float(_))));
                self.operand(&case.subject, if floats { Float } else { Evaluated });
                for body in case.arms.iter().map(|arm| &arm.body).chain(&case.default) {
                    self.scoped(|flow| flow.evaluate(body, result));
                }
                return;
            }
            Expr::Or(left, right) => {
                return [left, right].into_iter().for_each(|side| self.scoped(|flow| flow.evaluate(side, result)));
            }
            Expr::Join(join) => {
                let first = self.places(join.params.len());
                self.found.joins.insert((self.function, join.label), first);
                self.scoped(|flow| flow.evaluate(&join.scope, result));
                return self.scoped(|flow| {
                    join.params.iter().zip(first..).for_each(|(&var, place)| flow.learn(var, place));
                    flow.evaluate(&join.target, result);
                });
            }
            Expr::Jump(label, arguments) => return self.pass(arguments, self.found.joins[&(self.function, *label)]),
            Expr::Fail | Expr::Lambda(..) => return,
        };
        self.edges.push((source, result));
    }

    fn operand(&mut self, expr: &Expr, least: Representation) {
        let ignored = self.places(1);
        self.evaluate(expr, ignored);
        self.note_evaluated(expr, least);
    }

    fn primitive(&mut self, prim: Prim, operands: &[Expr]) -> Representation {
        if matches!(prim.class(), PrimClass::Total | PrimClass::Division) {
            let least = if takes_floats(prim) { Float } else { Evaluated };
            operands.iter().for_each(|operand| self.operand(operand, least));
            return if prim.properties().gives_float { Float } else { Evaluated };
        }
        operands.iter().for_each(|operand| _ = self.delay(operand));
        match prim {
            Prim::Raise => Nothing,
            Prim::NormalForm | Prim::Spawn | Prim::Beside | Prim::Host { effect: false, .. } => Any,
            Prim::ConstrainIntegers | Prim::ConstrainReals | Prim::Post => Any,
            _ => Evaluated,
        }
    }

    fn solve(mut self) -> Representations {
        self.edges.sort_unstable();
        self.floats.sort_unstable();
        let values = &mut self.found.values;
        let mut sunk: Vec<Place> = vec![Any as Place, Evaluated as Place, Float as Place];
        while let Some(source) = sunk.pop() {
            let first = self.edges.partition_point(|edge| edge.0 < source);
            for &(_, place) in self.edges[first..].iter().take_while(|edge| edge.0 == source) {
                let value = match values[source].max(self.floors[place]) {
                    Evaluated if self.floats.binary_search(&place).is_ok() => Float,
                    value => value,
                };
                if value < values[place] {
                    values[place] = value;
                    sunk.push(place);
                }
            }
        }
        // Code that no value reaches is still compiled, and any representation serves it.
        values.iter_mut().filter(|value| **value == Nothing).for_each(|value| *value = Evaluated);
        self.found
    }
}
