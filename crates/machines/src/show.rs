//! Terms under evaluation in Curry's notation, for traces and pictures.
//!
//! Only the top of a term is shown, so the recursion here is shallow and cycles end. Classes look as they do in the
//! source: dictionaries are left out where they are arguments, and an instance's method has the method's name.

use tadka_common::dictionaries::Role;
use tadka_common::{known, spelling};
use tadka_ir::Prim;

use crate::graph::{Heap, Node, NodeId, OperationId, Tag};
use crate::lois::{Body, Builtin, System};

const MOST_NODES: usize = 48;
const MOST_DEPTH: usize = 12;
const MOST_DIGITS: u64 = 60;

/// Between a function's name and the number of a lambda that was lifted out of it.
const LAMBDA: &str = "._#lambda";

/// `view` says what a node stands for.
pub fn term(system: &System, heap: &Heap, view: &dyn Fn(NodeId) -> NodeId, node: NodeId) -> String {
    Printer { system, heap, view, nodes_left: MOST_NODES }.term(node, 0).text
}

/// An operation's name, with a primitive under the name by which programs know it.
pub fn operation_name(system: &System, operation: OperationId) -> &'static str {
    let operation = &system[operation];
    let Body::Builtin(Builtin::Primitive(prim)) = operation.body else {
        return readable(operation.name.local.as_str());
    };
    match prim {
        Prim::IntAdd | Prim::FloatAdd => "+",
        Prim::IntSub | Prim::FloatSub => "-",
        Prim::IntMul | Prim::FloatMul => "*",
        Prim::FloatDiv => "/",
        Prim::FloatPow => "**",
        Prim::IntDiv => "div",
        Prim::IntMod => "mod",
        Prim::IntQuot => "quot",
        Prim::IntRem => "rem",
        Prim::IntEq | Prim::CharEq | Prim::FloatEq => "==",
        Prim::IntLt | Prim::CharLt | Prim::FloatLt => "<",
        Prim::IntLe | Prim::CharLe | Prim::FloatLe => "<=",
        Prim::CharToInt => "ord",
        Prim::IntToChar => "chr",
        Prim::Unify => "=:=",
        Prim::UnifyPattern => "=:<=",
        Prim::EnsureNotFree => "ensureNotFree",
        Prim::NormalForm => "normalForm",
        Prim::GroundNormalForm => "groundNormalForm",
        _ => prim.name(),
    }
}

/// A method's implementation has the method's name.
fn readable(local: &str) -> &str {
    Role::of_origin(local).and_then(Role::method).unwrap_or(local)
}

/// `<Ord Int>` for an instance's dictionary, and `<Ord>` once that is evaluated.
fn dictionary(system: &System, tag: &Tag) -> Option<String> {
    let name = match tag {
        Tag::Constructor(constructor) => system.constructors[*constructor].name,
        Tag::Operation(operation) | Tag::Partial(operation) => system[*operation].name,
        _ => return None,
    };
    dictionary_name(name.local.as_str())
}

fn dictionary_name(local: &str) -> Option<String> {
    let words: Vec<_> = match Role::of(local)? {
        Role::Dictionary { class } => vec![class],
        Role::Instance(head) => head.words().collect(),
        Role::Superclass(head) => head.words().take(1).collect(),
        Role::Implementation { .. } | Role::Default { .. } => return None,
    };
    Some(format!("<{}>", words.join(" ")))
}

/// What a node is called, without its arguments.
pub fn head(system: &System, tag: &Tag) -> String {
    let mut text = String::new();
    match tag {
        _ if let Some(dictionary) = dictionary(system, tag) => text = dictionary,
        Tag::Constructor(constructor) => text += system.constructors[*constructor].name.local.as_str(),
        Tag::Operation(operation) | Tag::Partial(operation) => {
            text = match system[*operation].name.local.as_str().split_once(LAMBDA) {
                Some((parent, number)) => {
                    format!("{}.λ{number}", dictionary_name(parent).as_deref().unwrap_or(readable(parent)))
                }
                None => operation_name(system, *operation).into(),
            }
        }
        Tag::Int(value) => text = value.to_string(),
        Tag::Big(value) if value.bits() <= 3 * MOST_DIGITS => text = value.to_string(),
        Tag::Big(value) => text = format!("<{} bits>", value.bits()),
        Tag::Float(value) => text = spelling::float(*value),
        Tag::Char(code) => _ = spelling::write_character(&mut text, *code),
        Tag::Variable(number) => {
            let name = system.goal_variables.get((*number as usize).wrapping_sub(1));
            text = name.cloned().unwrap_or_else(|| format!("_{number}"));
        }
        Tag::Identifier(number) => text = format!("?{number}"),
        Tag::Reference => text += "IORef",
        Tag::Raised => text += "raised",
        _ => text += "failed",
    }
    text
}

#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Infix,
    Application,
    Atom,
}

struct Shown {
    text: String,
    binding: Binding,
}

impl Shown {
    fn atom(text: impl Into<String>) -> Shown {
        Shown { text: text.into(), binding: Binding::Atom }
    }

    fn at_least(self, binding: Binding) -> String {
        if self.binding >= binding { self.text } else { format!("({})", self.text) }
    }
}

