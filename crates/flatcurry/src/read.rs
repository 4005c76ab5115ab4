//! Reads a FlatCurry file into Core. Each `Let` and `Free` may have types or not, as files carry no version.

use std::fmt;

use tadka_common::{Name, Site, Symbol, known};
use tadka_ir::text::{number_by_scope, read_number, read_quoted};
use tadka_ir::{Arm, Constructor, DataType, Expr, Function, FunctionKind, Literal, Mode, Module, Pattern, Type, Var};

/// The deepest nesting, which is above that of any list literal in source. The caller provides the stack for it.
const DEPTH_LIMIT: usize = 250_000;
/// Variables from here on are the reader's own.
const NUMBER_LIMIT: u32 = 1 << 31;
const ARITY_LIMIT: u32 = 100_000;

const TYPES: [&str; 4] = ["TVar", "FuncType", "TCons", "ForallType"];

#[derive(Clone, Debug, PartialEq)]
pub struct ReadError {
    /// In bytes. A file is usually one long line.
    pub offset: usize,
    pub message: String,
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at byte {}: {}", self.offset, self.message)
    }
}

impl std::error::Error for ReadError {}

type Read<T> = Result<T, ReadError>;

/// The built-in types that a Prelude declares are left out. `apply` becomes an application.
pub fn read(text: &str) -> Read<Module> {
    let site = Site::within(known::unit());
    let mut reader = Reader { length: text.len(), rest: text, depth: 0, site, next_var: NUMBER_LIMIT, plain_until: 0 };
    if let Some((_, rest)) = text.trim_start().strip_prefix("{-").and_then(|comment| comment.split_once("-}")) {
        reader.rest = rest;
    }
    let module = reader.term(&["Prog"], |reader, _| reader.program())?;
    if reader.rest.trim().is_empty() { Ok(module) } else { reader.expected("the end of the file") }
}

struct Reader<'a> {
    length: usize,
    rest: &'a str,
    depth: usize,
    site: Site,
    next_var: u32,
    /// Up to this offset, lists are known not to be strings.
    plain_until: usize,
}

fn split_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(|next: char| !next.is_ascii_alphabetic()).unwrap_or(text.len()))
}

