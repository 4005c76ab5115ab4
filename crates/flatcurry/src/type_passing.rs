//! Gives each use of `Tadka.Type.theType` its type, so that what is read can be checked against it.
//!
//! `readsAnyUnqualifiedTerm :: [String] -> String -> [(a, String)]` has no context that could say what `a` is. So it
//! gets a parameter for `a`, and so does every function that passes a variable of its own signature for one:
//!
//! ```text
//! first text = fst (head (reads text))      first a text = fst (head (reads a text))
//! main = not (first "True")                 main = not (first (hostType ":Prelude Bool ..." []) "True")
//! ```
//!
//! Only those functions and their callers are looked at, and a program that reads no terms pays nothing. The host's
//! `types` module has the form of a description.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Site, Symbol};
use tadka_ir::{DataType, Expr, External, Function, FunctionKind, Prim, Program, Source, Supply, Type, Var};

use crate::declarations::Declarations;
use crate::infer::{Inference, Use};

const MODULE: &str = "Tadka.Type";

/// The variables of each function's signature for which it takes a type.
type Needs = FxHashMap<Name, BTreeSet<u32>>;

/// A function without lambdas, so that each local function has a signature of its own.
struct Typed {
    function: Function,
    /// The number of variables that its caller decides.
    variables: u32,
    uses: Vec<Use>,
}

/// `None` if the linked program asks for no type.
pub(crate) fn rewrite<'a>(program: &Program, source: &'a dyn Source) -> Option<Rewritten<'a>> {
    let asked = program.functions.iter().find(|function| function.name.module.as_str() == MODULE)?.name;
    let mut callers: FxHashMap<Name, BTreeSet<Name>> = FxHashMap::default();
    for function in &program.functions {
        function.body.for_each_function(|callee| _ = callers.entry(callee).or_default().insert(function.name));
    }
    let mut arities = program.functions.iter().map(|function| (function.name, function.params.len())).collect();
    let declarations = Declarations::of(source);
    let mut inference = Inference::new(&declarations);

    // Each function with those that were lifted out of it.
    let mut families: BTreeMap<Name, Vec<Typed>> = BTreeMap::new();
    let mut needs = Needs::from_iter([(asked, BTreeSet::from([0]))]);
    let mut pending = vec![(asked, asked)];
    while let Some((callee, home)) = pending.pop() {
        let users = if callee == home { callers.get(&callee).cloned().unwrap_or_default() } else { [home].into() };
        for user in users {
            let family = families.entry(user).or_insert_with(|| {
                let functions = tadka_ir::lift_functions(with_body(source, user).into_iter().collect(), &mut arities);
                functions.iter().skip(1).for_each(|lifted| _ = declarations.add(lifted.clone()));
                inference.infer_missing_signatures(&functions);
                let typed = |function: Function| {
                    let (variables, uses) = inference.uses(&function);
                    Typed { variables: if function.name == program.entry { 0 } else { variables }, function, uses }
                };
                functions.into_iter().map(typed).collect()
            });
            for Typed { function, variables, uses } in family {
                let mut found = BTreeSet::new();
                let passed = uses.iter().filter(|used| used.function == callee).flat_map(|used| passed(used, &needs));
                passed.for_each(|type_| collect_variables(type_, &mut found));
                found.retain(|variable| variable < variables);
                let own = needs.entry(function.name).or_default();
                if !found.is_subset(own) {
                    own.extend(found);
                    pending.push((function.name, user));
                }
            }
        }
    }

    let identity = Function::new(asked, vec![Var(0)], Expr::Var(Var(0)), Site::within(asked));
    let functions = families.into_values().flatten().map(|typed| pass_types(typed, &needs, &declarations));
    let functions = functions.chain([identity]).map(|function| (function.name, function)).collect();
    Some(Rewritten { source, functions })
}

fn with_body(source: &dyn Source, name: Name) -> Option<Function> {
    let mut function = source.function(name)?;
    if function.kind == FunctionKind::External
        && let Some(External::Function(target)) = source.external(name)
    {
        let arity = source.function(target)?.params.len();
        function.body = Expr::call(target, arity, Expr::vars(&function.params), function.site);
    }
    // An instance that takes types, or whose methods are lifted, is no longer of the shape that its kind promises.
    Some(Function { kind: FunctionKind::Ordinary, ..function })
}

/// The types that the callee takes.
fn passed<'a>(used: &'a Use, needs: &Needs) -> Vec<&'a Type> {
    static HIDDEN: Type = Type::Var(Use::HIDDEN);
    let needed = needs.get(&used.function).into_iter().flatten();
    needed.map(|variable| used.types.get(*variable as usize).unwrap_or(&HIDDEN)).collect()
}

