//! Printing Core. Binders and cases take lines of their own, and everything else stays on one.

use std::fmt::{self, Display, Write};

use rustc_hash::FxHashSet;
use tadka_common::{Name, Symbol, known, spelling};

use super::{KEYWORDS, is_identifier_char};
use crate::{Case, DataType, Expr, Function, FunctionKind, Literal, Mode, Module, Pattern, Prim, Program, Type, Var};

/// Deeper nesting is not indented further, or the text would grow quadratically.
const INDENT_LIMIT: usize = 60;

impl Display for Literal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Literal::Int(value) => write!(f, "{value}"),
            // Only a table of facts is larger than any number in a source, and its digits would tell nothing.
            Literal::Big(value) if value.bits() > 1 << 19 => write!(f, "<{} bytes>", value.bits() / 8),
            Literal::Big(value) => write!(f, "{value}"),
            Literal::Float(value) if value.is_nan() => f.write_str("#nan"),
            Literal::Float(value) if value.is_infinite() => {
                f.write_str(if *value < 0.0 { "#minus_inf" } else { "#inf" })
            }
            Literal::Float(value) => write!(f, "{value:?}"),
            Literal::Char(code) => spelling::write_character(f, *code),
            Literal::Text(codes) => spelling::write_string(f, codes.iter().copied()),
        }
    }
}

impl Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.0)
    }
}

impl Display for Expr {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer::new(f).expr(self)
    }
}

impl Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer::new(f).type_(self)
    }
}

impl Display for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer::new(f).function(self)
    }
}

impl Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "module {}", self.name)?;
        self.imports.iter().try_for_each(|import| writeln!(f, "import {import}"))?;
        Printer::within(f, self.name, &self.types, &self.functions).declarations(&self.types, &self.functions)
    }
}

impl Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "module {}\nentry ", self.entry.module)?;
        let mut printer = Printer::within(f, self.entry.module, &self.types, &self.functions);
        printer.name(self.entry)?;
        printer.out.write_char('\n')?;
        printer.declarations(&self.types, &self.functions)
    }
}

struct Printer<'a> {
    out: &'a mut dyn Write,
    indent: usize,
    home: Option<Symbol>,
    /// The local names that `home` declares.
    declared: FxHashSet<Symbol>,
}

fn is_block(expr: &Expr) -> bool {
    matches!(expr, Expr::Let(..) | Expr::Free(..) | Expr::Force(..) | Expr::Case(_) | Expr::Join(_))
}

/// Whether it needs parentheses before an operator or a list of arguments.
fn is_open(expr: &Expr) -> bool {
    match expr {
        Expr::Construct(name, _) => *name == known::cons(),
        expr => is_block(expr) || matches!(expr, Expr::Lambda(..) | Expr::Or(..)),
    }
}

fn is_plain(local: &str) -> bool {
    let is_numbered = |prefix| local.strip_prefix(prefix).is_some_and(|rest: &str| rest.parse::<u32>().is_ok());
    local.starts_with(char::is_alphabetic)
        && local.chars().all(is_identifier_char)
        && !(KEYWORDS.contains(&local) || is_numbered('v') || is_numbered('a'))
}

fn looks_like_constructor(name: Name) -> bool {
    name.local.as_str().starts_with(char::is_uppercase)
}

impl<'a> Printer<'a> {
    fn new(out: &'a mut dyn Write) -> Self {
        Printer { out, indent: 0, home: None, declared: FxHashSet::default() }
    }

    fn within(out: &'a mut dyn Write, home: Symbol, types: &[DataType], functions: &[Function]) -> Self {
        let constructors = types.iter().flat_map(|data| &data.constructors).map(|constructor| constructor.name);
        let names = functions.iter().map(|function| function.name).chain(types.iter().map(|data| data.name));
        let declared = names.chain(constructors).filter(|name| name.module == home).map(|name| name.local).collect();
        Printer { out, indent: 0, home: Some(home), declared }
    }

    fn text(&mut self, text: &str) -> fmt::Result {
        self.out.write_str(text)
    }

    fn line(&mut self) -> fmt::Result {
        write!(self.out, "\n{:1$}", "", 2 * self.indent.min(INDENT_LIMIT))
    }

    fn indented(&mut self, print: impl FnOnce(&mut Self) -> fmt::Result) -> fmt::Result {
        self.indent += 1;
        print(self)?;
        self.indent -= 1;
        Ok(())
    }

