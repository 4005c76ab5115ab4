//! Reads a term in prefix notation, of any depth, without knowing its type.
//!
//! Nodes are written in prefix order as they are met. Whether a parenthesis opens a tuple is known only when it
//! closes, so it reserves a place that stays empty if it was not one.

use num_bigint::BigInt;
use rustc_hash::FxHashMap;
use tadka_common::spelling::{CONTROL_NAMES, ESCAPE_LETTERS};
use tadka_common::{Name, Node, Term, known};

use crate::host::ConstructorFacts;

const SYMBOLS: &str = "~!@#$%^&*+-=<>:?./|\\";

/// The term at the start of `text`, and what follows it.
pub fn read<'a>(
    constructors: &FxHashMap<Name, ConstructorFacts>,
    modules: &[String],
    text: &'a [u32],
) -> Option<(Term, &'a [u32])> {
    let mut parser = Parser { constructors, modules, rest: text, nodes: Vec::new(), open: Vec::new() };
    loop {
        if parser.begin_term()? == Progress::Complete && parser.close_terms()? == Progress::Complete {
            return Some((Term { nodes: parser.nodes.into_iter().flatten().collect() }, parser.rest));
        }
    }
}

#[derive(PartialEq)]
enum Progress {
    Complete,
    NeedsSubterm,
}

enum Open {
    Application { missing: usize },
    List,
    Parenthesis { place: usize, components: usize },
}

struct Parser<'a, 'b> {
    constructors: &'b FxHashMap<Name, ConstructorFacts>,
    modules: &'b [String],
    rest: &'a [u32],
    nodes: Vec<Option<Node>>,
    open: Vec<Open>,
}

impl Parser<'_, '_> {
    fn begin_term(&mut self) -> Option<Progress> {
        self.skip_space();
        if let Some(operator) = self.operator() {
            return self.constructor(&operator);
        }
        if self.eat("(") {
            if self.token(")") {
                self.push(known::unit(), 0);
                return Some(Progress::Complete);
            }
            self.open.push(Open::Parenthesis { place: self.nodes.len(), components: 1 });
            self.nodes.push(None);
            return Some(Progress::NeedsSubterm);
        }
        if self.eat("[") {
            if self.token("]") {
                self.push(known::nil(), 0);
                return Some(Progress::Complete);
            }
            self.push(known::cons(), 2);
            self.open.push(Open::List);
            return Some(Progress::NeedsSubterm);
        }
        if self.eat("\"") {
            self.string()?;
        } else if self.eat("'") {
            let code = self.character()?;
            self.eat("'").then(|| self.nodes.push(Some(Node::Char(code))))?;
        } else if self.peek(0)?.is_alphabetic() {
            let name = self.take_while(|next| next.is_alphanumeric() || "_'.".contains(next));
            return self.constructor(&name);
        } else {
            let number = self.number()?;
            self.nodes.push(Some(number));
        }
        Some(Progress::Complete)
    }

    /// After a subterm: closes every term that it completes.
    fn close_terms(&mut self) -> Option<Progress> {
        while let Some(open) = self.open.pop() {
            let continued = match open {
                Open::Application { missing: 1 } => continue,
                Open::Application { missing } => Open::Application { missing: missing - 1 },
                Open::List if self.token(",") => {
                    self.push(known::cons(), 2);
                    Open::List
                }
                Open::List => {
                    self.token("]").then(|| self.push(known::nil(), 0))?;
                    continue;
                }
                Open::Parenthesis { place, components } if self.token(",") => {
                    Open::Parenthesis { place, components: components + 1 }
                }
                Open::Parenthesis { place, components } => {
                    if components > 1 {
                        let name = known::tuple(components);
                        (components <= 7 || self.constructors.contains_key(&name)).then_some(())?;
                        self.nodes[place] = Some(Node::Constructor { name, arity: components as u32 });
                    }
                    self.token(")").then_some(())?;
                    continue;
                }
            };
            self.open.push(continued);
            return Some(Progress::NeedsSubterm);
        }
        Some(Progress::Complete)
    }