impl Reader<'_> {
    fn error<T>(&self, message: String) -> Read<T> {
        Err(ReadError { offset: self.length - self.rest.trim_start().len(), message })
    }

    fn expected<T>(&self, what: &str) -> Read<T> {
        let found: String = self.rest.trim_start().chars().take_while(|next| !next.is_control()).take(24).collect();
        match self.rest.trim_start() {
            "" => self.error(format!("expected {what}, but the file ends")),
            _ => self.error(format!("expected {what}, found `{found}`")),
        }
    }

    fn accept(&mut self, sign: char) -> bool {
        self.rest.trim_start().strip_prefix(sign).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, sign: char) -> Read<()> {
        if self.accept(sign) { Ok(()) } else { self.expected(&format!("`{sign}`")) }
    }

    fn open(&mut self) -> usize {
        std::iter::from_fn(|| self.accept('(').then_some(())).count()
    }

    fn close(&mut self, count: usize) -> Read<()> {
        (0..count).try_for_each(|_| self.expect(')'))
    }

    fn descend(&mut self) -> Read<()> {
        self.depth += 1;
        if self.depth > DEPTH_LIMIT {
            self.error(format!("terms are nested more than {DEPTH_LIMIT} deep"))
        } else {
            Ok(())
        }
    }

    fn word(&mut self, choices: &[&'static str]) -> Read<&'static str> {
        let (word, rest) = split_word(self.rest.trim_start());
        match choices.iter().find(|choice| **choice == word) {
            Some(choice) => {
                self.rest = rest;
                Ok(choice)
            }
            None => self.expected(&choices.iter().map(|choice| format!("`{choice}`")).collect::<Vec<_>>().join(" or ")),
        }
    }

    /// One of these constructors with its arguments, in any number of parentheses.
    fn term<T>(&mut self, choices: &[&'static str], arguments: impl FnOnce(&mut Self, &str) -> Read<T>) -> Read<T> {
        let parentheses = self.open();
        let constructor = self.word(choices)?;
        self.descend()?;
        let value = arguments(self, constructor)?;
        self.depth -= 1;
        self.close(parentheses).map(|()| value)
    }

    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> Read<T>) -> Read<Vec<T>> {
        self.expect('[')?;
        let mut items = Vec::new();
        while !self.accept(']') {
            if !items.is_empty() {
                self.expect(',')?;
            }
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn token<T>(&mut self, what: &str, read: impl FnOnce(&str) -> Option<(T, &str)>) -> Read<T> {
        let Some((value, rest)) = read(self.rest.trim_start()) else { return self.expected(what) };
        self.rest = rest;
        Ok(value)
    }

    fn number(&mut self, limit: u32) -> Read<u32> {
        self.token(&format!("a number below {limit}"), |text| match read_number(text)? {
            (Literal::Int(value), rest) => Some((u32::try_from(value).ok().filter(|value| *value < limit)?, rest)),
            _ => None,
        })
    }

    fn var(&mut self) -> Read<Var> {
        self.number(NUMBER_LIMIT).map(Var)
    }

    fn symbol(&mut self) -> Read<Symbol> {
        self.token("a string", |text| match read_quoted(text)? {
            (Literal::Text(codes), rest) => {
                Some((Symbol::new(&codes.iter().copied().map(char::from_u32).collect::<Option<String>>()?), rest))
            }
            _ => None,
        })
    }

    fn name(&mut self) -> Read<Name> {
        self.expect('(')?;
        let module = self.symbol()?;
        self.expect(',')?;
        let local = self.symbol()?;
        self.expect(')').map(|()| Name { module, local })
    }

    /// The name of a declaration.
    fn own_name(&mut self, module: Symbol) -> Read<Name> {
        let name = self.name()?;
        if name.module == module { Ok(name) } else { self.error(format!("the module `{module}` declares `{name}`")) }
    }

    fn visibility(&mut self) -> Read<bool> {
        self.term(&["Public", "Private"], |_, word| Ok(word == "Public"))
    }

    fn program(&mut self) -> Read<Module> {
        let (name, imports) = (self.symbol()?, self.list(Self::symbol)?);
        let mut types: Vec<DataType> = self.list(|this| this.data_type(name))?.into_iter().flatten().collect();
        types.retain(|data| DataType::built_in(data.name).is_none());
        let functions = self.list(|this| this.term(&["Func"], |this, _| this.function(name)))?;
        self.list(|this| {
            this.term(&["Op"], |this, _| {
                this.name()?;
                this.word(&["InfixOp", "InfixlOp", "InfixrOp"])?;
                this.number(NUMBER_LIMIT)
            })
        })?;
        let constructors = types.iter().flat_map(|data| &data.constructors).map(|each| each.name);
        let repeated = first_repeated(types.iter().map(|data| data.name))
            .or_else(|| first_repeated(constructors))
            .or_else(|| first_repeated(functions.iter().map(|function| function.name)));
        match repeated {
            Some(repeated) => self.error(format!("`{repeated}` is declared twice")),
            None => Ok(Module { name, imports, types, functions }),
        }
    }

    /// A synonym is passed over: its uses are already expanded.
    fn data_type(&mut self, module: Symbol) -> Read<Option<DataType>> {
        self.term(&["Type", "TypeNew", "TypeSyn"], |this, word| {
            let (name, public, parameters) =
                (this.own_name(module)?, this.visibility()?, this.list(Self::type_variable)?);
            let mut constructors = match word {
                "Type" => this.list(|this| this.constructor("Cons", module))?,
                "TypeNew" => vec![this.constructor("NewCons", module)?],
                _ => return this.type_().map(|_| None),
            };
            for field in constructors.iter_mut().flat_map(|constructor| &mut constructor.fields) {
                number_parameters(field, &parameters);
            }
            Ok(Some(DataType {
                name,
                public,
                parameters: parameters.len() as u32,
                constructors,
                is_newtype: word == "TypeNew",
            }))
        })
    }

    fn constructor(&mut self, word: &'static str, module: Symbol) -> Read<Constructor> {
        self.term(&[word], |this, _| {
            let name = this.own_name(module)?;
            if word == "NewCons" {
                return Ok(Constructor { name, public: this.visibility()?, fields: vec![this.type_()?] });
            }
            let (arity, public, fields) = (this.number(ARITY_LIMIT)?, this.visibility()?, this.list(Self::type_)?);
            match fields.len() == arity as usize {
                true => Ok(Constructor { name, public, fields }),
                false => this.error(format!("`{name}` has arity {arity}, but {} fields", fields.len())),
            }
        })
    }

    fn type_variable(&mut self) -> Read<u32> {
        let has_kind = self.accept('(');
        let number = self.number(NUMBER_LIMIT)?;
        if has_kind {
            self.expect(',')?;
            self.kind()?;
            self.expect(')')?;
        }
        Ok(number)
    }

    fn kind(&mut self) -> Read<()> {
        self.term(
            &["KStar", "KArrow"],
            |this, word| if word == "KArrow" { this.kind().and_then(|()| this.kind()) } else { Ok(()) },
        )
    }

    fn type_(&mut self) -> Read<Type> {
        self.term(&TYPES, |this, word| {
            Ok(match word {
                "TVar" => Type::Var(this.number(NUMBER_LIMIT)?),
                "FuncType" => Type::Function(Box::new(this.type_()?), Box::new(this.type_()?)),
                "ForallType" => Type::Forall(this.list(Self::type_variable)?, Box::new(this.type_()?)),
                _ => {
                    let (name, mut arguments) = (this.name()?, this.list(Self::type_)?);
                    let build = match (name.module.as_str(), name.local.as_str(), arguments.len()) {
                        ("Prelude", "Apply", 2) => Type::Apply,
                        ("Prelude", "(->)", 2) => Type::Function,
                        _ => return Ok(Type::Constructor(name, arguments)),
                    };
                    build(Box::new(arguments.remove(0)), Box::new(arguments.remove(0)))
                }
            })
        })
    }

    fn function(&mut self, module: Symbol) -> Read<Function> {
        let (name, arity, public) = (self.own_name(module)?, self.number(ARITY_LIMIT)?, self.visibility()?);
        self.site = Site::within(name);
        self.next_var = NUMBER_LIMIT;
        let signature = Some(self.type_()?);
        let (kind, params, body) = self.term(&["Rule", "External"], |this, word| match word {
            "Rule" => Ok((FunctionKind::Ordinary, this.list(Self::var)?, this.expr()?)),
            _ => this.symbol().map(|_| (FunctionKind::External, (0..arity).map(Var).collect(), Expr::Fail)),
        })?;
        if params.len() != arity as usize {
            return self.error(format!("`{name}` has arity {arity}, but {} parameters", params.len()));
        }
        let mut function = Function { name, public, kind, signature, params, body, site: self.site };
        match number_by_scope(&mut function) {
            Ok(()) => Ok(function),
            Err(Var(number)) => self.error(format!("`{name}` uses the variable {number}, which nothing binds")),
        }
    }

    fn literal(&mut self) -> Read<Literal> {
        self.term(&["Intc", "Floatc", "Charc"], |this, word| {
            let parentheses = this.open();
            let literal = match word {
                "Intc" => this.token("an integer", |text| {
                    read_number(text).filter(|(number, _)| !matches!(number, Literal::Float(_)))
                }),
                "Charc" => this.token("a character", |text| {
                    read_quoted(text).filter(|(quoted, _)| matches!(quoted, Literal::Char(_)))
                }),
                _ => this.token("a float", |text| {
                    let end = text
                        .find(|next: char| !next.is_ascii_alphanumeric() && !"+-.".contains(next))
                        .unwrap_or(text.len());
                    Some((Literal::Float(text[..end].parse().ok()?), &text[end..]))
                }),
            }?;
            this.close(parentheses).map(|()| literal)
        })
    }

    fn sees_type(&self) -> bool {
        TYPES.contains(&split_word(self.rest.trim_start_matches(|next: char| next == '(' || next.is_whitespace())).0)
    }

    fn expr(&mut self) -> Read<Expr> {
        self.term(&["Comb", "Var", "Lit", "Case", "Let", "Free", "Or", "Typed"], |this, word| match word {
            "Comb" => this.combination(),
            "Var" => this.var().map(Expr::Var),
            "Lit" => this.literal().map(Expr::Literal),
            "Case" => this.case(),
            "Let" => Ok(Expr::let_in(this.list(Self::binding)?, this.expr()?)),
            "Free" => Ok(Expr::Free(this.list(Self::free_variable)?, Box::new(this.expr()?))),
            "Or" => Ok(Expr::Or(Box::new(this.expr()?), Box::new(this.expr()?))),
            _ => this.expr().and_then(|expr| this.type_().map(|_| expr)),
        })
    }

    fn binding(&mut self) -> Read<(Var, Expr)> {
        self.expect('(')?;
        let var = self.var()?;
        self.expect(',')?;
        if self.sees_type() {
            self.type_()?;
            self.expect(',')?;
        }
        let value = self.expr()?;
        self.expect(')').map(|()| (var, value))
    }

    fn free_variable(&mut self) -> Read<Var> {
        let has_type = self.accept('(');
        let var = self.var()?;
        if has_type {
            self.expect(',')?;
            self.type_()?;
            self.expect(')')?;
        }
        Ok(var)
    }

    fn case(&mut self) -> Read<Expr> {
        let mode =
            self.term(&["Flex", "Rigid"], |_, word| Ok(if word == "Flex" { Mode::Flexible } else { Mode::Rigid }))?;
        let subject = self.expr()?;
        let pattern = |this: &mut Self| {
            this.term(&["Pattern", "LPattern"], |this, word| match word {
                "Pattern" => Ok(Pattern::Constructor(this.name()?, this.list(Self::var)?)),
                _ => this.literal().map(Pattern::Literal),
            })
        };
        let arms = self
            .list(|this| this.term(&["Branch"], |this, _| Ok(Arm { pattern: pattern(this)?, body: this.expr()? })))?;
        // Engines need at least one arm, and with none there is no value.
        Ok(if arms.is_empty() { Expr::Fail } else { Expr::case(mode, subject, arms, None, self.site) })
    }

    fn combination(&mut self) -> Read<Expr> {
        let kinds = ["FuncCall", "ConsCall", "FuncPartCall", "ConsPartCall"];
        let (is_function, missing) = self.term(&kinds, |this, word| {
            Ok((word.starts_with("Func"), if word.contains("Part") { this.number(ARITY_LIMIT)? } else { 0 }))
        })?;
        let name = self.name()?;
        if name == known::cons()
            && let Some(text) = self.string()
        {
            return Ok(text);
        }
        let mut arguments = self.list(Self::expr)?;
        Ok(match (is_function, missing) {
            (true, 0)
                if arguments.len() == 2 && name.local.as_str() == "apply" && name.module == known::unit().module =>
            {
                Expr::apply(arguments.remove(0), arguments)
            }
            (true, 0) => Expr::Call(name, arguments, self.site),
            (true, _) => Expr::Partial(name, arguments),
            (false, 0) => Expr::Construct(name, arguments),
            (false, _) => {
                let first = self.next_var;
                let Some(next) = first.checked_add(arguments.len() as u32 + missing) else {
                    return self.error(format!("`{}` has too many variables", self.site.function));
                };
                self.next_var = next;
                let vars: Vec<Var> = (first..next).map(Var).collect();
                let constructor =
                    Expr::lambda(vars[arguments.len()..].to_vec(), Expr::Construct(name, Expr::vars(&vars)));
                // The arguments stay outside the lambda, where every application shares them.
                Expr::let_in(vars.into_iter().zip(arguments).collect(), constructor)
            }
        })
    }

    /// The arguments of `:`, if they spell a string as front ends write one. It is read without recursion.
    fn string(&mut self) -> Option<Expr> {
        const NEXT: &str = r#"),Comb ConsCall ("Prelude",":")"#;
        const LAST: &str = r#"),Comb ConsCall ("Prelude","[]") []"#;
        let mut rest = self.rest;
        let mut codes = Vec::new();
        if self.length - rest.len() < self.plain_until {
            return None;
        }
        while let Some((Literal::Char(code), after)) = rest.strip_prefix(" [Lit (Charc ").and_then(read_quoted) {
            codes.push(code);
            if let Some(after) = after.strip_prefix(LAST).and_then(|end| end.strip_prefix(&"]".repeat(codes.len()))) {
                self.rest = after;
                return Some(Expr::Literal(Literal::Text(codes.into())));
            }
            rest = after.strip_prefix(NEXT).unwrap_or(after);
        }
        self.plain_until = self.length - rest.len();
        None
    }
}

fn first_repeated(mut names: impl Iterator<Item = Name>) -> Option<Name> {
    let mut seen = rustc_hash::FxHashSet::default();
    names.find(|name| !seen.insert(*name))
}

/// Core calls a type's parameters by their positions. Variables of inner quantifiers are moved out of the way.
fn number_parameters(type_: &mut Type, parameters: &[u32]) {
    let renumber = |number: &mut u32| {
        *number =
            parameters.iter().position(|each| each == number).map_or(*number + parameters.len() as u32, |at| at as u32);
    };
    match type_ {
        Type::Var(number) => renumber(number),
        Type::Function(left, right) | Type::Apply(left, right) => {
            number_parameters(left, parameters);
            number_parameters(right, parameters);
        }
        Type::Constructor(_, arguments) => arguments.iter_mut().for_each(|each| number_parameters(each, parameters)),
        Type::Forall(bound, body) => {
            bound.iter_mut().for_each(renumber);
            number_parameters(body, parameters);
        }
    }
}