    fn separated<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        separator: &str,
        mut print: impl FnMut(&mut Self, T) -> fmt::Result,
    ) -> fmt::Result {
        for (position, item) in items.into_iter().enumerate() {
            self.text(if position == 0 { "" } else { separator })?;
            print(self, item)?;
        }
        Ok(())
    }

    fn enclosed<T>(&mut self, items: &[T], print: impl FnMut(&mut Self, &T) -> fmt::Result) -> fmt::Result {
        self.text("(")?;
        self.separated(items, ", ", print)?;
        self.text(")")
    }

    fn name(&mut self, name: Name) -> fmt::Result {
        let implied = if self.declared.contains(&name.local) { self.home } else { Some(known::unit().module) };
        if implied != Some(name.module) {
            write!(self.out, "{}.", name.module)?;
        }
        self.local(name.local)
    }

    fn local(&mut self, local: Symbol) -> fmt::Result {
        if is_plain(local.as_str()) { self.text(local.as_str()) } else { write!(self.out, "`{local}`") }
    }

    /// A declared name. Unqualified, it would be the text's own.
    fn binder(&mut self, name: Name) -> fmt::Result {
        if self.home != Some(name.module) {
            write!(self.out, "{}.", name.module)?;
        }
        self.local(name.local)
    }

    fn declarations(&mut self, types: &[DataType], functions: &[Function]) -> fmt::Result {
        let mut types = types.iter().filter(|data| DataType::built_in(data.name).is_none()).peekable();
        self.text(if types.peek().is_some() { "\n" } else { "" })?;
        types.try_for_each(|data| self.data_type(data))?;
        functions.iter().try_for_each(|function| {
            self.text("\n")?;
            self.function(function)?;
            self.text("\n")
        })
    }

    fn data_type(&mut self, data: &DataType) -> fmt::Result {
        self.text(if data.is_newtype { "newtype " } else { "data " })?;
        self.binder(data.name)?;
        if data.parameters > 0 {
            write!(self.out, "({})", data.parameters)?;
        }
        for (position, constructor) in data.constructors.iter().enumerate() {
            self.text(if position == 0 { " = " } else { " | " })?;
            self.binder(constructor.name)?;
            if !constructor.fields.is_empty() {
                self.enclosed(&constructor.fields, Self::type_)?;
            }
        }
        self.text("\n")
    }

    fn type_(&mut self, type_: &Type) -> fmt::Result {
        match type_ {
            Type::Var(number) => write!(self.out, "a{number}"),
            Type::Function(left, right) | Type::Apply(left, right) => {
                self.text("(")?;
                self.type_(left)?;
                self.text(if matches!(type_, Type::Function(..)) { " -> " } else { ", " })?;
                self.type_(right)?;
                self.text(")")
            }
            Type::Constructor(name, arguments) => {
                self.name(*name)?;
                if arguments.is_empty() { Ok(()) } else { self.enclosed(arguments, Self::type_) }
            }
            Type::Forall(vars, body) => {
                self.text("forall")?;
                self.enclosed(vars, |this, var| write!(this.out, "{var}"))?;
                self.text(" ")?;
                self.type_(body)
            }
        }
    }

    fn function(&mut self, function: &Function) -> fmt::Result {
        self.text(if function.public { "public " } else { "" })?;
        self.text(match function.kind {
            FunctionKind::Ordinary => "fn ",
            FunctionKind::Instance => "instance fn ",
            FunctionKind::Selector => "selector fn ",
            FunctionKind::External => "external fn ",
            FunctionKind::Shared => "shared fn ",
        })?;
        self.binder(function.name)?;
        self.enclosed(&function.params, Self::var)?;
        if function.kind == FunctionKind::External { Ok(()) } else { self.after(" =", &function.body) }
    }

    fn var(&mut self, var: &Var) -> fmt::Result {
        write!(self.out, "{var}")
    }

    /// An expression that follows a sign: on the same line, or on the next if it is a block.
    fn after(&mut self, sign: &str, expr: &Expr) -> fmt::Result {
        self.text(sign)?;
        if !is_block(expr) {
            self.text(" ")?;
            return self.expr(expr);
        }
        self.indented(|this| {
            this.line()?;
            this.expr(expr)
        })
    }

    fn scope(&mut self, body: &Expr) -> fmt::Result {
        self.text(" in")?;
        self.line()?;
        self.expr(body)
    }

    fn argument(&mut self, expr: &Expr) -> fmt::Result {
        if is_block(expr) { self.indented(|this| this.expr(expr)) } else { self.expr(expr) }
    }

    fn closed(&mut self, expr: &Expr) -> fmt::Result {
        if is_open(expr) { self.enclosed(std::slice::from_ref(expr), Self::argument) } else { self.expr(expr) }
    }

    fn constructed<T>(&mut self, name: Name, fields: &[T], print: fn(&mut Self, &T) -> fmt::Result) -> fmt::Result {
        if name == known::nil() {
            return self.text("[]");
        }
        if name == known::unit() || known::tuple_arity(name).is_some() {
            return self.enclosed(fields, print);
        }
        self.text(if looks_like_constructor(name) { "" } else { "con " })?;
        self.name(name)?;
        if fields.is_empty() { Ok(()) } else { self.enclosed(fields, print) }
    }

    fn callee(&mut self, name: Name) -> fmt::Result {
        self.text(if looks_like_constructor(name) { "call " } else { "" })?;
        self.name(name)
    }

    fn expr(&mut self, expr: &Expr) -> fmt::Result {
        match expr {
            Expr::Var(var) => self.var(var),
            Expr::Literal(literal) => write!(self.out, "{literal}"),
            Expr::Call(name, arguments, _) => {
                self.callee(*name)?;
                self.enclosed(arguments, Self::argument)
            }
            Expr::Partial(name, arguments) => {
                self.callee(*name)?;
                self.text("(")?;
                self.separated(arguments, ", ", Self::argument)?;
                self.text(if arguments.is_empty() { "..)" } else { ", ..)" })
            }
            Expr::Construct(name, fields) => match &fields[..] {
                [head, tail] if *name == known::cons() => {
                    self.closed(head)?;
                    self.text(" : ")?;
                    if matches!(tail, Expr::Construct(..)) { self.expr(tail) } else { self.closed(tail) }
                }
                _ => self.constructed(*name, fields, Self::argument),
            },
            Expr::Apply(function, arguments) => {
                self.closed(function)?;
                self.enclosed(arguments, Self::argument)
            }
            Expr::Lambda(params, body) => {
                self.text("\\")?;
                self.separated(params, ", ", Self::var)?;
                self.after(" ->", body)
            }
            Expr::Prim(prim, operands, _) => {
                match prim {
                    Prim::Host { name, effect, .. } => {
                        self.text(if *effect { "#effect " } else { "#host " })?;
                        self.local(*name)?;
                    }
                    prim => write!(self.out, "#{prim:?}")?,
                }
                self.enclosed(operands, Self::argument)
            }
            Expr::Let(bindings, body) => {
                self.text("let ")?;
                for (position, (var, value)) in bindings.iter().enumerate() {
                    if position > 0 {
                        self.text(",")?;
                        self.line()?;
                        self.text("    ")?;
                    }
                    self.var(var)?;
                    self.indent += 2;
                    self.after(" =", value)?;
                    self.indent -= 2;
                }
                self.scope(body)
            }
            Expr::Free(vars, body) => {
                self.text("free ")?;
                self.separated(vars, ", ", Self::var)?;
                self.scope(body)
            }
            Expr::Force(var, value, body) => {
                write!(self.out, "force {var}")?;
                self.after(" =", value)?;
                self.scope(body)
            }
            Expr::Case(case) => self.case(case),
            Expr::Or(left, right) => {
                self.closed(left)?;
                if is_block(left) || is_block(right) { self.line() } else { self.text(" ") }?;
                self.text("? ")?;
                self.argument(right)
            }
            Expr::Fail => self.text("fail"),
            Expr::Join(join) => {
                write!(self.out, "join j{}", join.label.0)?;
                self.enclosed(&join.params, Self::var)?;
                self.after(" =", &join.target)?;
                self.scope(&join.scope)
            }
            Expr::Jump(label, arguments) => {
                write!(self.out, "jump j{}", label.0)?;
                self.enclosed(arguments, Self::argument)
            }
        }
    }

    fn case(&mut self, case: &Case) -> fmt::Result {
        self.text(if case.mode == Mode::Flexible { "fcase " } else { "case " })?;
        self.closed(&case.subject)?;
        self.text(" {")?;
        let arms = case.arms.iter().map(|arm| (Some(&arm.pattern), &arm.body));
        self.indented(|this| {
            this.separated(arms.chain(case.default.iter().map(|body| (None, body))), ";", |this, (pattern, body)| {
                this.line()?;
                match pattern {
                    Some(Pattern::Constructor(name, fields)) if *name == known::cons() => {
                        this.separated(fields, " : ", Self::var)
                    }
                    Some(Pattern::Constructor(name, fields)) => this.constructed(*name, fields, Self::var),
                    Some(Pattern::Literal(literal)) => write!(this.out, "{literal}"),
                    None => this.text("_"),
                }?;
                this.after(" ->", body)
            })
        })?;
        self.line()?;
        self.text("}")
    }
}