struct Printer<'a> {
    system: &'a System,
    heap: &'a Heap,
    view: &'a dyn Fn(NodeId) -> NodeId,
    nodes_left: usize,
}

impl Printer<'_> {
    fn term(&mut self, node: NodeId, depth: usize) -> Shown {
        let node = (self.view)(node);
        let Node { tag, arguments } = &self.heap[node];
        if self.nodes_left == 0 || (depth >= MOST_DEPTH && !arguments.is_empty()) {
            return Shown::atom("…");
        }
        self.nodes_left -= 1;
        match tag {
            _ if let Some(dictionary) = dictionary(self.system, tag) => Shown::atom(dictionary),
            Tag::Private => self.term(arguments[0], depth),
            Tag::Choice => self.choice(arguments, depth),
            Tag::Constructor(constructor) if *constructor == self.system.known.cons => self.list(node, depth),
            Tag::Operation(OperationId::APPLY | OperationId::STRICT) => {
                let function = match &self.heap[(self.view)(arguments[0])] {
                    Node { tag: tag @ (Tag::Constructor(_) | Tag::Operation(_) | Tag::Partial(_)), arguments }
                        if self.without_dictionaries(arguments).is_empty() =>
                    {
                        head(self.system, tag)
                    }
                    _ => self.term(arguments[0], depth + 1).at_least(Binding::Application),
                };
                self.application(function, &arguments[1..], depth)
            }
            Tag::Variable(_) => Shown::atom(head(self.system, tag)),
            Tag::Constructor(constructor)
                if known::tuple_arity(self.system.constructors[*constructor].name).is_some() =>
            {
                Shown::atom(format!("({})", self.joined(arguments, depth, Binding::Infix, ", ")))
            }
            _ if tag.is_literal() => {
                let text = head(self.system, tag);
                Shown { binding: if text.starts_with('-') { Binding::Infix } else { Binding::Atom }, text }
            }
            _ => self.application(head(self.system, tag), arguments, depth),
        }
    }

    fn without_dictionaries(&self, arguments: &[NodeId]) -> Vec<NodeId> {
        let is_shown = |node: &NodeId| dictionary(self.system, &self.heap[(self.view)(*node)].tag).is_none();
        arguments.iter().copied().filter(is_shown).collect()
    }

    fn joined(&mut self, nodes: &[NodeId], depth: usize, binding: Binding, separator: &str) -> String {
        let parts: Vec<_> = nodes.iter().map(|node| self.term(*node, depth + 1).at_least(binding)).collect();
        parts.join(separator)
    }

    fn application(&mut self, function: String, arguments: &[NodeId], depth: usize) -> Shown {
        let arguments = &self.without_dictionaries(arguments);
        let is_operator = function.chars().all(|character| "~!@#$%^&*+-=<>:?./|\\".contains(character));
        if is_operator && arguments.len() == 2 {
            let text = self.joined(arguments, depth, Binding::Application, &format!(" {function} "));
            return Shown { text, binding: Binding::Infix };
        }
        let function = if is_operator { format!("({function})") } else { function };
        if arguments.is_empty() {
            return Shown::atom(function);
        }
        let text = format!("{function} {}", self.joined(arguments, depth, Binding::Atom, " "));
        Shown { text, binding: Binding::Application }
    }

    /// A generator's alternatives are joined by the name of its variable: `Z ?x S _2`.
    fn choice(&mut self, arguments: &[NodeId], depth: usize) -> Shown {
        let identifier = &self.heap[arguments[0]];
        let operator = match identifier.arguments.first() {
            Some(variable) => format!("?{}", head(self.system, &self.heap[*variable].tag)),
            None => head(self.system, &identifier.tag),
        };
        let mut text = self.joined(&arguments[1..], depth, Binding::Application, &format!(" {operator} "));
        if arguments.len() == 2 {
            text = format!("{operator} {text}");
        }
        Shown { text, binding: Binding::Infix }
    }

    fn list(&mut self, mut node: NodeId, depth: usize) -> Shown {
        let known = &self.system.known;
        let mut elements = Vec::new();
        while self.heap[node].tag == Tag::Constructor(known.cons) && elements.len() < MOST_NODES / 2 {
            elements.push((self.view)(self.heap[node].arguments[0]));
            node = (self.view)(self.heap[node].arguments[1]);
        }
        if self.heap[node].tag != Tag::Constructor(known.nil) {
            let start = self.joined(&elements, depth, Binding::Application, " : ");
            let is_cut = self.heap[node].tag == Tag::Constructor(known.cons);
            let rest = if is_cut { "…".into() } else { self.term(node, depth + 1).at_least(Binding::Application) };
            return Shown { text: format!("{start} : {rest}"), binding: Binding::Infix };
        }
        let code = |element: &NodeId| if let Tag::Char(code) = self.heap[*element].tag { Some(code) } else { None };
        if let Some(codes) = elements.iter().map(code).collect::<Option<Vec<_>>>() {
            let mut text = String::new();
            _ = spelling::write_string(&mut text, codes);
            return Shown::atom(text);
        }
        Shown::atom(format!("[{}]", self.joined(&elements, depth, Binding::Infix, ",")))
    }
}
