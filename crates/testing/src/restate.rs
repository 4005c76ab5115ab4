//! Contracts, equivalences and claims of determinism, restated as small definitions inside their module. The type
//! checker then works out their types.

use tadka_common::{Name, Symbol};
use tadka_driver::{Error, Loading, Module};
use tadka_frontend::Interface;
use tadka_syntax::ast::{self, Body, DeclarationKind, Expression, ExpressionKind, InfixItem, PatternKind};
use tadka_syntax::{Options, Source, Span};

/// A module as it was written.
pub struct Written<'a> {
    pub source: &'a Source,
    pub tree: &'a ast::Module,
    pub interface: &'a Interface,
}

impl Written<'_> {
    /// The number of arguments in the type of one of the module's operations.
    pub fn arity(&self, name: &str) -> Option<usize> {
        Some(self.interface.values.get(&Symbol::new(name))?.scheme.body.uncurried().0.len())
    }

    /// The module's operation that a contract's name starts with, as an expression.
    pub fn operation(&self, stem: &str) -> Option<String> {
        match self.arity(stem) {
            Some(_) => Some(stem.to_owned()),
            None => Some(format!("({})", decoded_operator(stem).filter(|operator| self.arity(operator).is_some())?)),
        }
    }

    /// Those of the operations' preconditions that exist, each applied to the arguments and followed by `joint`.
    fn conditions(&self, stems: &[&str], arity: usize, joint: &str) -> String {
        let names = stems.iter().map(|stem| format!("{stem}'pre")).filter(|name| self.arity(name).is_some());
        names.map(|name| format!("{name}{} Contract.{joint} ", arguments(arity))).collect()
    }

    /// The right side of a definition of a pair of operations, each of which fails outside the preconditions.
    fn guarded_pair(&self, sides: [&str; 2], stems: [&str; 2], arity: usize) -> String {
        let (arguments, conditions) = (arguments(arity), self.conditions(&stems, arity, "&>"));
        let binder = if arity == 0 { String::new() } else { format!("\\{arguments} -> ") };
        let [left, right] = sides.map(|side| format!("{binder}{conditions}{side}{arguments}"));
        format!("(\\[x, y] -> (x, y)) [{left}, {right}]")
    }

    pub fn postcondition(&self, property: &str, stem: &str, operation: &str) -> String {
        let contract = format!("{stem}'post");
        let arity = self.arity(&contract).unwrap_or(0).saturating_sub(1);
        let (arguments, conditions) = (arguments(arity), self.conditions(&[stem, &contract], arity, "==>"));
        format!("{property}{arguments} = {conditions}Contract.always ({contract}{arguments} ({operation}{arguments}))")
    }

    pub fn specification(&self, property: &str, stem: &str, operation: &str) -> String {
        let contract = format!("{stem}'spec");
        let arity = self.arity(&contract).unwrap_or(0);
        format!("{property} = {}", self.guarded_pair([operation, &contract], [stem, &contract], arity))
    }

    /// A definition that has a type only if the condition takes the operation's arguments.
    pub fn condition(&self, property: &str, condition: &str, operation: &str) -> String {
        let arguments = arguments(self.arity(condition).unwrap_or(0));
        format!("{property}{arguments} = {condition}{arguments} Contract.&> {operation}{arguments}")
    }

    /// If the property is `name = f <=> g`: definitions in which `name` is the pair of the two.
    pub fn equivalence(&self, name: Symbol) -> Option<String> {
        self.tree.declarations.iter().find_map(|declaration| {
            let DeclarationKind::Equation(ast::Equation { left, right }) = &declaration.kind else { return None };
            let (PatternKind::Name(defined), Body::Plain(body)) = (&left.kind, &right.body) else { return None };
            let (sign, sides) = equivalence_parts(body).filter(|_| defined.name == name)?;
            let stems = sides.map(|side| side.filter(|_| right.declarations.is_empty()).map(stem_of));
            if let [Some(first), Some(second)] = &stems
                && let Some(arity) = [first, second].iter().find_map(|stem| self.arity(&format!("{stem}'pre")))
            {
                let [left, right] =
                    [first, second].map(|stem| decoded_operator(stem).map_or(stem.clone(), |sign| format!("({sign})")));
                return Some(format!("{name} = {}", self.guarded_pair([&left, &right], [first, second], arity)));
            }
            // An unqualified sign of the same width keeps the rule's layout.
            let sign = self.source.slice(sign);
            let unqualified = if sign.starts_with('(') { "(<=>)" } else { "<=>" };
            let padded = format!("{unqualified:width$}", width = sign.chars().count());
            let rule = in_place(self.source, declaration.span).replace(sign, &padded);
            Some(format!("infix 1 <=>\n; (<=>) :: a -> a -> (a, a)\n; x <=> y = (x, y)\n;\n{rule}"))
        })
    }

    /// A copy of an operation's rules for which `DET` keeps all values, and the property that there is at most one.
    pub fn determinism(&self, property: &str, name: Symbol) -> Option<String> {
        let value = self.interface.values.get(&name)?;
        let (stem, arity, default) = (stem_of(name), self.arity(name.as_str())?, format!("{name}'default"));
        let is_constructor = |ident: ast::Ident| {
            let text = ident.name.as_str();
            ident.name != name && (text.starts_with(char::is_uppercase) || text.starts_with(':'))
        };
        let rules = self.tree.declarations.iter().filter(|declaration| {
            let DeclarationKind::Equation(equation) = &declaration.kind else { return false };
            let head = equation.left.as_function_head(&is_constructor);
            head.is_some_and(|head| head.name.name == name || head.name.name.as_str() == default)
        });
        let rules: String = rules.map(|rule| format!("\n;\n{}", in_place(self.source, rule.span))).collect();
        let fixity = value.fixity.map(|fixity| {
            format!("\n; {fixity} {}", if stem == name.as_str() { format!("`{name}`") } else { name.to_string() })
        });
        let signature = self.tree.declarations.iter().find_map(|declaration| match &declaration.kind {
            DeclarationKind::Signature(names, type_) if names.iter().any(|each| each.name == name) => Some(type_.span),
            _ => None,
        });
        let (operation, type_) = (self.operation(&stem)?, in_place(self.source, signature?));
        let (arguments, conditions) = (arguments(arity), self.conditions(&[&stem], arity, "==>"));
        Some(format!(
            "{property}{arguments} = {conditions}{operation}{arguments} Contract.#< 2\n; type DET a = a\n; {operation} ::\n{type_}{}{rules}",
            fixity.unwrap_or_default()
        ))
    }
}

