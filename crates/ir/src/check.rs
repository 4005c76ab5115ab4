//! Checks the invariants of Core that its types cannot express. Tests run it after every pass.

use std::mem::discriminant;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::Name;

use crate::{Case, DataType, Expr, Function, FunctionKind, Label, Literal, Mode, Module, Pattern, Program, Var};

type Checked = Result<(), String>;

/// A linked program, which may still have lambdas.
pub fn check(program: &Program) -> Checked {
    check_program(program, Stage::Linked)
}

/// A program that an engine can run.
pub fn check_lifted(program: &Program) -> Checked {
    check_program(program, Stage::Lifted)
}

/// A module before linking. What it uses of modules other than `imports` is taken on trust.
pub fn check_module(module: &Module, imports: &[&Module]) -> Checked {
    let mut declarations = Declarations::default();
    for visible in imports.iter().chain([&module]) {
        declarations.add(&visible.types, &visible.functions)?;
    }
    let is_known = |name: Name| name.module == module.name || imports.iter().any(|import| import.name == name.module);
    module.functions.iter().try_for_each(|function| check_function(function, &declarations, Stage::Module, &is_known))
}

fn check_program(program: &Program, stage: Stage) -> Checked {
    let mut declarations = Declarations::default();
    declarations.add(&program.types, &program.functions)?;
    if declarations.functions.get(&program.entry) != Some(&0) {
        return Err(format!("the entry {} is not a function without parameters", program.entry));
    }
    program.functions.iter().try_for_each(|function| check_function(function, &declarations, stage, &|_| true))
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Module,
    Linked,
    Lifted,
}

#[derive(Clone, Copy)]
struct ConstructorFacts {
    type_name: Name,
    arity: usize,
    is_newtype: bool,
}

#[derive(Default)]
struct Declarations {
    functions: FxHashMap<Name, usize>,
    constructors: FxHashMap<Name, ConstructorFacts>,
}

fn constructor_facts(data: &DataType) -> impl Iterator<Item = (Name, ConstructorFacts)> {
    data.constructors.iter().map(|constructor| {
        let arity = constructor.fields.len();
        (constructor.name, ConstructorFacts { type_name: data.name, arity, is_newtype: data.is_newtype })
    })
}

impl Declarations {
    fn add(&mut self, types: &[DataType], functions: &[Function]) -> Checked {
        for (name, facts) in types.iter().flat_map(constructor_facts) {
            require(self.constructors.insert(name, facts).is_none(), || format!("{name} is declared twice"))?;
            require(!facts.is_newtype || facts.arity == 1, || format!("the newtype's {name} needs one field"))?;
        }
        functions.iter().try_for_each(|Function { name, params, .. }| {
            require(self.functions.insert(*name, params.len()).is_none(), || format!("{name} is declared twice"))
        })
    }
}

fn require(holds: bool, problem: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(problem()) }
}

fn check_function(
    function: &Function,
    declarations: &Declarations,
    stage: Stage,
    is_known: &dyn Fn(Name) -> bool,
) -> Checked {
    let mut checker = Checker {
        declarations,
        stage,
        is_known,
        in_scope: FxHashMap::default(),
        labels: FxHashMap::default(),
        contexts: 0,
    };
    let result = match function.kind {
        FunctionKind::External if stage != Stage::Module => Err("it is an unresolved external".to_owned()),
        FunctionKind::Shared if !function.params.is_empty() => Err("it is shared but has parameters".to_owned()),
        _ => checker.binding(&function.params, |checker| checker.operand(&function.body)),
    };
    result.map_err(|problem| format!("in {}: {problem}", function.name))
}

/// Names a set of tail positions that share their continuation. A jump stays within one.
type Context = u32;

struct Checker<'a> {
    declarations: &'a Declarations,
    stage: Stage,
    is_known: &'a dyn Fn(Name) -> bool,
    /// Every variable bound so far, and whether its scope is open.
    in_scope: FxHashMap<Var, bool>,
    /// Every label bound so far, with its context and arity while its scope is open.
    labels: FxHashMap<Label, Option<(Context, usize)>>,
    contexts: Context,
}

