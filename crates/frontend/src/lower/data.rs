//! Data types: their declarations, selectors, constructors as functions, updates and derived instances.

use tadka_common::{Name, known};
use tadka_ir::{self as ir, Arm, Mode};
use tadka_syntax::Span;
use tadka_syntax::ast::ConstructorForm;

use super::{Lowerer, naming, signature};
use crate::declare::Declared;
use crate::derive;
use crate::interface::{Constructor, ValueKind};
use crate::print::is_operator;
use crate::tree::Update;
use crate::types::{Predicate, Type};

impl Lowerer<'_> {
    pub(super) fn data_type(&mut self, name: Name, module: &mut ir::Module) {
        let environment = &self.unit.environment;
        let (Some(entity), Some(data)) = (environment.type_entity(name), environment.data(name)) else { return };
        let constructor = |constructor: &Constructor| {
            let name = self.unit.own(constructor.name);
            ir::Constructor {
                name,
                public: self.is_exported(name),
                fields: constructor.fields.iter().map(Type::to_core).collect(),
            }
        };
        module.types.push(ir::DataType {
            name,
            public: environment.own.exports.types.get(&name.local) == Some(&name),
            parameters: entity.parameters.len() as u32,
            constructors: data.constructors.iter().map(constructor).collect(),
            is_newtype: data.is_newtype,
        });
        for label in entity.members() {
            let (selector, value) = (self.unit.own(label), &environment.own.values[&label]);
            if value.kind != ValueKind::Field(name) {
                continue;
            }
            self.start(selector);
            let (record, site) = (self.supply.var(), self.site(value.place.span));
            let arm = |constructor: &Constructor| {
                let position = constructor.labels.iter().position(|each| *each == label)?;
                let fields = self.supply.vars(constructor.fields.len());
                let selected = ir::Expr::Var(fields[position]);
                Some(Arm::constructor(self.unit.own(constructor.name), fields, selected))
            };
            let arms = data.constructors.iter().filter_map(arm).collect();
            let body = ir::Expr::case(Mode::Flexible, ir::Expr::Var(record), arms, None, site);
            module.functions.push(ir::Function {
                public: self.is_exported(selector),
                signature: Some(signature(&value.scheme)),
                ..ir::Function::new(selector, vec![record], body, site)
            });
        }
    }

    /// With too few arguments it is a lambda, whose applications share the arguments that it has.
    pub(super) fn construct(&mut self, name: Name, arity: usize, arguments: Vec<ir::Expr>) -> ir::Expr {
        if arguments.len() == arity {
            return ir::Expr::Construct(name, arguments);
        }
        let mut fields = self.supply.vars(arity);
        let complete = ir::Expr::Construct(name, ir::Expr::vars(&fields));
        let missing = fields.split_off(arguments.len());
        ir::Expr::let_in(fields.into_iter().zip(arguments).collect(), ir::Expr::lambda(missing, complete))
    }

    pub(super) fn update(&mut self, update: &Update, span: Span) -> ir::Expr {
        let values = self.supply.vars(update.fields.len());
        let bindings = values.iter().zip(&update.fields).map(|(var, (_, value))| (*var, self.expr(value))).collect();
        let mut arms = Vec::new();
        for constructor in self.unit.environment.data(update.data).into_iter().flat_map(|data| &data.constructors) {
            let position = |(label, _): &(Name, _)| constructor.labels.iter().position(|each| *each == label.local);
            let Some(positions) = update.fields.iter().map(position).collect::<Option<Vec<_>>>() else { continue };
            let old = self.supply.vars(constructor.fields.len());
            let mut new = old.clone();
            positions.into_iter().zip(&values).for_each(|(position, value)| new[position] = *value);
            let name = Name { module: update.data.module, local: constructor.name };
            arms.push(Arm::constructor(name, old, ir::Expr::Construct(name, ir::Expr::vars(&new))));
        }
        ir::Expr::let_in(
            bindings,
            ir::Expr::case(Mode::Flexible, self.expr(&update.record), arms, None, self.site(span)),
        )
    }

    /// The methods of each derived instance.
    pub(super) fn derive(&mut self, declared: &Declared) -> Vec<Vec<derive::Method>> {
        let environment = &self.unit.environment;
        let mut instances = Vec::new();
        for (request, entailment) in declared.derived.iter().zip(&self.inferred.fields) {
            let name = environment.instance(request.instance).name;
            self.start(name);
            let context = self.bind_dictionaries(entailment.context.clone()).len() as u32;
            let mut proofs = entailment.proofs.clone();
            let constructor = |constructor: &Constructor| {
                let name = Name { module: request.data.module, local: constructor.name };
                let notation = match constructor.form {
                    ConstructorForm::Record => derive::Notation::Record(constructor.labels.clone()),
                    ConstructorForm::Infix if is_operator(name.local) => derive::Notation::Infix(
                        environment.value(name).and_then(|value| value.fixity).unwrap_or_default().precedence,
                    ),
                    _ => derive::Notation::Prefix,
                };
                derive::Constructor {
                    name,
                    notation,
                    fields: self.dictionary_exprs(proofs.by_ref().take(constructor.fields.len())),
                }
            };
            let constructors = environment.data(request.data).into_iter().flat_map(|data| &data.constructors);
            instances.push(derive::Instance {
                class: request.class,
                name,
                context,
                constructors: constructors.map(constructor).collect(),
            });
        }
        let unit =
            Predicate { class: Name::prelude("Eq"), arguments: vec![Type::Constructor(known::unit(), Vec::new())] };
        let library = derive::Library {
            arity: &|name| environment.value(name).map_or(0, |value| value.core_arity()),
            unit_equality: naming::instance(crate::builtin::prelude(), &unit),
        };
        derive::derive(&instances, &library)
    }
}
