//! Types as interfaces keep them: immutable trees whose variables are numbered by the enclosing scheme.

use std::sync::{Arc, LazyLock};

use serde::{Deserialize, Serialize};
use tadka_common::{Name, Symbol, known};
use tadka_ir as ir;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Type {
    Var(u32),
    /// A data type with all, some or none of its arguments.
    Constructor(Name, Vec<Type>),
    /// A variable, or an application of one, applied to a type.
    Apply(Box<Type>, Box<Type>),
    Function(Box<Type>, Box<Type>),
    Synonym(Arc<SynonymUse>),
    /// Stands for a type about which an error was reported. It fits everywhere.
    Error,
}

/// A synonym is kept beside its meaning, so that messages can use the user's name. Every argument occurs in the
/// expansion.
#[derive(Debug, PartialEq, Serialize, Deserialize)]
pub struct SynonymUse {
    pub name: Name,
    pub arguments: Vec<Type>,
    pub expansion: Type,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Predicate {
    pub class: Name,
    pub arguments: Vec<Type>,
}

/// `context => body`, for all of `variables`. A function takes one dictionary for each predicate, in this order.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Scheme {
    pub variables: Vec<Symbol>,
    pub context: Vec<Predicate>,
    pub body: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    Star,
    Arrow(Box<Kind>, Box<Kind>),
}

/// The most constructors that one type may have. Synonyms and inference can both double a type at every line.
pub(crate) const SIZE_LIMIT: usize = 200_000;

pub(crate) fn arrow() -> Name {
    static NAME: LazyLock<Name> = LazyLock::new(|| Name::prelude("(->)"));
    *NAME
}

impl Type {
    pub fn function(parameter: Type, result: Type) -> Type {
        Type::Function(Box::new(parameter), Box::new(result))
    }

    pub fn list(element: Type) -> Type {
        Type::Constructor(known::nil(), vec![element])
    }

    /// A data type applied to the variables from 0 up.
    pub(crate) fn generic(name: Name, parameters: usize) -> Type {
        Type::Constructor(name, (0..parameters as u32).map(Type::Var).collect())
    }

    pub(crate) fn applied_to(self, argument: Type) -> Type {
        match self {
            Type::Constructor(name, mut arguments) if name == arrow() && arguments.len() == 1 => {
                Type::function(arguments.remove(0), argument)
            }
            Type::Constructor(name, mut arguments) => {
                arguments.push(argument);
                Type::Constructor(name, arguments)
            }
            Type::Synonym(synonym) => synonym.expansion.clone().applied_to(argument),
            Type::Error => Type::Error,
            other => Type::Apply(Box::new(other), Box::new(argument)),
        }
    }

    /// The type without the synonyms at its root.
    pub fn expanded(&self) -> &Type {
        match self {
            Type::Synonym(synonym) => synonym.expansion.expanded(),
            other => other,
        }
    }

    /// The parameters of a function type, and what is left after all of them.
    pub fn uncurried(&self) -> (Vec<&Type>, &Type) {
        let (mut parameters, mut result) = (Vec::new(), self);
        while let Type::Function(parameter, rest) = result.expanded() {
            parameters.push(&**parameter);
            result = rest;
        }
        (parameters, result)
    }

    /// The type constructor at the root, unless a variable stands there.
    pub fn head(&self) -> Option<Name> {
        match self.expanded() {
            Type::Constructor(name, _) => Some(*name),
            Type::Function(..) => Some(arrow()),
            _ => None,
        }
    }

    /// Replaces `Var(n)` by `replacements[n]`.
    pub fn substitute(&self, replacements: &[Type]) -> Type {
        let all = |types: &[Type]| types.iter().map(|each| each.substitute(replacements)).collect();
        match self {
            Type::Var(index) => replacements.get(*index as usize).cloned().unwrap_or(Type::Error),
            Type::Constructor(name, arguments) => Type::Constructor(*name, all(arguments)),
            Type::Apply(head, argument) => head.substitute(replacements).applied_to(argument.substitute(replacements)),
            Type::Function(parameter, result) => {
                Type::function(parameter.substitute(replacements), result.substitute(replacements))
            }
            Type::Synonym(synonym) => Type::Synonym(Arc::new(SynonymUse {
                name: synonym.name,
                arguments: all(&synonym.arguments),
                expansion: synonym.expansion.substitute(replacements),
            })),
            Type::Error => Type::Error,
        }
    }

    /// Visits every part from left to right, looking through synonyms.
    pub(crate) fn walk(&self, visit: &mut impl FnMut(&Type)) {
        let expanded = self.expanded();
        visit(expanded);
        match expanded {
            Type::Constructor(_, arguments) => arguments.iter().for_each(|argument| argument.walk(visit)),
            Type::Apply(left, right) | Type::Function(left, right) => {
                left.walk(visit);
                right.walk(visit);
            }
            _ => {}
        }
    }

