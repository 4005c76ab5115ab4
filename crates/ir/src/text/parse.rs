//! Parsing Core's text. Variables and labels come out numbered by their spelling, and `resolve` gives them scopes.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Site, Symbol, known};

use super::lexer::{Token, tokens};
use super::resolve::resolve;
use crate::{
    Arm, Constructor, DataType, Expr, Function, FunctionKind, Join, Label, Literal, Mode, Module, Pattern, Prim,
    Program, Type, Var,
};

/// The Prelude's types that a program's text may use without declaring them.
const PRELUDE_TYPES: &str = "module Prelude
    data Bool = False | True
    data Ordering = LT | EQ | GT
    data Maybe(1) = Nothing | Just(a0)
    data Either(2) = Left(a0) | Right(a1)
    data Done(1) = Done(a0)
    data IOError = IOError(`[]`(Char)) | UserError(`[]`(Char)) | FailError(`[]`(Char)) | NondetError(`[]`(Char))
    data Choices(1) = ChoiceValue(a0) | ChoiceFailure | ChoiceFork(Choices(a0), Choices(a0))";

type Parsed<T> = Result<T, String>;

pub fn parse_module(text: &str) -> Parsed<Module> {
    parse(text).map(|(module, _)| module)
}

/// Takes the functions as they are written: it neither links nor checks them. It adds the built-in types that they
/// use, and `Bool`, `Ordering`, `Maybe`, `Either`, `Done`, `IOError` and `Choices`.
pub fn parse_program(text: &str) -> Parsed<Program> {
    let (Module { name, mut types, functions, .. }, entry) = parse(text)?;
    let mut implied = parse_module(PRELUDE_TYPES)?.types;
    implied.extend([known::nil(), known::unit()].into_iter().filter_map(DataType::built_in));
    for function in &functions {
        function.body.for_each_constructor(|name| implied.extend(DataType::built_in(name)));
    }
    let mut declared: FxHashSet<Name> = types.iter().map(|data| data.name).collect();
    types.extend(implied.into_iter().filter(|data| declared.insert(data.name)));
    Ok(Program { types, functions, entry: entry.unwrap_or(Name::new(name, "main")) })
}

fn parse(text: &str) -> Parsed<(Module, Option<Name>)> {
    let mut parser =
        Parser { tokens: tokens(text)?, position: 0, home: "Main".into(), site: None, spellings: FxHashMap::default() };
    if parser.accept("module") {
        parser.home = parser.module_name()?;
    }
    let mut module = Module { name: parser.home, imports: Vec::new(), types: Vec::new(), functions: Vec::new() };
    let mut entry = None;
    while *parser.peek() != Token::End {
        if parser.accept("import") {
            module.imports.push(parser.module_name()?);
        } else if parser.accept("entry") {
            entry = Some(parser.binder()?);
        } else if matches!(parser.peek(), Token::Fixed("data" | "newtype")) {
            module.types.push(parser.data_type()?);
        } else {
            module.functions.push(parser.function()?);
        }
    }
    resolve(&mut module, &parser.spellings)?;
    Ok((module, entry))
}

struct Parser {
    tokens: Vec<(Token, usize)>,
    position: usize,
    home: Symbol,
    site: Option<Site>,
    spellings: FxHashMap<Symbol, u32>,
}

impl Parser {
    fn peek(&self) -> &Token {
        &self.tokens[self.position].0
    }

    fn error<T>(&self, expected: &str) -> Parsed<T> {
        let (token, line) = &self.tokens[self.position];
        let found = match token {
            Token::Name(name) => format!("`{}`", name.local),
            Token::Fixed(text) => format!("`{text}`"),
            Token::Literal(literal) => literal.to_string(),
            Token::End => "the end".to_owned(),
        };
        Err(format!("line {line}: expected {expected}, found {found}"))
    }

    fn sees(&self, text: &'static str) -> bool {
        *self.peek() == Token::Fixed(text)
    }

    fn accept(&mut self, text: &'static str) -> bool {
        let found = self.sees(text);
        self.position += usize::from(found);
        found
    }

    fn expect(&mut self, text: &'static str) -> Parsed<()> {
        if self.accept(text) { Ok(()) } else { self.error(&format!("`{text}`")) }
    }

    fn site(&self) -> Site {
        self.site.unwrap_or_else(|| Site::within(Name::new(self.home, "main")))
    }

    fn name(&mut self) -> Parsed<Name> {
        let Token::Name(name) = *self.peek() else { return self.error("a name") };
        self.position += 1;
        Ok(name)
    }

    fn module_name(&mut self) -> Parsed<Symbol> {
        Ok(Symbol::new(self.name()?.to_string().trim_start_matches('.')))
    }

