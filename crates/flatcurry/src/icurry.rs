//! Writes a module as ICurry (Antoy, Hanus, Jost and Libby, "ICurry"), the imperative form that back ends start from.
//!
//! A function there has at most one case. It stands first, inspects a parameter and lists every constructor. Any
//! other case, and any declaration inside an expression, moves into a function of its own. Newtypes are erased.

use std::fmt::{self, Display, Formatter};

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::Name;
use tadka_ir::{Case, DataType, Expr, Function, FunctionKind, Literal, Module, Pattern, Supply, Var};

use crate::declarations::{Declarations, Imports};
use crate::flatten::{Outliner, arm_constructor, flatten};
use crate::show::{self, list, quoted, visibility};

const LITERALS: [&str; 3] = ["IInt", "IFloat", "IChar"];

pub fn write_icurry(module: &Module, imports: Imports<'_>) -> String {
    let mut module = flatten(module, imports);
    let declarations = Declarations::new(&module, imports);
    for function in &mut module.functions {
        erase_newtypes(&mut function.body, &declarations);
        function.body.rewrite(&mut spell_out_choice);
    }
    let mut added = Vec::new();
    for function in &mut module.functions {
        let mut outliner = Outliner::new(function, "_#case");
        normalise(&mut function.body, &mut outliner);
        let mut next = 0;
        while let Some(outlined) = outliner.functions.get_mut(next) {
            outliner.supply = Supply::after(outlined);
            let mut body = outlined.body.take();
            normalise(&mut body, &mut outliner);
            outliner.functions[next].body = body;
            next += 1;
        }
        added.append(&mut outliner.functions);
    }
    module.functions.append(&mut added);
    let writer = Writer { declarations: Declarations::new(&module, imports) };
    let types = module.types.iter().enumerate().filter(|(_, data)| !data.is_newtype);
    format!(
        "IProg {} {} {} {}\n",
        quoted(module.name),
        list(module.imports.iter().copied().map(quoted)),
        list(types.map(|(position, data)| data_type(position, data))),
        list(module.functions.iter().map(|function| writer.function(function))),
    )
}

fn erase_newtypes(body: &mut Expr, declarations: &Declarations<'_>) {
    let is_newtype = |name: Name| declarations.constructor(name).is_some_and(|(_, data)| data.is_newtype);
    body.rewrite(&mut |expr| match expr {
        Expr::Construct(name, fields) if is_newtype(*name) => *expr = fields[0].take(),
        Expr::Case(case) => {
            if let [arm] = &mut case.arms[..]
                && let Pattern::Constructor(name, fields) = &arm.pattern
                && is_newtype(*name)
            {
                *expr = Expr::let_in(vec![(fields[0], case.subject.take())], arm.body.take());
            }
        }
        _ => {}
    });
    tadka_ir::tidy(body);
}

fn normalise(body: &mut Expr, outliner: &mut Outliner) {
    match body {
        Expr::Case(case) if matches!(case.subject, Expr::Var(_)) => {
            case.arms.iter_mut().for_each(|arm| normalise_block(&mut arm.body, outliner));
        }
        body => normalise_block(body, outliner),
    }
}

fn normalise_block(block: &mut Expr, outliner: &mut Outliner) {
    match block {
        Expr::Free(_, body) => normalise_block(body, outliner),
        Expr::Let(bindings, body) => {
            bindings.iter_mut().for_each(|(_, value)| normalise_value(value, outliner));
            normalise_block(body, outliner);
        }
        value => normalise_value(value, outliner),
    }
}

/// What moves out is normalised later, as a function.
fn normalise_value(value: &mut Expr, outliner: &mut Outliner) {
    match value {
        Expr::Case(case) if !matches!(case.subject, Expr::Var(_)) => {
            let var = outliner.supply.var();
            let mut subject = std::mem::replace(&mut case.subject, Expr::Var(var));
            normalise_value(&mut subject, outliner);
            let (name, mut arguments) = outliner.outline(&[var], value.take());
            arguments.push(subject);
            *value = Expr::Call(name, arguments, outliner.site);
        }
        Expr::Case(_) | Expr::Let(..) | Expr::Free(..) => {
            let (name, arguments) = outliner.outline(&[], value.take());
            *value = Expr::Call(name, arguments, outliner.site);
        }
        _ => value.for_each_child_mut(|child| normalise_value(child, outliner)),
    }
}

