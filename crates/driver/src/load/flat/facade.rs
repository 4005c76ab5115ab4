//! The Curry source through which goals see a FlatCurry module.
//!
//! It declares the data types, and for each function whose name and type Curry can spell, a signature and a rule of
//! the right arity. After checking, each such rule's body is replaced by a call of the real function.
//!
//! FlatCurry has no classes. A function keeps its context if our own dictionaries fit it. Otherwise it is offered at
//! `Int`, or at `Float`, as defaulting would choose.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use tadka_common::dictionaries::{self, Role};
use tadka_common::{Name, Symbol, known};
use tadka_frontend::{Interface, Library};
use tadka_ir::{DataType, Expr, Function, Module, Source, Type};

use super::rename::Renaming;
use super::{FlatModules, is_base};
use crate::load::Units;

/// Stands for a type that Curry cannot spell.
const OPAQUE: &str = "FlatCurry'Opaque";

const PRAGMAS: &str = "{-# OPTIONS_FRONTEND --case-mode=free #-}\n{-# LANGUAGE FlexibleContexts #-}\n";

pub(super) struct Facade {
    pub name: Symbol,
    pub source: String,
    types: Vec<DataType>,
    targets: FxHashMap<Symbol, Target>,
}

struct Target {
    name: Name,
    arity: usize,
    /// The dictionaries that the facade supplies itself.
    dictionaries: Vec<Expr>,
}

impl Facade {
    pub fn new(module: &Module, program: &FlatModules, renaming: &Renaming, units: &Units) -> Facade {
        let mut writer =
            Writer { module, program, renaming, units, mentioned: BTreeSet::new(), interfaces: BTreeMap::new() };
        // The types of a base module are ours, or else out of a goal's reach.
        let (name, types) = match is_base(module.name) {
            true => (Symbol::new(&format!("<{}>", module.name)), Vec::new()),
            false => (module.name, module.types.clone()),
        };
        let mut declarations = format!("external data {OPAQUE}\n");
        declarations.extend(types.iter().filter_map(|data| writer.data_type(data)));
        let constructors = types.iter().flat_map(|data| &data.constructors).map(|each| each.name);
        let constructors: BTreeSet<Name> = constructors.collect();
        let mut targets = FxHashMap::default();
        for function in module.functions.iter().filter(|function| !constructors.contains(&function.name)) {
            if let Some((text, target)) = writer.function(function) {
                declarations += &text;
                targets.insert(function.name.local, target);
            }
        }
        let mut source = PRAGMAS.to_owned();
        let is_importable =
            |name: &&Symbol| name.as_str().split('.').all(is_identifier) && !name.as_str().starts_with("Tadka.");
        module.imports.iter().filter(is_importable).for_each(|import| _ = writeln!(source, "import {import}"));
        writer.mentioned.iter().for_each(|import| _ = writeln!(source, "import qualified {import}"));
        Facade { name, source: source + &declarations, types, targets }
    }

    /// Joins the checked facade to the real functions and types.
    pub fn connect(self, units: &mut Units) {
        let Some(mut core) = units.core(self.name) else { return };
        for function in &mut core.functions {
            let Some(Target { name, arity, dictionaries }) = self.targets.get(&function.name.local) else { continue };
            function.site = tadka_common::Site::within(function.name);
            let arguments = [dictionaries.clone(), Expr::vars(&function.params)].concat();
            function.body = Expr::call(*name, *arity, arguments, function.site);
        }
        core.types = self.types;
        let interface = units.interface(self.name).map(Arc::unwrap_or_clone);
        units.insert_core(core, interface, None);
    }
}

fn is_identifier(text: &str) -> bool {
    const KEYWORDS: &str = "case class data default deriving do else external fcase free if import in infix infixl infixr \
                            instance let module newtype of then type where";
    text.starts_with(char::is_alphabetic)
        && text.chars().all(|each| each.is_alphanumeric() || "_'".contains(each))
        && !KEYWORDS.split(' ').any(|keyword| keyword == text)
}

/// A function or constructor in prefix position.
fn spelling(name: Name) -> Option<String> {
    let local = name.local.as_str();
    let is_operator = !local.is_empty() && local.chars().all(|each| "~!@#$%^&*+-=<>:?./|\\".contains(each));
    if is_operator { Some(format!("({local})")) } else { is_identifier(local).then(|| local.to_owned()) }
}

/// The class and the arguments of a dictionary's type, in either convention.
fn constraint(type_: &Type) -> Option<(Name, &[Type])> {
    match type_ {
        Type::Function(unit, dictionary) if **unit == Type::Constructor(known::unit(), Vec::new()) => {
            constraint(dictionary)
        }
        Type::Constructor(name, arguments) => match Role::of(name.local.as_str())? {
            Role::Dictionary { class } => Some((Name::new(name.module, class), arguments)),
            _ => None,
        },
        _ => None,
    }
}

/// The names of the types that stand for type variables.
type Defaults = FxHashMap<u32, &'static str>;

struct Writer<'a> {
    module: &'a Module,
    program: &'a FlatModules,
    renaming: &'a Renaming,
    units: &'a Units,
    mentioned: BTreeSet<Symbol>,
    interfaces: BTreeMap<Symbol, Option<Arc<Interface>>>,
}

