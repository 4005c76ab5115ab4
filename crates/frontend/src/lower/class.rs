//! Classes and instances. A dictionary holds its superclasses' dictionaries and then its methods, each behind a
//! parameter `()`, so that a method without arguments chooses afresh at every mention.

use tadka_common::{Name, Site, Symbol, known};
use tadka_ir::{self as ir, Arm, FunctionKind, Mode};

use super::dictionary::Dictionary;
use super::{Lowerer, dictionary_type, forall, naming, signature, with_dictionaries};
use crate::environment::InstanceId;
use crate::infer::Entailment;
use crate::print::Printer;
use crate::types::{Predicate, Type};

/// The methods that `binding` and `derive` recognise by their selectors.
const EQUALITIES: [&str; 3] = ["==", "/=", "==="];

impl Lowerer<'_> {
    pub(super) fn class(&mut self, name: Name, module: &mut ir::Module) {
        let environment = &self.unit.environment;
        let (Some(entity), Some(class)) = (environment.type_entity(name), environment.class(name)) else { return };
        let parameters = entity.parameters.len();
        let own = Predicate { class: name, arguments: (0..parameters as u32).map(Type::Var).collect() };
        let size = class.superclasses.len() + class.methods.len();
        let mut fields = Vec::new();
        for superclass in &class.superclasses {
            let selector = naming::superclass(name, superclass);
            // A superclass that is written twice has two fields, but one selector.
            if !class.superclasses[..fields.len()].iter().any(|earlier| earlier.same(superclass)) {
                let whole =
                    forall(0..parameters, with_dictionaries(std::slice::from_ref(&own), dictionary_type(superclass)));
                module.functions.push(self.selector(selector, name, (fields.len(), size), Vec::new(), whole));
            }
            fields.push(dictionary_type(superclass));
        }
        for method in &class.methods {
            let scheme = &environment.own.values[&method.name].scheme;
            let trigger = vec![ir::Expr::constant(known::unit())];
            let selector =
                self.selector(self.unit.own(method.name), name, (fields.len(), size), trigger, signature(scheme));
            module.functions.push(ir::Function { public: self.is_exported(selector.name), ..selector });
            let own = forall(
                parameters..scheme.variables.len(),
                with_dictionaries(&scheme.context[1..], scheme.body.to_core()),
            );
            fields.push(ir::Type::Function(Box::new(ir::Type::Constructor(known::unit(), Vec::new())), Box::new(own)));
        }
        let dictionary = naming::dictionary(name);
        let constructors = vec![ir::Constructor { name: dictionary, public: true, fields }];
        module.types.push(ir::DataType {
            name: dictionary,
            public: true,
            parameters: parameters as u32,
            constructors,
            is_newtype: false,
        });
    }

    fn selector(
        &mut self,
        name: Name,
        class: Name,
        (position, size): (usize, usize),
        arguments: Vec<ir::Expr>,
        signature: ir::Type,
    ) -> ir::Function {
        self.start(name);
        let (dictionary, fields) = (self.supply.var(), self.supply.vars(size));
        let selected = ir::Expr::apply(ir::Expr::Var(fields[position]), arguments);
        let arms = vec![Arm::constructor(naming::dictionary(class), fields, selected)];
        let body = ir::Expr::case(Mode::Flexible, ir::Expr::Var(dictionary), arms, None, self.unlocated());
        let function = ir::Function::new(name, vec![dictionary], body, self.unlocated());
        ir::Function { public: true, kind: FunctionKind::Selector, signature: Some(signature), ..function }
    }

    pub(super) fn instance(&mut self, id: InstanceId, superclasses: &Entailment) -> ir::Function {
        let environment = &self.unit.environment;
        let instance = environment.instance(id);
        self.start(instance.name);
        let (params, site) = (self.bind_dictionaries(superclasses.context.clone()), self.unlocated());
        let context: Vec<_> = superclasses.context.clone().map(Dictionary::Parameter).collect();
        let mut fields = self.dictionary_exprs(superclasses.proofs.clone());
        for method in environment.class(instance.head.class).into_iter().flat_map(|class| &class.methods) {
            let implementation = self.implementation(id, &context, method.name, Vec::new(), site);
            fields.push(ir::Expr::lambda(vec![self.supply.var()], implementation));
        }
        let whole =
            forall(0..instance.variables.len(), with_dictionaries(&instance.context, dictionary_type(&instance.head)));
        let body = ir::Expr::Construct(naming::dictionary(instance.head.class), fields);
        let function = ir::Function::new(instance.name, params, body, site);
        ir::Function { public: true, kind: FunctionKind::Instance, signature: Some(whole), ..function }
    }

    /// A method applied to its own dictionaries and its arguments.
    pub(super) fn method(&self, name: Name, dictionary: &Dictionary, arguments: Vec<ir::Expr>, site: Site) -> ir::Expr {
        let is_equality = name.module == crate::builtin::prelude() && EQUALITIES.contains(&name.local.as_str());
        match dictionary {
            Dictionary::Instance(id, context) if !is_equality => {
                self.implementation(*id, context, name.local, arguments, site)
            }
            _ => ir::Expr::apply(ir::Expr::Call(name, vec![self.dictionary_expr(dictionary)], site), arguments),
        }
    }

    fn implementation(
        &self,
        id: InstanceId,
        context: &[Dictionary],
        method: Symbol,
        arguments: Vec<ir::Expr>,
        site: Site,
    ) -> ir::Expr {
        let environment = &self.unit.environment;
        let instance = environment.instance(id);
        let context = context.iter().map(|each| self.dictionary_expr(each));
        if let Some((_, arity)) = instance.methods.iter().find(|(defined, _)| *defined == method) {
            return ir::Expr::call(
                naming::implementation(instance, method),
                *arity,
                context.chain(arguments).collect(),
                site,
            );
        }
        let class = instance.head.class;
        let mut methods = environment.class(class).into_iter().flat_map(|class| &class.methods);
        if let Some(arity) = methods.find(|each| each.name == method).and_then(|each| each.default) {
            let dictionary = ir::Expr::Call(instance.name, context.collect(), self.unlocated());
            let arguments = std::iter::once(dictionary).chain(arguments).collect();
            return ir::Expr::call(naming::default_method(class, method), arity, arguments, site);
        }
        let head = Printer::new(&instance.variables).predicate(&instance.head);
        self.prelude("error", vec![ir::Expr::text(&format!("the instance `{head}` does not define `{method}`"))], site)
    }
}
