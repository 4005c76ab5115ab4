//! Derived instances, generated directly as Core.
//!
//! Methods match flexibly, so they narrow a free variable to each constructor in the order of declaration. Their
//! code is linear in the number of constructors.

mod compare;
mod enumerate;
mod structural;
mod text;

use tadka_common::{Name, Site, Symbol};
use tadka_ir::{Arm, Expr, Mode, Supply, Var};

use crate::matching::conditional;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Class {
    Eq,
    Ord,
    Enum,
    Bounded,
    Show,
    Read,
    Data,
}

/// An instance to derive. The caller has checked that the type can have it.
#[derive(Clone, Debug)]
pub struct Instance {
    pub class: Class,
    /// The function that builds its dictionary.
    pub name: Name,
    /// The number of dictionaries in its context. They are `Var(0)` and up.
    pub context: u32,
    pub constructors: Vec<Constructor>,
}

#[derive(Clone, Debug)]
pub struct Constructor {
    pub name: Name,
    pub notation: Notation,
    /// Each field's dictionary of the class: calls of instances and selectors on the context, binding nothing.
    pub fields: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub enum Notation {
    Prefix,
    /// An operator declared between its fields, with its precedence.
    Infix(u8),
    Record(Vec<Symbol>),
}

/// What derived code must know about the Prelude.
pub struct Library<'a> {
    pub arity: &'a dyn Fn(Name) -> usize,
    /// The function that builds the dictionary of `Eq ()`.
    pub unit_equality: Name,
}

#[derive(Clone, Debug)]
pub struct Method {
    pub name: Symbol,
    /// The context's dictionaries, and then the method's own.
    pub params: Vec<Var>,
    pub body: Expr,
}

/// The methods of each of a module's derived instances. Those left out take their defaults.
pub fn derive(instances: &[Instance], library: &Library<'_>) -> Vec<Vec<Method>> {
    let foundations = structural::foundations(instances);
    let methods = instances.iter().map(|instance| {
        let mut supply = Supply::default();
        let context = supply.vars(instance.context as usize);
        let site = Site::within(instance.name);
        let mut deriver = Deriver { instance, library, context, supply, site, methods: Vec::new() };
        match instance.class {
            Class::Eq => {
                deriver.equality("==");
                deriver.structural(&foundations[&instance.name]);
            }
            Class::Ord => deriver.order(),
            Class::Enum => deriver.enumeration(),
            Class::Bounded => deriver.bounds(),
            Class::Show => deriver.show(),
            Class::Read => deriver.read(),
            Class::Data => {
                deriver.equality("===");
                deriver.generator();
            }
        }
        deriver.methods
    });
    methods.collect()
}

struct Deriver<'a> {
    instance: &'a Instance,
    library: &'a Library<'a>,
    context: Vec<Var>,
    supply: Supply,
    site: Site,
    methods: Vec<Method>,
}

impl<'a> Deriver<'a> {
    fn define<const N: usize>(&mut self, name: &str, body: impl FnOnce(&mut Self, [Var; N]) -> Expr) {
        self.supply = Supply::default();
        let mut params = self.supply.vars(self.context.len());
        let own: [Var; N] = std::array::from_fn(|_| self.supply.var());
        params.extend(own);
        self.site = Site::within(Name::prelude(name));
        let body = body(self, own);
        self.methods.push(Method { name: Symbol::new(name), params, body });
    }

    fn method(&self, dictionary: &Expr, name: &str, arguments: Vec<Expr>) -> Expr {
        Expr::apply(Expr::Call(Name::prelude(name), vec![dictionary.clone()], self.site), arguments)
    }

    /// Another method of the instance being derived.
    fn own_method(&self, name: &str, arguments: Vec<Expr>) -> Expr {
        self.method(&Expr::Call(self.instance.name, Expr::vars(&self.context), self.site), name, arguments)
    }

    fn prelude(&self, name: &str, arguments: Vec<Expr>) -> Expr {
        let name = Name::prelude(name);
        Expr::call(name, (self.library.arity)(name), arguments, self.site)
    }

    fn choose(&self, condition: Expr, consequent: Expr, alternative: Expr) -> Expr {
        conditional(condition, consequent, alternative, self.site)
    }

    /// `True` if all are, tried from left to right.
    fn all(&self, conditions: Vec<Expr>) -> Expr {
        let conjunction =
            conditions.into_iter().rev().reduce(|rest, first| self.choose(first, rest, Expr::boolean(false)));
        conjunction.unwrap_or_else(|| Expr::boolean(true))
    }

    /// A flexible case with an arm for each constructor, given with its position and its fields.
    fn each_constructor(
        &mut self,
        subject: Var,
        mut body: impl FnMut(&mut Self, usize, &'a Constructor, &[Var]) -> Expr,
    ) -> Expr {
        let mut arms = Vec::new();
        for (position, constructor) in self.instance.constructors.iter().enumerate() {
            let fields = self.supply.vars(constructor.fields.len());
            let body = body(self, position, constructor, &fields);
            arms.push(Arm::constructor(constructor.name, fields, body));
        }
        if arms.is_empty() { Expr::Fail } else { Expr::case(Mode::Flexible, Expr::Var(subject), arms, None, self.site) }
    }

    /// The position of the subject's constructor.
    fn position(&mut self, subject: Var) -> Expr {
        self.each_constructor(subject, |_, position, _, _| Expr::int(position as i64))
    }
}