fn name(name: Name, position: usize) -> impl Display {
    fmt::from_fn(move |f| write!(f, "({},{},{position})", quoted(name.module), quoted(name.local)))
}

/// Variable 0 is the call being rewritten.
fn number(var: Var) -> u32 {
    var.0 + 1
}

fn data_type(position: usize, data: &DataType) -> String {
    let constructors = data.constructors.iter().enumerate();
    let constructors =
        constructors.map(|(position, each)| format!("({},{})", name(each.name, position), each.fields.len()));
    format!("IDataType {} {}", name(data.name, position), list(constructors))
}

/// The places in `value` that refer to a variable not yet assigned.
fn forward_references(
    value: &Expr,
    pending: &FxHashSet<Var>,
    path: &mut Vec<usize>,
    found: &mut Vec<(Vec<usize>, Var)>,
) {
    let depth = path.len();
    match value {
        Expr::Var(var) if pending.contains(var) => found.push((path.clone(), *var)),
        // It is written as a chain of `apply`, each with the function first.
        Expr::Apply(function, arguments) => {
            for argument in arguments.iter().rev() {
                path.push(1);
                forward_references(argument, pending, path, found);
                path.pop();
                path.push(0);
            }
            forward_references(function, pending, path, found);
        }
        _ => {
            let mut position = 0;
            value.for_each_child(|child| {
                path.push(position);
                forward_references(child, pending, path, found);
                path.pop();
                position += 1;
            });
        }
    }
    path.truncate(depth);
}

struct Writer<'a> {
    declarations: Declarations<'a>,
}

