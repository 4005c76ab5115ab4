//! What no source file declares: lists, tuples, unit and the arrow. Also the Prelude's names that syntax stands for.

use std::sync::{LazyLock, Mutex, PoisonError};

use rustc_hash::FxHashMap;
use tadka_common::{Name, Symbol, known};
use tadka_syntax::ast::{Associativity, ConstructorForm};

use crate::interface::{Constructor, Data, Fixity, Place, TypeDefinition, TypeEntity, Value, ValueKind};
use crate::types::{Kind, Type, arrow, variable_name};

macro_rules! prelude_names {
    ($($function:ident = $local:literal;)*) => {$(
        pub fn $function() -> Name {
            static NAME: LazyLock<Name> = LazyLock::new(|| Name::prelude($local));
            *NAME
        }
    )*};
}

prelude_names! {
    bool = "Bool";
    char = "Char";
    float = "Float";
    int = "Int";
    io = "IO";
    data = "Data";
    fractional = "Fractional";
    monad = "Monad";
    monad_fail = "MonadFail";
    num = "Num";
    negate = "negate";
}

pub fn prelude() -> Symbol {
    int().module
}

/// The largest tuples that are in `Data`.
pub const DATA_TUPLES: usize = 15;

/// The built-in entity that is spelt so, if there is one.
pub fn named(local: Symbol) -> Option<Name> {
    let text = local.as_str();
    (text == ":" || text.starts_with(['(', '['])).then(|| Name { module: prelude(), local })
}

pub fn is_built_in(name: Name) -> bool {
    named(name.local).is_some()
}

struct BuiltIn {
    entity: TypeEntity,
    constructors: Vec<Value>,
}

pub fn type_entity(name: Name) -> Option<&'static TypeEntity> {
    describe(name).map(|built_in| &built_in.entity)
}

pub fn constructor(name: Name) -> Option<&'static Value> {
    let (data, index) = if name == known::cons() { (known::nil(), 1) } else { (name, 0) };
    describe(data)?.constructors.get(index)
}

/// Descriptions are made on first use, as there is no largest tuple.
fn describe(name: Name) -> Option<&'static BuiltIn> {
    static KNOWN: LazyLock<Mutex<FxHashMap<Name, &'static BuiltIn>>> = LazyLock::new(Mutex::default);
    if !is_built_in(name) || name == known::cons() {
        return None;
    }
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    Some(known.entry(name).or_insert_with(|| Box::leak(Box::new(build(name)))))
}

fn build(name: Name) -> BuiltIn {
    let constructor = |name: Name, form, fields| Constructor { name: name.local, form, fields, labels: Vec::new() };
    let (parameters, constructors) = if name == known::nil() {
        let cons = constructor(known::cons(), ConstructorForm::Infix, vec![Type::Var(0), Type::list(Type::Var(0))]);
        (1, vec![constructor(name, ConstructorForm::Prefix, Vec::new()), cons])
    } else if name == arrow() {
        (2, Vec::new())
    } else {
        let arity = known::tuple_arity(name).unwrap_or(0);
        (arity, vec![constructor(name, ConstructorForm::Prefix, (0..arity as u32).map(Type::Var).collect())])
    };
    let variables: Vec<_> = (0..parameters).map(variable_name).collect();
    let value = |(index, constructor): (usize, &Constructor)| Value {
        kind: ValueKind::Constructor(name, index),
        scheme: constructor.scheme(name, variables.clone()),
        arity: constructor.fields.len(),
        fixity: (constructor.form == ConstructorForm::Infix)
            .then_some(Fixity { associativity: Associativity::Right, precedence: 5 }),
        place: Place::default(),
    };
    BuiltIn {
        constructors: constructors.iter().enumerate().map(value).collect(),
        entity: TypeEntity {
            parameters: variables.iter().map(|variable| (*variable, Kind::Star)).collect(),
            definition: TypeDefinition::Data(Data { is_newtype: false, constructors }),
            place: Place::default(),
        },
    }
}