    fn constructor(&mut self, written: &str) -> Option<Progress> {
        let qualified = written.rsplit_once('.').map(|(module, local)| Name::new(module, local));
        let mut candidates = self.modules.iter().map(|module| Name::new(module.as_str(), written)).chain(qualified);
        let (name, arity) = candidates.find_map(|name| Some((name, self.arity(name)?)))?;
        self.push(name, arity);
        if arity == 0 {
            return Some(Progress::Complete);
        }
        self.open.push(Open::Application { missing: arity });
        Some(Progress::NeedsSubterm)
    }

    /// Engines know some of the Prelude's constructors even where the program never mentions them.
    fn arity(&self, name: Name) -> Option<usize> {
        self.constructors.get(&name).map(|facts| facts.arity).or(match (name.module.as_str(), name.local.as_str()) {
            ("Prelude", "False" | "True" | "Nothing" | "LT" | "EQ" | "GT") => Some(0),
            ("Prelude", "Just" | "Left" | "Right") => Some(1),
            _ => None,
        })
    }

    fn operator(&mut self) -> Option<String> {
        let start = self.rest;
        // PAKCS writes `(:+: 1 2)` for `((:+:) 1 2)`.
        let is_enclosed = self.eat("(");
        let symbols = self.take_while(|next| SYMBOLS.contains(next));
        let is_operator = if is_enclosed { !symbols.is_empty() && self.eat(")") } else { symbols.starts_with(':') };
        if is_operator {
            return Some(symbols);
        }
        self.rest = start;
        None
    }

    fn number(&mut self) -> Option<Node> {
        let mut text = String::from(if self.eat("-") { "-" } else { "" });
        text += &self.take_while(|next| next.is_ascii_digit());
        let whole_length = text.len();
        for opening in [".", "e", "e-", "e+", "E", "E-", "E+"] {
            if self.peek(opening.len()).is_some_and(|next| next.is_ascii_digit()) && self.eat(opening) {
                text += opening;
                text += &self.take_while(|next| next.is_ascii_digit());
            }
        }
        if text.len() == whole_length {
            text.parse::<BigInt>().ok().map(Node::integer)
        } else {
            text.parse().ok().map(Node::Float)
        }
    }

    fn string(&mut self) -> Option<()> {
        while !self.eat("\"") {
            if !self.eat("\\&") {
                let code = self.character()?;
                self.push(known::cons(), 2);
                self.nodes.push(Some(Node::Char(code)));
            }
        }
        self.push(known::nil(), 0);
        Some(())
    }

    fn character(&mut self) -> Option<u32> {
        if self.eat("\\") {
            if let Some(code) = (0..).zip(CONTROL_NAMES).chain([(127, "DEL")]).find(|(_, name)| self.eat(name)) {
                return Some(code.0);
            }
            let next = self.peek(0)?;
            if next.is_ascii_digit() {
                let code = self.take_while(|next| next.is_ascii_digit()).parse().ok();
                return code.filter(|&code| code <= u32::from(char::MAX));
            }
            if let Some(index) = ESCAPE_LETTERS.find(next) {
                self.rest = &self.rest[1..];
                return Some(7 + index as u32);
            }
            "\\\"'".contains(next).then_some(())?;
        }
        self.rest.split_off_first().copied()
    }

    fn push(&mut self, name: Name, arity: usize) {
        self.nodes.push(Some(Node::Constructor { name, arity: arity as u32 }));
    }

    fn peek(&self, offset: usize) -> Option<char> {
        char::from_u32(*self.rest.get(offset)?)
    }

    fn skip_space(&mut self) {
        self.take_while(char::is_whitespace);
    }

    fn token(&mut self, expected: &str) -> bool {
        self.skip_space();
        self.eat(expected)
    }

    fn eat(&mut self, ascii: &str) -> bool {
        let is_next = ascii.chars().enumerate().all(|(offset, expected)| self.peek(offset) == Some(expected));
        if is_next {
            self.rest = &self.rest[ascii.len()..];
        }
        is_next
    }

    fn take_while(&mut self, accepts: impl Fn(char) -> bool) -> String {
        let mut taken = String::new();
        while let Some(next) = self.peek(0).filter(|&next| accepts(next)) {
            taken.push(next);
            self.rest = &self.rest[1..];
        }
        taken
    }
}
