//! Types as a running program names them, for telling whether a term from outside has one.
//!
//! Linking describes a type in lines of words. The first line is the type, in prefix order:
//!
//! | word | means |
//! | --- | --- |
//! | `@` | the next type, applied to the one after it |
//! | `0`, `1`, ... | a parameter |
//! | `?` | any type: the program never looks at this part |
//! | `!` | a type that cannot be told here |
//! | `:Module` and then a name | a type constructor |
//!
//! Each further line declares a constructor: `data` or `newtype`, its type, its name, and the types of its fields.

use rustc_hash::FxHashMap;
use tadka_common::{Name, Node, Term, known};

pub type TypeId = usize;

/// The answer depends on a type that cannot be told.
#[derive(Debug, PartialEq)]
pub struct Unknown;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Shape {
    Any,
    Unknown,
    Applied(Name, Vec<TypeId>),
}

#[derive(Clone, Copy)]
enum Word {
    Apply,
    Parameter(usize),
    Any,
    Unknown,
    Constant(Name),
}

#[derive(Default)]
pub struct Types {
    shapes: Vec<Shape>,
    numbers: FxHashMap<Shape, TypeId>,
    described: FxHashMap<(String, Vec<TypeId>), TypeId>,
    /// Each constructor's type, and the types of its fields one after the other.
    constructors: FxHashMap<Name, (Name, Vec<Word>)>,
    /// Their constructors do not occur in terms.
    newtypes: FxHashMap<Name, Name>,
    fields: FxHashMap<(TypeId, Name), Vec<TypeId>>,
}

impl Types {
    pub fn number(&mut self, description: String, parameters: Vec<TypeId>) -> Option<TypeId> {
        let key = (description, parameters);
        if let Some(known) = self.described.get(&key) {
            return Some(*known);
        }
        let mut lines = key.0.lines();
        let own = words(lines.next()?)?;
        for line in lines {
            let (kind, line) = line.split_once(' ')?;
            let [Word::Constant(type_), Word::Constant(name), fields @ ..] = &words(line)?[..] else { return None };
            self.constructors.insert(*name, (*type_, fields.to_vec()));
            if kind == "newtype" {
                self.newtypes.insert(*type_, *name);
            }
        }
        let number = self.instantiate(&own, &key.1).pop()?;
        self.described.insert(key, number);
        Some(number)
    }

    /// Whether no part of it is open.
    pub fn is_known(&self, type_: TypeId) -> bool {
        matches!(self.shapes.get(type_), Some(Shape::Applied(_, parts)) if parts.iter().all(|part| self.is_known(*part)))
    }

    pub fn has(&mut self, type_: TypeId, term: &Term) -> Result<bool, Unknown> {
        let (mut expected, mut outcome) = (vec![type_], Ok(true));
        for node in &term.without_text().nodes {
            let Some(type_) = expected.pop().and_then(|type_| self.without_newtypes(type_)) else { return Ok(false) };
            let head = match &self.shapes[type_] {
                Shape::Applied(head, _) => *head,
                open => {
                    outcome = if *open == Shape::Unknown { Err(Unknown) } else { outcome };
                    expected.extend(std::iter::repeat_n(type_, node.arity()));
                    continue;
                }
            };
            let is_primitive = |name| head.module == known::unit().module && head.local.as_str() == name;
            let fits = match node {
                Node::Int(_) | Node::Big(_) => is_primitive("Int"),
                Node::Float(_) => is_primitive("Float"),
                Node::Char(_) => is_primitive("Char"),
                Node::Constructor { name, arity } => match self.fields(type_, *name) {
                    Some(fields) if fields.len() == *arity as usize => {
                        expected.extend(fields.iter().rev());
                        true
                    }
                    _ => false,
                },
                Node::Text(_) | Node::Variable(_) | Node::Opaque(_) => false,
            };
            if !fits {
                return Ok(false);
            }
        }
        outcome
    }

    /// `None` for a newtype that wraps nothing but itself.
    fn without_newtypes(&mut self, mut type_: TypeId) -> Option<TypeId> {
        const DEEPEST: usize = 1000;
        for _ in 0..DEEPEST {
            let Shape::Applied(head, _) = self.shapes.get(type_)? else { return Some(type_) };
            let Some(&wrapper) = self.newtypes.get(head) else { return Some(type_) };
            type_ = *self.fields(type_, wrapper)?.first()?;
        }
        None
    }

    /// `None` if the constructor is not of this type.
    fn fields(&mut self, type_: TypeId, constructor: Name) -> Option<&[TypeId]> {
        if !self.fields.contains_key(&(type_, constructor)) {
            let Shape::Applied(head, arguments) = self.shapes[type_].clone() else { return None };
            let (_, declared) = self.constructors.get(&constructor).filter(|(owner, _)| *owner == head)?.clone();
            let fields = self.instantiate(&declared, &arguments);
            self.fields.insert((type_, constructor), fields);
        }
        Some(&self.fields[&(type_, constructor)])
    }

    /// The types that the words spell, in order.
    fn instantiate(&mut self, words: &[Word], parameters: &[TypeId]) -> Vec<TypeId> {
        let mut done: Vec<TypeId> = Vec::new();
        for word in words.iter().rev() {
            let given = |number: Option<&TypeId>| self.shapes.get(*number?).cloned();
            let shape = match *word {
                Word::Any => Shape::Any,
                Word::Unknown => Shape::Unknown,
                Word::Constant(name) => Shape::Applied(name, Vec::new()),
                Word::Parameter(position) => given(parameters.get(position)).unwrap_or(Shape::Unknown),
                Word::Apply => match (given(done.pop().as_ref()), done.pop()) {
                    (Some(Shape::Applied(head, earlier)), Some(last)) => {
                        Shape::Applied(head, [earlier, vec![last]].concat())
                    }
                    (open, _) => open.unwrap_or(Shape::Unknown),
                },
            };
            let next = self.shapes.len();
            let number = *self.numbers.entry(shape.clone()).or_insert(next);
            self.shapes.extend((number == next).then_some(shape));
            done.push(number);
        }
        done.reverse();
        done
    }
}

fn words(line: &str) -> Option<Vec<Word>> {
    let (mut texts, mut words) = (line.split(' '), Vec::new());
    while let Some(text) = texts.next() {
        words.push(match text {
            "@" => Word::Apply,
            "?" => Word::Any,
            "!" => Word::Unknown,
            _ => match text.strip_prefix(':') {
                Some(module) => Word::Constant(Name::new(module, texts.next()?)),
                None => Word::Parameter(text.parse().ok()?),
            },
        });
    }
    Some(words)
}