    fn binder(&mut self) -> Parsed<Name> {
        let name = self.name()?;
        Ok(if name.module.as_str().is_empty() { Name::new(self.home, name.local) } else { name })
    }

    fn spelling(&mut self, word: Symbol) -> u32 {
        let next = self.spellings.len() as u32;
        *self.spellings.entry(word).or_insert(next)
    }

    fn word(&mut self) -> Parsed<u32> {
        let word = if self.accept("_") { "_".into() } else { self.name()?.local };
        Ok(self.spelling(word))
    }

    fn var(&mut self) -> Parsed<Var> {
        self.word().map(Var)
    }

    fn count(&mut self) -> Parsed<u32> {
        let Token::Literal(Literal::Int(count @ 0..=0xFFFF_FFFF)) = *self.peek() else { return self.error("a count") };
        self.position += 1;
        Ok(count as u32)
    }

    fn separated<T>(&mut self, separator: &'static str, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.accept(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn enclosed<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("(")?;
        let items = if self.sees(")") { Vec::new() } else { self.separated(",", item)? };
        self.expect(")")?;
        Ok(items)
    }

    fn perhaps_enclosed<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        if self.sees("(") { self.enclosed(item) } else { Ok(Vec::new()) }
    }

    fn data_type(&mut self) -> Parsed<DataType> {
        let is_newtype = !self.accept("data") && self.accept("newtype");
        let name = self.binder()?;
        let parameters = self.perhaps_enclosed(Self::count)?.pop().unwrap_or(0);
        let constructor = |this: &mut Self| {
            Ok(Constructor { name: this.binder()?, public: true, fields: this.perhaps_enclosed(Self::type_)? })
        };
        let constructors = if self.accept("=") { self.separated("|", constructor)? } else { Vec::new() };
        Ok(DataType { name, public: true, parameters, constructors, is_newtype })
    }

    fn type_(&mut self) -> Parsed<Type> {
        if self.accept("_") {
            return Ok(Type::Var(0));
        }
        if self.accept("forall") {
            return Ok(Type::Forall(self.enclosed(Self::count)?, Box::new(self.type_()?)));
        }
        if self.accept("(") {
            let left = Box::new(self.type_()?);
            let build = if self.accept(",") { Type::Apply } else { self.expect("->").map(|()| Type::Function)? };
            let right = Box::new(self.type_()?);
            self.expect(")")?;
            return Ok(build(left, right));
        }
        let name = self.name()?;
        match name.local.as_str().strip_prefix('a').and_then(|number| number.parse().ok()) {
            Some(number) => Ok(Type::Var(number)),
            None => Ok(Type::Constructor(name, self.perhaps_enclosed(Self::type_)?)),
        }
    }

    fn function(&mut self) -> Parsed<Function> {
        let public = self.accept("public");
        let kinds = [
            ("instance", FunctionKind::Instance),
            ("selector", FunctionKind::Selector),
            ("shared", FunctionKind::Shared),
            ("external", FunctionKind::External),
        ];
        let kind =
            kinds.into_iter().find(|(word, _)| self.accept(word)).map_or(FunctionKind::Ordinary, |(_, kind)| kind);
        self.expect("fn")?;
        let name = self.binder()?;
        self.site = Some(Site::within(name));
        let params = self.enclosed(Self::var)?;
        let body = if kind == FunctionKind::External { Expr::Fail } else { self.after("=")? };
        Ok(Function { public, kind, ..Function::new(name, params, body, self.site()) })
    }

    fn after(&mut self, sign: &'static str) -> Parsed<Expr> {
        self.expect(sign)?;
        self.expr()
    }

    fn expr(&mut self) -> Parsed<Expr> {
        let left = self.list()?;
        Ok(if self.accept("?") { Expr::Or(Box::new(left), Box::new(self.expr()?)) } else { left })
    }

    fn list(&mut self) -> Parsed<Expr> {
        let mut head = self.primary()?;
        while self.sees("(") {
            head = Expr::Apply(Box::new(head), self.enclosed(Self::expr)?);
        }
        Ok(if self.accept(":") { Expr::Construct(known::cons(), vec![head, self.list()?]) } else { head })
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let word = match self.peek().clone() {
            Token::Name(_) => return self.named(),
            Token::Fixed("(") => {
                let mut items = self.enclosed(Self::expr)?;
                return Ok(match items.len() {
                    0 => Expr::constant(known::unit()),
                    1 => items.remove(0),
                    arity => Expr::Construct(known::tuple(arity), items),
                });
            }
            Token::Literal(literal) => {
                self.position += 1;
                return Ok(Expr::Literal(literal));
            }
            Token::Fixed(word) => word,
            Token::End => return self.error("an expression"),
        };
        self.position += 1;
        Ok(match word {
            "[" => {
                let items = if self.sees("]") { Vec::new() } else { self.separated(",", Self::expr)? };
                self.expect("]")?;
                Expr::list(items.into_iter())
            }
            "con" => Expr::Construct(self.name()?, self.perhaps_enclosed(Self::expr)?),
            "call" => self.call()?,
            "#" => self.primitive()?,
            "\\" => Expr::Lambda(self.separated(",", Self::var)?, Box::new(self.after("->")?)),
            "let" => {
                let bindings = self.separated(",", |this| Ok((this.var()?, this.after("=")?)))?;
                Expr::Let(bindings, Box::new(self.after("in")?))
            }
            "free" => Expr::Free(self.separated(",", Self::var)?, Box::new(self.after("in")?)),
            "force" => Expr::Force(self.var()?, Box::new(self.after("=")?), Box::new(self.after("in")?)),
            "case" => self.case(Mode::Rigid)?,
            "fcase" => self.case(Mode::Flexible)?,
            "fail" => Expr::Fail,
            "join" => {
                let (label, params) = (Label(self.word()?), self.enclosed(Self::var)?);
                Expr::Join(Box::new(Join { label, params, target: self.after("=")?, scope: self.after("in")? }))
            }
            "jump" => Expr::Jump(Label(self.word()?), self.enclosed(Self::expr)?),
            _ => {
                self.position -= 1;
                return self.error("an expression");
            }
        })
    }

    fn named(&mut self) -> Parsed<Expr> {
        let name = self.name()?;
        if name.local.as_str().starts_with(char::is_uppercase) {
            return Ok(Expr::Construct(name, self.perhaps_enclosed(Self::expr)?));
        }
        if name.module.as_str().is_empty() && !self.sees("(") {
            return Ok(Expr::Var(Var(self.spelling(name.local))));
        }
        self.position -= 1;
        self.call()
    }

    fn call(&mut self) -> Parsed<Expr> {
        let name = self.name()?;
        let arguments = self.enclosed(|this| if this.accept("..") { Ok(None) } else { this.expr().map(Some) })?;
        let is_partial = arguments.contains(&None);
        let arguments = arguments.into_iter().flatten().collect();
        Ok(if is_partial { Expr::Partial(name, arguments) } else { Expr::Call(name, arguments, self.site()) })
    }

    fn primitive(&mut self) -> Parsed<Expr> {
        let word = self.name()?.local.as_str();
        let host = match word {
            "nan" => return Ok(Expr::Literal(Literal::Float(f64::NAN))),
            "inf" => return Ok(Expr::Literal(Literal::Float(f64::INFINITY))),
            "minus_inf" => return Ok(Expr::Literal(Literal::Float(f64::NEG_INFINITY))),
            "host" | "effect" => Some(self.name()?.local),
            _ => None,
        };
        let operands = self.enclosed(Self::expr)?;
        let prim = match host {
            Some(name) => Prim::Host { name, arity: operands.len() as u8, effect: word == "effect" },
            None => Prim::by_name(&format!("prim{word}")).ok_or_else(|| format!("there is no primitive `{word}`"))?,
        };
        Ok(Expr::Prim(prim, operands, self.site()))
    }

    fn case(&mut self, mode: Mode) -> Parsed<Expr> {
        let subject = self.expr()?;
        self.expect("{")?;
        let mut arms = Vec::new();
        let mut default = None;
        while !self.accept("}") {
            if self.sees("_") && self.tokens[self.position + 1].0 == Token::Fixed("->") {
                self.position += 1;
                default = Some(self.after("->")?);
            } else {
                arms.push(Arm { pattern: self.pattern()?, body: self.after("->")? });
            }
            if !self.sees("}") {
                self.expect(";")?;
            }
        }
        Ok(Expr::case(mode, subject, arms, default, self.site()))
    }

    fn pattern(&mut self) -> Parsed<Pattern> {
        let (name, fields) = match self.peek().clone() {
            Token::Literal(literal) => {
                self.position += 1;
                return Ok(Pattern::Literal(literal));
            }
            Token::Fixed("[") => {
                self.position += 1;
                self.expect("]")?;
                (known::nil(), Vec::new())
            }
            Token::Fixed("(") => {
                let fields = self.enclosed(Self::var)?;
                (if fields.is_empty() { known::unit() } else { known::tuple(fields.len()) }, fields)
            }
            Token::End => return self.error("a pattern"),
            _ if self.tokens[self.position + 1].0 == Token::Fixed(":") => {
                (known::cons(), self.separated(":", Self::var)?)
            }
            _ => {
                self.accept("con");
                (self.name()?, self.perhaps_enclosed(Self::var)?)
            }
        };
        Ok(Pattern::Constructor(name, fields))
    }
}