    /// Every occurrence of a variable, from left to right.
    pub(crate) fn variables(&self) -> Vec<u32> {
        let mut found = Vec::new();
        self.walk(&mut |part| {
            if let Type::Var(index) = part {
                found.push(*index);
            }
        });
        found
    }

    /// The number of constructors and variables.
    pub(crate) fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |part| size += usize::from(!matches!(part, Type::Apply(..))));
        size
    }

    /// The size with the arguments of synonyms counted too, which is what a copy costs.
    pub(crate) fn weight(&self) -> usize {
        let sum = |types: &[Type]| types.iter().map(Type::weight).sum::<usize>();
        1 + match self {
            Type::Constructor(_, arguments) => sum(arguments),
            Type::Apply(left, right) | Type::Function(left, right) => left.weight() + right.weight(),
            Type::Synonym(synonym) => sum(&synonym.arguments) + synonym.expansion.weight(),
            Type::Var(_) | Type::Error => 0,
        }
    }

    pub(crate) fn has_error(&self) -> bool {
        let mut found = false;
        self.walk(&mut |part| found |= matches!(part, Type::Error));
        found
    }

    /// The type as something applied to a last argument.
    pub(crate) fn split_last(&self) -> Option<(Type, &Type)> {
        match self.expanded() {
            Type::Constructor(name, arguments) => {
                let (last, others) = arguments.split_last()?;
                Some((Type::Constructor(*name, others.to_vec()), last))
            }
            Type::Apply(head, argument) => Some(((**head).clone(), argument)),
            Type::Function(parameter, result) => {
                Some((Type::Constructor(arrow(), vec![(**parameter).clone()]), result))
            }
            _ => None,
        }
    }

    /// Equality up to synonyms.
    pub(crate) fn same(&self, other: &Type) -> bool {
        match (self.expanded(), other.expanded()) {
            (Type::Var(left), Type::Var(right)) => left == right,
            (Type::Constructor(left, lefts), Type::Constructor(right, rights)) => {
                left == right && all_same(lefts, rights)
            }
            (Type::Apply(a, b), Type::Apply(c, d)) | (Type::Function(a, b), Type::Function(c, d)) => {
                a.same(c) && b.same(d)
            }
            _ => false,
        }
    }

    /// Extends `bindings` for this type's variables so that it becomes `target`, if that is possible.
    pub fn matches(&self, target: &Type, bindings: &mut [Option<Type>]) -> bool {
        match (self.expanded(), target.expanded()) {
            (Type::Var(index), _) => bindings[*index as usize].get_or_insert_with(|| target.clone()).same(target),
            (Type::Constructor(left, lefts), Type::Constructor(right, rights)) => {
                left == right
                    && lefts.len() == rights.len()
                    && lefts.iter().zip(rights).all(|(left, right)| left.matches(right, bindings))
            }
            (Type::Function(a, b), Type::Function(c, d)) => a.matches(c, bindings) && b.matches(d, bindings),
            (Type::Apply(head, argument), _) => target
                .split_last()
                .is_some_and(|(front, last)| head.matches(&front, bindings) && argument.matches(last, bindings)),
            _ => false,
        }
    }

    pub fn to_core(&self) -> ir::Type {
        match self {
            Type::Var(index) => ir::Type::Var(*index),
            Type::Constructor(name, arguments) => {
                ir::Type::Constructor(*name, arguments.iter().map(Type::to_core).collect())
            }
            Type::Apply(head, argument) => ir::Type::Apply(Box::new(head.to_core()), Box::new(argument.to_core())),
            Type::Function(parameter, result) => {
                ir::Type::Function(Box::new(parameter.to_core()), Box::new(result.to_core()))
            }
            Type::Synonym(synonym) => synonym.expansion.to_core(),
            Type::Error => ir::Type::Constructor(known::unit(), Vec::new()),
        }
    }
}

pub(crate) fn all_same(lefts: &[Type], rights: &[Type]) -> bool {
    lefts.len() == rights.len() && lefts.iter().zip(rights).all(|(left, right)| left.same(right))
}

impl Predicate {
    pub fn substitute(&self, replacements: &[Type]) -> Predicate {
        let arguments = self.arguments.iter().map(|argument| argument.substitute(replacements)).collect();
        Predicate { class: self.class, arguments }
    }

    pub(crate) fn same(&self, other: &Predicate) -> bool {
        self.class == other.class && all_same(&self.arguments, &other.arguments)
    }

    pub(crate) fn variables(&self) -> Vec<u32> {
        self.arguments.iter().flat_map(Type::variables).collect()
    }
}

impl Scheme {
    pub(crate) fn error() -> Scheme {
        Scheme { variables: Vec::new(), context: Vec::new(), body: Type::Error }
    }
}

/// `a`, `b`, ... `z`, `a1`, ...
pub(crate) fn variable_name(index: usize) -> Symbol {
    let letter = char::from(b'a' + (index % 26) as u8);
    Symbol::new(&if index < 26 { letter.to_string() } else { format!("{letter}{}", index / 26) })
}
