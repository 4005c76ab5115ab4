//! Writes a module as FlatCurry, with the typed `Let` and `Free` of flatcurry 5.0.0.

use std::fmt::{self, Display, Formatter};

use tadka_common::Name;
use tadka_ir::{Constructor, DataType, Expr, Function, FunctionKind, Literal, Mode, Module, Pattern, Type, Var};

use crate::declarations::{Declarations, Imports};
use crate::flatten::flatten;
use crate::infer::{Typing, infer};
use crate::kinds::Kinds;
use crate::show::{self, list, quoted, visibility};

const LITERALS: [&str; 3] = ["Intc", "Floatc", "Charc"];
const APPLY: &str = r#"Comb FuncCall ("Prelude","apply")"#;

pub fn write_flatcurry(module: &Module, imports: Imports<'_>) -> String {
    let [program, _] = write_with_interface(module, imports);
    program
}

/// A `.fcy` file and a `.fint` file. The second has the public functions alone, without their rules.
pub fn write_with_interface(module: &Module, imports: Imports<'_>) -> [String; 2] {
    let module = flatten(module, imports);
    let declarations = Declarations::new(&module, imports);
    let typings = infer(&module, &declarations);
    [false, true].map(|is_interface| {
        let writer = Writer { kinds: Kinds::new(&declarations), declarations: &declarations, is_interface };
        let functions = module.functions.iter().zip(&typings).filter(|(function, _)| function.public || !is_interface);
        format!(
            "Prog {} {} {} {} []\n",
            quoted(module.name),
            list(module.imports.iter().copied().map(quoted)),
            list(module.types.iter().map(|data| writer.data_type(data))),
            list(functions.map(|(function, typing)| writer.function(function, typing))),
        )
    })
}

fn name(name: Name) -> impl Display {
    fmt::from_fn(move |f| write!(f, "({},{})", quoted(name.module), quoted(name.local)))
}

/// FlatCurry counts variables from 1.
fn number(var: &Var) -> u32 {
    var.0 + 1
}

/// A type variable that takes `arity` arguments.
fn kinded(variable: u32, arity: usize) -> String {
    let kind = (0..arity).fold("KStar".to_owned(), |result, position| match position {
        0 => format!("KArrow KStar {result}"),
        _ => format!("KArrow KStar ({result})"),
    });
    format!("({variable},{kind})")
}

struct Writer<'a> {
    declarations: &'a Declarations<'a>,
    kinds: Kinds<'a>,
    is_interface: bool,
}

