//! The resolved tree: every name is looked up, operators are grouped, and bindings are in dependency order.
//!
//! Type inference does not change it. What inference finds out about a node, it files under the node's `Slot`.

use std::sync::Arc;

use num_bigint::BigInt;
use tadka_common::{Name, Symbol};
use tadka_syntax::Span;
use tadka_syntax::ast::{CaseKind, Ident};

use crate::declare::Signature;
use crate::types::Scheme;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Local(pub usize);

/// A place that takes or passes dictionaries, or that holds a number pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot(pub usize);

#[derive(Default)]
pub(crate) struct Tree {
    pub locals: Vec<LocalInfo>,
    pub slots: usize,
    pub definitions: Vec<Definition>,
    /// Positions in `definitions`. The members of one group need each other's inferred types.
    pub groups: Vec<Vec<usize>>,
}

pub(crate) struct LocalInfo {
    pub name: Ident,
    /// A variable's own signature. A function keeps its signature itself.
    pub signature: Option<Signature>,
}

/// A function of the module, or an implementation of a method.
pub(crate) struct Definition {
    pub core_name: Name,
    pub is_function: bool,
    pub function: Function,
    /// The last rule applies only where no other does.
    pub has_default_rule: bool,
    /// From its first rule to its last.
    pub span: Span,
}

pub(crate) struct Function {
    pub name: Ident,
    pub signature: Option<Signature>,
    /// At least one.
    pub rules: Vec<Rule>,
    /// Its dictionary parameters.
    pub slot: Slot,
}

/// A rule, a lambda, or an alternative of a case.
pub(crate) struct Rule {
    pub patterns: Vec<Pattern>,
    pub constraints: Option<Box<Constraints>>,
    pub right: Right,
    pub left: Span,
}

/// What functional patterns and repeated variables ask, once the ordinary patterns have matched.
#[derive(Default)]
pub(crate) struct Constraints {
    /// The variables of the functional patterns.
    pub unknowns: Vec<Local>,
    /// Solved together, by one `=:<=`.
    pub matches: Vec<(Expr, Local)>,
    /// The as-patterns inside functional patterns, from the outside in.
    pub nested: Vec<(Expr, Local)>,
    /// A variable's first occurrence, and a later one.
    pub equations: Vec<(Local, Local)>,
}

pub(crate) struct Right {
    pub block: Block,
    pub body: Body,
}

pub(crate) enum Body {
    Plain(Expr),
    Guarded(Vec<(Expr, Expr)>),
}

#[derive(Default)]
pub(crate) struct Block {
    pub free: Vec<Local>,
    /// What its variable and pattern declarations bind.
    pub variables: Vec<Local>,
    pub bindings: Vec<Binding>,
    /// Positions in `bindings`: the recursive groups, each after those it uses, and each split again into the groups
    /// whose types are inferred together. Only functions without a signature share such a group.
    pub groups: Vec<Vec<Vec<usize>>>,
}

pub(crate) enum Binding {
    /// Takes arguments. It is generalised, and every call chooses afresh.
    Function(Local, Function),
    /// Has one type and one value.
    Pattern(Pattern, Right),
}

pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

pub(crate) enum ExprKind {
    Local(Local, Slot),
    /// A function, a method, a label or a constructor.
    Global(Name, Slot),
    Number(Number, Slot),
    Char(u32),
    Text(Arc<[u32]>),
    /// `_`, or the field with this label when a construction leaves it out.
    Anonymous(Option<Symbol>),
    Apply(Box<Expr>, Vec<Expr>, Notation),
    /// The operator and its right operand.
    RightSection(Box<Expr>, Box<Expr>),
    Typed(Box<Expr>, Box<Scheme>, Span),
    Tuple(Vec<Expr>),
    List(Vec<Expr>),
    Comprehension(Box<Expr>, Vec<Statement>),
    Update(Box<Update>),
    Lambda(Box<Rule>),
    Let(Box<Right>),
    If(Box<[Expr; 3]>),
    Case(CaseKind, Box<Expr>, Vec<Rule>),
    /// The slot is for `Monad`.
    Do(Vec<Statement>, Box<Expr>, Slot),
    Error,
}

/// How an application was written. Only messages care.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    Prefix,
    Infix,
    Negation,
    Range,
    Record,
}

#[derive(Clone)]
pub(crate) enum Number {
    Int(BigInt),
    Float(f64),
}

pub(crate) struct Update {
    pub record: Expr,
    pub data: Name,
    /// Each label, with its new value.
    pub fields: Vec<(Name, Expr)>,
}

pub(crate) enum Statement {
    /// In `do`, a pattern that can fail has a slot for `MonadFail`.
    Bind(Pattern, Expr, Option<Slot>),
    Let(Block),
    Expr(Expr),
}

pub(crate) struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

pub(crate) enum PatternKind {
    Wildcard,
    Variable(Local),
    As(Local, Box<Pattern>),
    /// With all its fields.
    Constructor(Name, Vec<Pattern>),
    List(Vec<Pattern>),
    Number(Number, Slot),
    Char(u32),
    Text(Arc<[u32]>),
    Lazy(Box<Pattern>),
    /// A functional pattern. None is left once a rule is resolved.
    Call(Name, Span, Vec<Pattern>),
    /// The parts of a faulty pattern still bind their variables.
    Error(Vec<Pattern>),
}

impl Function {
    pub fn arity(&self) -> usize {
        self.rules[0].patterns.len()
    }
}

impl Right {
    pub fn plain(expr: Expr) -> Right {
        Right { block: Block::default(), body: Body::Plain(expr) }
    }

    /// Where its first value stands.
    pub fn value_span(&self) -> Span {
        match &self.body {
            Body::Plain(expr) => expr.span,
            Body::Guarded(guards) => guards.first().map_or(Span::NONE, |(_, value)| value.span),
        }
    }
}

impl Pattern {
    pub fn parts(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::As(_, inner) | PatternKind::Lazy(inner) => std::slice::from_ref(inner),
            PatternKind::Constructor(_, parts)
            | PatternKind::List(parts)
            | PatternKind::Call(_, _, parts)
            | PatternKind::Error(parts) => parts,
            _ => &[],
        }
    }

    pub fn parts_mut(&mut self) -> &mut [Pattern] {
        match &mut self.kind {
            PatternKind::As(_, inner) | PatternKind::Lazy(inner) => std::slice::from_mut(inner),
            PatternKind::Constructor(_, parts)
            | PatternKind::List(parts)
            | PatternKind::Call(_, _, parts)
            | PatternKind::Error(parts) => parts,
            _ => &mut [],
        }
    }

    /// How many constructors and literals it tests for.
    pub fn size(&self) -> usize {
        let own = match &self.kind {
            PatternKind::List(elements) => elements.len() + 1,
            PatternKind::Text(text) => 2 * text.len() + 1,
            PatternKind::Constructor(..) | PatternKind::Number(..) | PatternKind::Char(_) => 1,
            _ => 0,
        };
        own + self.parts().iter().map(Pattern::size).sum::<usize>()
    }

    /// From left to right.
    pub fn for_each_variable(&self, visit: &mut impl FnMut(Local)) {
        if let PatternKind::Variable(local) | PatternKind::As(local, _) = self.kind {
            visit(local);
        }
        self.parts().iter().for_each(|part| part.for_each_variable(visit));
    }
}