fn arguments(arity: usize) -> String {
    (1..=arity).map(|position| format!(" argument'{position}")).collect()
}

/// The code of a declaration in the columns that it has in its file, without bird tracks and the prose between them.
fn in_place(source: &Source, span: Span) -> String {
    let start = source.position(span.start);
    let indentation = " ".repeat(start.column as usize - 1);
    if !source.is_literate() || !source.slice(source.line_span(start.line)).starts_with('>') {
        return indentation + source.slice(span);
    }
    let mut lines = source.slice(span).lines();
    let first = indentation + lines.next().unwrap_or_default();
    lines.filter_map(|line| line.strip_prefix('>')).fold(first, |text, line| text + "\n " + line)
}

/// Where the sign of `f <=> g` is, and each side that is a plain name.
fn equivalence_parts(expression: &Expression) -> Option<(Span, [Option<Symbol>; 2])> {
    let sign = |name: &ast::QualifiedIdent| (name.name.as_str() == "<=>").then_some(name.span);
    let name = |side: &Expression| {
        if let ExpressionKind::Name(name) = side.kind { Some(name.unqualified()?.name) } else { None }
    };
    match &expression.kind {
        ExpressionKind::Parenthesized(inner) => equivalence_parts(inner),
        ExpressionKind::Infix(items) => {
            let sign =
                items.iter().find_map(|item| if let InfixItem::Operator(name) = item { sign(name) } else { None })?;
            let [InfixItem::Operand(left), _, InfixItem::Operand(right)] = &items[..] else {
                return Some((sign, [None; 2]));
            };
            Some((sign, [left, right].map(name)))
        }
        ExpressionKind::Apply(function, sides) => match (&function.kind, &sides[..]) {
            (ExpressionKind::Name(function), [left, right]) => Some((sign(function)?, [left, right].map(name))),
            _ => None,
        },
        _ => None,
    }
}

/// How the name of a contract starts. It calls the operator `++` `op_x2B2B`, by the codes of its characters.
pub fn stem_of(name: Symbol) -> String {
    match name.as_str().starts_with(|first: char| first.is_alphabetic() || first == '_') {
        true => name.to_string(),
        false => name.as_str().bytes().fold("op_x".to_owned(), |stem, byte| format!("{stem}{byte:02X}")),
    }
}

fn decoded_operator(stem: &str) -> Option<String> {
    let (pairs, []) = stem.strip_prefix("op_x")?.as_bytes().as_chunks::<2>() else { return None };
    pairs.iter().map(|pair| u8::from_str_radix(str::from_utf8(pair).ok()?, 16).ok().map(char::from)).collect()
}

/// Checks definitions inside the module, and gives the one of this name.
pub fn define(module: &mut Module, name: Symbol, definitions: &str, options: &Options) -> Result<Name, Error> {
    let holder = Symbol::new(&format!("Tadka.Check.{}.{name}", module.name));
    let imports = "import qualified Prelude as Contract; import qualified Test.Prop as Contract";
    let pragma =
        if options.default_rules { "{-# OPTIONS_FRONTEND -F --pgmF=currypp --optF=defaultrules #-}" } else { "" };
    let text = format!("{pragma}\nmodule Restated where {{ {imports}\n; {definitions}\n}}");
    let mut loading = Loading::new(module.units.clone(), false);
    loading.definitions(holder, Source::new(format!("<{name}>"), &text), module);
    module.units = loading.finish(holder)?.units.clone();
    Ok(Name::new(holder, name))
}