impl Writer<'_> {
    fn function_name(&self, function: Name) -> impl Display + use<> {
        name(function, self.declarations.function(function).map_or(0, |(position, _)| position))
    }

    fn function(&self, function: &Function) -> String {
        let Function { name, params, body, .. } = function;
        let is_inspected = |param: &Var| matches!(body, Expr::Case(case) if case.subject == Expr::Var(*param));
        let body = match function.kind {
            FunctionKind::External => format!("IExternal {}", quoted(name.to_string().as_str().into())),
            _ => format!("IFuncBody ({})", self.block(0, params, body)),
        };
        let (name, demanded) = (self.function_name(*name), list(params.iter().position(is_inspected)));
        format!("IFunction {name} {} {} {demanded} ({body})", params.len(), visibility(function.public))
    }

    /// `fields` are the arguments of the node in the variable `parent`.
    fn block(&self, parent: u32, fields: &[Var], mut body: &Expr) -> String {
        let mut declared: Vec<String> = fields.iter().map(|var| format!("IVarDecl {}", number(*var))).collect();
        let access =
            |(position, var): (usize, &Var)| format!("IVarAssign {} (IVarAccess {parent} [{position}])", number(*var));
        let mut assigned: Vec<String> = fields.iter().enumerate().map(access).collect();
        while let Expr::Free(_, inner) | Expr::Let(_, inner) = body {
            let keyword = if matches!(body, Expr::Free(..)) { "IFreeDecl" } else { "IVarDecl" };
            body.for_each_binder(|var| declared.push(format!("{keyword} {}", number(var))));
            if let Expr::Let(bindings, _) = body {
                self.assign(bindings, &mut assigned);
            }
            body = inner;
        }
        let statement = match body {
            Expr::Fail => "IExempt".to_owned(),
            Expr::Case(case) => format!("({})", self.case(case)),
            value => format!("(IReturn ({}))", self.expr(value)),
        };
        format!("IBlock {} {} {statement}", list(&declared), list(&assigned))
    }

    /// Cycles are closed after all the nodes exist.
    fn assign(&self, bindings: &[(Var, Expr)], assigned: &mut Vec<String>) {
        let mut pending = bindings.iter().map(|(var, _)| *var).collect();
        let mut patches = Vec::new();
        for (var, value) in bindings {
            let mut found = Vec::new();
            forward_references(value, &pending, &mut Vec::new(), &mut found);
            let patch = |(path, target): (Vec<usize>, Var)| {
                format!("INodeAssign {} {} (IVar {})", number(*var), list(&path), number(target))
            };
            patches.extend(found.into_iter().map(patch));
            assigned.push(format!("IVarAssign {} ({})", number(*var), self.expr(value)));
            pending.remove(var);
        }
        assigned.append(&mut patches);
    }

    fn case(&self, case: &Case) -> String {
        let Expr::Var(subject) = case.subject else { unreachable!("normalising leaves cases on variables only") };
        let subject = number(subject);
        let arms: FxHashMap<Name, _> = case.arms.iter().filter_map(|arm| Some((arm_constructor(arm)?, arm))).collect();
        let Some((_, data)) = arms.keys().next().and_then(|constructor| self.declarations.constructor(*constructor))
        else {
            let branches = case.arms.iter().filter_map(|arm| match &arm.pattern {
                Pattern::Literal(literal) => Some(format!(
                    "ILitBranch {} ({})",
                    show::literal(literal, LITERALS),
                    self.block(subject, &[], &arm.body)
                )),
                Pattern::Constructor(..) => None,
            });
            return format!("ICaseLit {subject} {}", list(branches));
        };
        let branches = data.constructors.iter().enumerate().map(|(position, constructor)| {
            let block = match arms.get(&constructor.name).map(|arm| (&arm.pattern, &arm.body)) {
                Some((Pattern::Constructor(_, fields), body)) => self.block(subject, fields, body),
                _ => self.block(subject, &[], &Expr::Fail),
            };
            format!("IConsBranch {} {} ({block})", name(constructor.name, position), constructor.fields.len())
        });
        format!("ICaseCons {subject} {}", list(branches))
    }

    fn expr<'s>(&'s self, expr: &'s Expr) -> impl Display + 's {
        fmt::from_fn(move |f| self.write_expr(f, expr))
    }

    fn write_expr(&self, f: &mut Formatter<'_>, expr: &Expr) -> fmt::Result {
        let call = |f: &mut Formatter<'_>, head: String, arguments: &[Expr]| {
            write!(f, "{head} {}", list(arguments.iter().map(|argument| self.expr(argument))))
        };
        let prelude = |local| format!("IFCall {}", self.function_name(Name::prelude(local)));
        match expr {
            Expr::Var(var) => write!(f, "IVar {}", number(*var)),
            Expr::Literal(Literal::Text(codes)) => {
                let constructors = [r#"ICCall ("Prelude",":",1)"#, r#"ICCall ("Prelude","[]",0)"#];
                show::spelt_out(f, codes, constructors, |character| {
                    format!("ILit {}", show::literal(character, LITERALS))
                })
            }
            Expr::Literal(literal) => write!(f, "ILit {}", show::literal(literal, LITERALS)),
            Expr::Call(function, arguments, _) => {
                call(f, format!("IFCall {}", self.function_name(*function)), arguments)
            }
            Expr::Partial(function, arguments) => {
                let missing = self.declarations.missing(*function, arguments.len());
                call(f, format!("IFPCall {} {missing}", self.function_name(*function)), arguments)
            }
            Expr::Construct(constructor, fields) => {
                let position = self.declarations.constructor(*constructor).map_or(0, |(position, _)| position);
                call(f, format!("ICCall {}", name(*constructor, position)), fields)
            }
            Expr::Apply(function, arguments) => {
                write!(f, "{}{}", format!("{} [", prelude("apply")).repeat(arguments.len()), self.expr(function))?;
                arguments.iter().try_for_each(|argument| write!(f, ",{}]", self.expr(argument)))
            }
            Expr::Or(left, right) => write!(f, "IOr ({}) ({})", self.expr(left), self.expr(right)),
            Expr::Fail => call(f, prelude("failed"), &[]),
            _ => unreachable!("flattening and normalising remove the rest"),
        }
    }
}

/// ICurry has a form of its own for `x ? y`.
fn spell_out_choice(expr: &mut Expr) {
    if let Expr::Call(name, arguments, _) = expr
        && *name == Name::prelude("?")
        && let [left, right] = &mut arguments[..]
    {
        *expr = Expr::Or(Box::new(left.take()), Box::new(right.take()));
    }
}