impl Writer<'_> {
    /// A type or class as the facade writes it.
    fn reference(&mut self, name: Name) -> Option<String> {
        if DataType::built_in(name).is_some() || name == Name::prelude("(->)") {
            return Some(name.local.to_string());
        }
        if !is_identifier(name.local.as_str()) || self.renaming.is_strange(name) {
            return None;
        }
        if name.module == self.module.name && !is_base(name.module) {
            return self.module.types.iter().any(|data| data.name == name).then(|| name.local.to_string());
        }
        let decode = || tadka_base::module(name.module.as_str()).map(|base| Arc::new(base.interface()));
        let interface =
            self.interfaces.entry(name.module).or_insert_with(|| self.units.interface(name.module).or_else(decode));
        interface.as_ref().filter(|interface| interface.exports.types.get(&name.local) == Some(&name))?;
        self.mentioned.insert(name.module);
        Some(name.to_string())
    }

    fn applied(&mut self, head: Name, arguments: &[Type], defaults: &Defaults) -> Option<String> {
        let head = self.reference(head)?;
        arguments.iter().try_fold(head, |text, argument| Some(format!("{text} ({})", self.type_(argument, defaults)?)))
    }

    fn type_(&mut self, type_: &Type, defaults: &Defaults) -> Option<String> {
        match type_ {
            Type::Var(number) => match defaults.get(number) {
                Some(name) => self.reference(Name::prelude(name)),
                None => Some(format!("a'{number}")),
            },
            Type::Function(from, to) => {
                Some(format!("({}) -> {}", self.type_(from, defaults)?, self.type_(to, defaults)?))
            }
            Type::Apply(head, argument) => {
                Some(format!("{} ({})", self.type_(head, defaults)?, self.type_(argument, defaults)?))
            }
            Type::Constructor(name, arguments) => self.applied(*name, arguments, defaults),
            Type::Forall(..) => None,
        }
    }

    fn data_type(&mut self, data: &DataType) -> Option<String> {
        let name = self.reference(data.name)?;
        let head = (0..data.parameters).fold(name, |head, position| format!("{head} a'{position}"));
        let constructors = data.constructors.iter().map(|constructor| {
            let fields = constructor.fields.iter().map(|field| self.type_(field, &Defaults::default()));
            Some(fields.fold(spelling(constructor.name)?, |text, field| {
                format!("{text} ({})", field.as_deref().unwrap_or(OPAQUE))
            }))
        });
        Some(match constructors.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty()) {
            Some(all) => format!("{} {head} = {}\n", if data.is_newtype { "newtype" } else { "data" }, all.join(" | ")),
            None => format!("external data {head}\n"),
        })
    }

    fn function(&mut self, function: &Function) -> Option<(String, Target)> {
        let name = spelling(function.name)?;
        let mut rest = function.signature.as_ref()?;
        let mut context = Vec::new();
        loop {
            match rest {
                Type::Forall(_, body) => rest = body,
                Type::Function(first, result) if let Some(found) = constraint(first) => {
                    context.push(found);
                    rest = result;
                }
                _ => break,
            }
        }
        let written = context.iter().map(|(class, arguments)| self.applied(*class, arguments, &Defaults::default()));
        let written = written.collect::<Option<Vec<_>>>().filter(|all| !all.is_empty() && !self.program.is_foreign);
        let (defaults, dictionaries) = if written.is_some() { Default::default() } else { self.defaulted(&context)? };
        let written = written.map(|all| format!("({}) => ", all.join(", "))).unwrap_or_default();
        let is_constant = written.is_empty() && !matches!(rest, Type::Function(..));
        let type_ = self.type_(rest, &defaults).or_else(|| is_constant.then(|| OPAQUE.to_owned()))?;
        let arrows =
            std::iter::successors(Some(rest), |type_| if let Type::Function(_, to) = type_ { Some(to) } else { None });
        let patterns = " _".repeat(function.params.len().saturating_sub(context.len()).min(arrows.count() - 1));
        let target = Target { name: self.renaming.function(function.name), arity: function.params.len(), dictionaries };
        Some((format!("{name} :: {written}{type_}\n{name}{patterns} = Prelude.failed\n"), target))
    }

    /// For each variable, the first numeric type that has all its classes; and then the context's dictionaries.
    fn defaulted(&self, context: &[(Name, &[Type])]) -> Option<(Defaults, Vec<Expr>)> {
        let mut defaults = Defaults::default();
        let mut dictionaries = Vec::new();
        for (class, arguments) in context {
            let [Type::Var(number)] = arguments else { return None };
            let mut classes = context.iter().filter(|(_, others)| others == arguments).map(|(class, _)| *class);
            let is_whole = classes.all(|class| self.instance(class, "Int").is_some());
            let chosen = *defaults.entry(*number).or_insert(if is_whole { "Int" } else { "Float" });
            dictionaries.push(self.instance(*class, chosen)?);
        }
        Some((defaults, dictionaries))
    }

    /// Older front ends close the name with no `#`.
    fn instance(&self, class: Name, type_: &str) -> Option<Expr> {
        let head = dictionaries::applied(class, [Name::prelude(type_).to_string()]);
        let names = [&head, &head[..head.len() - 1]].map(|head| dictionaries::instance(class.module, head));
        let function = names.into_iter().find_map(|name| self.units.function(self.renaming.function(name)))?;
        Some(Expr::call(function.name, function.params.len(), Vec::new(), function.site))
    }
}