impl Writer<'_> {
    fn data_type(&self, data: &DataType) -> impl Display {
        fmt::from_fn(move |f| {
            let parameters =
                (0..data.parameters).map(|position| kinded(position, self.kinds.of_parameter(data.name, position)));
            let head = format!("{} {} {}", name(data.name), visibility(data.public), list(parameters));
            match &data.constructors[..] {
                [only] if data.is_newtype => {
                    let field = self.type_(&only.fields[0]);
                    write!(f, "TypeNew {head} (NewCons {} {} ({field}))", name(only.name), visibility(only.public))
                }
                constructors => {
                    write!(f, "Type {head} {}", list(constructors.iter().map(|each| self.constructor(each))))
                }
            }
        })
    }

    fn constructor(&self, constructor: &Constructor) -> String {
        let fields = list(constructor.fields.iter().map(|field| self.type_(field)));
        format!(
            "Cons {} {} {} {fields}",
            name(constructor.name),
            constructor.fields.len(),
            visibility(constructor.public)
        )
    }

    fn type_<'s>(&'s self, type_: &'s Type) -> impl Display + 's {
        fmt::from_fn(move |f| self.write_type(f, type_))
    }

    fn write_type(&self, f: &mut Formatter<'_>, type_: &Type) -> fmt::Result {
        match type_ {
            Type::Var(number) => write!(f, "TVar {number}"),
            Type::Function(from, to) => write!(f, "FuncType ({}) ({})", self.type_(from), self.type_(to)),
            Type::Constructor(head, arguments) => {
                write!(f, "TCons {} {}", name(*head), list(arguments.iter().map(|argument| self.type_(argument))))
            }
            Type::Apply(head, argument) => {
                write!(f, r#"TCons ("Prelude","Apply") [{},{}]"#, self.type_(head), self.type_(argument))
            }
            Type::Forall(variables, body) => {
                let variables =
                    variables.iter().map(|variable| kinded(*variable, self.kinds.of_variable(*variable, body)));
                write!(f, "ForallType {} ({})", list(variables), self.type_(body))
            }
        }
    }

    fn function(&self, function: &Function, typing: &Typing) -> impl Display {
        fmt::from_fn(move |f| {
            let Function { name: own, params, body, .. } = function;
            write!(
                f,
                "Func {} {} {} ({}) ",
                name(*own),
                params.len(),
                visibility(function.public),
                self.type_(&typing.signature)
            )?;
            match function.kind {
                _ if self.is_interface => f.write_str("(Rule [] (Var 0))"),
                FunctionKind::External => write!(f, "(External {})", quoted(own.to_string().as_str().into())),
                _ => write!(f, "(Rule {} ({}))", list(params.iter().map(number)), self.expr(body, typing)),
            }
        })
    }

    fn expr<'s>(&'s self, expr: &'s Expr, typing: &'s Typing) -> impl Display + 's {
        fmt::from_fn(move |f| self.write_expr(f, expr, typing))
    }

    fn write_expr(&self, f: &mut Formatter<'_>, expr: &Expr, typing: &Typing) -> fmt::Result {
        let combination = |f: &mut Formatter<'_>, kind: &str, head: &Name, arguments: &[Expr]| {
            write!(
                f,
                "Comb {kind} {} {}",
                name(*head),
                list(arguments.iter().map(|argument| self.expr(argument, typing)))
            )
        };
        let typed = |var: &Var| format!("{},{}", number(var), self.type_(&typing.locals[var]));
        match expr {
            Expr::Var(var) => write!(f, "Var {}", number(var)),
            Expr::Literal(Literal::Text(codes)) => {
                let constructors = [r#"Comb ConsCall ("Prelude",":")"#, r#"Comb ConsCall ("Prelude","[]")"#];
                show::spelt_out(f, codes, constructors, |character| {
                    format!("Lit {}", show::literal(character, LITERALS))
                })
            }
            Expr::Literal(literal) => write!(f, "Lit {}", show::literal(literal, LITERALS)),
            Expr::Call(head, arguments, _) => combination(f, "FuncCall", head, arguments),
            Expr::Construct(head, arguments) => combination(f, "ConsCall", head, arguments),
            Expr::Partial(head, arguments) => combination(
                f,
                &format!("(FuncPartCall {})", self.declarations.missing(*head, arguments.len())),
                head,
                arguments,
            ),
            Expr::Apply(function, arguments) => {
                write!(f, "{}{}", format!("{APPLY} [").repeat(arguments.len()), self.expr(function, typing))?;
                arguments.iter().try_for_each(|argument| write!(f, ",{}]", self.expr(argument, typing)))
            }
            Expr::Let(bindings, body) => {
                let bindings = bindings.iter().map(|(var, value)| {
                    fmt::from_fn(move |f| write!(f, "({},{})", typed(var), self.expr(value, typing)))
                });
                write!(f, "Let {} ({})", list(bindings), self.expr(body, typing))
            }
            Expr::Free(vars, body) => {
                write!(
                    f,
                    "Free {} ({})",
                    list(vars.iter().map(|var| format!("({})", typed(var)))),
                    self.expr(body, typing)
                )
            }
            Expr::Or(left, right) => write!(f, "Or ({}) ({})", self.expr(left, typing), self.expr(right, typing)),
            Expr::Case(case) => {
                let branches = case.arms.iter().map(|arm| {
                    fmt::from_fn(move |f| {
                        match &arm.pattern {
                            Pattern::Constructor(head, fields) => {
                                write!(f, "Branch (Pattern {} {})", name(*head), list(fields.iter().map(number)))
                            }
                            Pattern::Literal(literal) => {
                                write!(f, "Branch (LPattern {})", show::literal(literal, LITERALS))
                            }
                        }?;
                        write!(f, " ({})", self.expr(&arm.body, typing))
                    })
                });
                let mode = if case.mode == Mode::Flexible { "Flex" } else { "Rigid" };
                write!(f, "Case {mode} ({}) {}", self.expr(&case.subject, typing), list(branches))
            }
            Expr::Fail => combination(f, "FuncCall", &Name::prelude("failed"), &[]),
            Expr::Lambda(..) | Expr::Prim(..) | Expr::Force(..) | Expr::Join(_) | Expr::Jump(..) => {
                unreachable!("flattening removes these")
            }
        }
    }
}