fn collect_variables(type_: &Type, found: &mut BTreeSet<u32>) {
    match type_ {
        Type::Var(number) => _ = found.insert(*number),
        Type::Function(left, right) | Type::Apply(left, right) => {
            [left, right].into_iter().for_each(|part| collect_variables(part, found));
        }
        Type::Constructor(_, parts) => parts.iter().for_each(|part| collect_variables(part, found)),
        Type::Forall(_, body) => collect_variables(body, found),
    }
}

fn pass_types(Typed { mut function, uses, .. }: Typed, needs: &Needs, declarations: &Declarations) -> Function {
    let variables: Vec<u32> = needs.get(&function.name).into_iter().flatten().copied().collect();
    let (params, site) = (Supply::after(&function).vars(variables.len()), function.site);
    let position = |number: u32| variables.iter().position(|each| *each == number);
    let expression = |type_: &Type| match type_ {
        Type::Var(number) if let Some(position) = position(*number) => Expr::Var(params[position]),
        _ => {
            let operands = vec![
                Expr::text(&describe(type_, &position, declarations)),
                Expr::list(Expr::vars(&params).into_iter()),
            ];
            Expr::Call(Name::new(MODULE, "hostType"), operands, site)
        }
    };
    let mut arguments = uses.iter().map(|used| passed(used, needs).into_iter().map(expression).collect());
    prepend_arguments(&mut function.body, &mut arguments);
    function.params.splice(0..0, params);
    function
}

/// `arguments` has a list for each mention of a function, in the order of `Expr::walk`.
fn prepend_arguments(expr: &mut Expr, arguments: &mut dyn Iterator<Item = Vec<Expr>>) {
    let own = matches!(expr, Expr::Call(..) | Expr::Partial(..)).then(|| arguments.next()).flatten();
    expr.for_each_child_mut(|child| prepend_arguments(child, arguments));
    if let Expr::Call(_, given, _) | Expr::Partial(_, given) = expr {
        given.splice(0..0, own.unwrap_or_default());
    }
}

/// The type, and the constructors of every type that its values can hold.
fn describe(type_: &Type, position: &dyn Fn(u32) -> Option<usize>, declarations: &Declarations) -> String {
    let mut description = Description::default();
    description.type_(type_, &|number| match position(number) {
        Some(position) => position.to_string(),
        None => (if number == Use::HIDDEN { "!" } else { "?" }).to_owned(),
    });
    while let Some(name) = description.undeclared.pop() {
        let Some(data) = declarations.data_type(name) else { continue };
        for constructor in &data.constructors {
            description.text += if data.is_newtype { "\nnewtype" } else { "\ndata" };
            description.name(data.name);
            description.name(constructor.name);
            constructor.fields.iter().for_each(|field| description.type_(field, &|number| number.to_string()));
        }
    }
    description.text.trim_start().to_owned()
}

#[derive(Default)]
struct Description {
    text: String,
    mentioned: FxHashSet<Name>,
    undeclared: Vec<Name>,
}

impl Description {
    fn name(&mut self, name: Name) {
        _ = write!(self.text, " :{} {}", name.module, name.local);
    }

    fn type_(&mut self, type_: &Type, variable: &dyn Fn(u32) -> String) {
        match type_ {
            Type::Var(number) => _ = write!(self.text, " {}", variable(*number)),
            // No term is a function.
            Type::Function(..) => self.name(Name::prelude("(->)")),
            Type::Forall(..) => self.text += " !",
            Type::Apply(head, argument) => {
                self.text += " @";
                [head, argument].into_iter().for_each(|part| self.type_(part, variable));
            }
            Type::Constructor(name, arguments) => {
                self.text += &" @".repeat(arguments.len());
                self.name(*name);
                self.undeclared.extend(self.mentioned.insert(*name).then_some(*name));
                arguments.iter().for_each(|argument| self.type_(argument, variable));
            }
        }
    }
}

/// A source with some of its functions replaced.
pub(crate) struct Rewritten<'a> {
    source: &'a dyn Source,
    functions: FxHashMap<Name, Function>,
}

impl Source for Rewritten<'_> {
    fn function(&self, name: Name) -> Option<Function> {
        self.functions.get(&name).cloned().or_else(|| self.source.function(name))
    }

    fn types(&self, module: Symbol) -> Vec<DataType> {
        self.source.types(module)
    }

    fn imports(&self, module: Symbol) -> Vec<Symbol> {
        self.source.imports(module)
    }

    fn modules(&self) -> Vec<Symbol> {
        self.source.modules()
    }

    fn external(&self, name: Name) -> Option<External> {
        self.source.external(name)
    }

    fn reads_terms(&self, prim: Prim) -> bool {
        self.source.reads_terms(prim)
    }
}