impl Checker<'_> {
    fn binding(&mut self, vars: &[Var], scope: impl FnOnce(&mut Self) -> Checked) -> Checked {
        for var in vars {
            require(self.in_scope.insert(*var, true).is_none(), || format!("{var} is bound twice"))?;
        }
        scope(self)?;
        self.in_scope.extend(vars.iter().map(|var| (*var, false)));
        Ok(())
    }

    fn operand(&mut self, expr: &Expr) -> Checked {
        self.contexts += 1;
        self.tail(expr, self.contexts)
    }

    fn operands(&mut self, operands: &[Expr]) -> Checked {
        operands.iter().try_for_each(|operand| self.operand(operand))
    }

    fn constructor(&self, name: Name, given: usize) -> Result<Option<Name>, String> {
        let built_in = || {
            let data = DataType::built_in(name).filter(|_| self.stage == Stage::Module)?;
            constructor_facts(&data).find(|(other, _)| *other == name).map(|(_, facts)| facts)
        };
        let Some(facts) = self.declarations.constructors.get(&name).copied().or_else(built_in) else {
            return require(!(self.is_known)(name), || format!("the constructor {name} is not declared"))
                .map(|()| None);
        };
        require(facts.arity == given, || format!("{name} has {} fields, not {given}", facts.arity))?;
        require(self.stage == Stage::Module || !facts.is_newtype, || format!("the newtype's {name} is not erased"))?;
        Ok(Some(facts.type_name))
    }

    fn tail(&mut self, expr: &Expr, context: Context) -> Checked {
        match expr {
            Expr::Var(var) => require(self.in_scope.get(var) == Some(&true), || format!("{var} is not in scope")),
            Expr::Literal(literal) => check_literal(literal),
            Expr::Fail => Ok(()),
            Expr::Call(name, arguments, _) | Expr::Partial(name, arguments) => {
                let given = arguments.len();
                match (self.declarations.functions.get(name), expr) {
                    (None, _) => require(!(self.is_known)(*name), || format!("{name} is not declared")),
                    (Some(arity), Expr::Call(..)) => require(given == *arity, || {
                        format!("{name} has {arity} parameters, but is called with {given}")
                    }),
                    (Some(arity), _) => require(given < *arity, || {
                        format!("{name} has {arity} parameters, but is partially applied to {given}")
                    }),
                }?;
                self.operands(arguments)
            }
            Expr::Construct(name, fields) => {
                self.constructor(*name, fields.len())?;
                self.operands(fields)
            }
            Expr::Apply(function, arguments) => {
                require(!arguments.is_empty(), || "an application has no arguments".to_owned())?;
                self.operand(function)?;
                self.operands(arguments)
            }
            Expr::Lambda(params, body) => {
                require(self.stage != Stage::Lifted, || "a lambda is not lifted".to_owned())?;
                require(!params.is_empty(), || "a lambda has no parameters".to_owned())?;
                self.binding(params, |this| this.operand(body))
            }
            Expr::Prim(prim, operands, _) => {
                let (arity, given) = (prim.arity(), operands.len());
                require(arity == given, || format!("{} has {arity} operands, not {given}", prim.name()))?;
                self.operands(operands)
            }
            Expr::Let(bindings, body) => {
                let vars: Vec<Var> = bindings.iter().map(|(var, _)| *var).collect();
                self.binding(&vars, |this| {
                    bindings.iter().try_for_each(|(_, value)| this.operand(value))?;
                    this.tail(body, context)
                })
            }
            Expr::Free(vars, body) => self.binding(vars, |this| this.tail(body, context)),
            Expr::Force(var, value, body) => {
                self.operand(value)?;
                self.binding(&[*var], |this| this.tail(body, context))
            }
            Expr::Case(case) => self.case(case, context),
            Expr::Or(left, right) => {
                self.tail(left, context)?;
                self.tail(right, context)
            }
            Expr::Join(join) => {
                self.binding(&join.params, |this| this.tail(&join.target, context))?;
                let earlier = self.labels.insert(join.label, Some((context, join.params.len())));
                require(earlier.is_none(), || format!("j{} is bound twice", join.label.0))?;
                self.tail(&join.scope, context)?;
                self.labels.insert(join.label, None);
                Ok(())
            }
            Expr::Jump(label, arguments) => {
                let (number, given) = (label.0, arguments.len());
                let Some(&Some((home, arity))) = self.labels.get(label) else {
                    return Err(format!("j{number} is not in scope"));
                };
                require(home == context, || format!("a jump to j{number} is not in a tail position"))?;
                require(arity == given, || format!("j{number} has {arity} parameters, not {given}"))?;
                self.operands(arguments)
            }
        }
    }

    fn case(&mut self, case: &Case, context: Context) -> Checked {
        self.operand(&case.subject)?;
        let mut heads = FxHashSet::default();
        let mut types = FxHashSet::default();
        for arm in &case.arms {
            let (head, fields) = match &arm.pattern {
                Pattern::Constructor(name, fields) => {
                    types.extend(self.constructor(*name, fields.len())?.map(Ok));
                    (Ok(*name), &fields[..])
                }
                Pattern::Literal(Literal::Text(_)) => return Err("a string is a pattern".to_owned()),
                Pattern::Literal(literal) => {
                    check_literal(literal)?;
                    let is_big = matches!(literal, Literal::Big(_));
                    types.insert(Err(discriminant(if is_big { &Literal::Int(0) } else { literal })));
                    (Err(literal.to_string()), &[][..])
                }
            };
            require(heads.insert(head), || "two arms have the same pattern".to_owned())?;
            self.binding(fields, |this| this.tail(&arm.body, context))?;
        }
        require(types.len() <= 1, || "the patterns of a case differ in type".to_owned())?;
        let Some(default) = &case.default else { return Ok(()) };
        require(case.mode == Mode::Rigid, || "a flexible case has a default".to_owned())?;
        self.tail(default, context)
    }
}

fn check_literal(literal: &Literal) -> Checked {
    let is_small = matches!(literal, Literal::Big(value) if i64::try_from(&**value).is_ok());
    require(!is_small, || format!("{literal} is small, but stored as a big integer"))
}
