//! Puts back into an answer the newtype constructors that linking erased, led by the answer's type.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use tadka_common::{Name, Node, Symbol, Term};

use crate::{DataType, Type};

/// `types` gives the data types that a module declares. A variable is left bare: nothing has matched it.
pub fn restore_newtypes(term: Term, type_: &Type, types: &dyn Fn(Symbol) -> Vec<DataType>) -> Term {
    let mut table = Table {
        types,
        modules: FxHashMap::default(),
        ids: FxHashMap::default(),
        shapes: Vec::new(),
        fields: FxHashMap::default(),
    };
    let mut expected = vec![table.instantiate(type_, &[])];
    let mut nodes = Vec::with_capacity(term.nodes.len());
    for node in term.nodes {
        let mut current = expected.pop().flatten();
        while !matches!(node, Node::Variable(_))
            && let Some(id) = current
            && let Some(name) = table.shapes[id].newtype
        {
            nodes.push(Node::Constructor { name, arity: 1 });
            current = table.fields(id, name).first().copied().flatten();
        }
        if let Node::Constructor { name, arity: arity @ 1.. } = node {
            let fields = current.map_or(&[][..], |id| table.fields(id, name));
            expected.extend((0..arity as usize).rev().map(|position| fields.get(position).copied().flatten()));
        }
        nodes.push(node);
    }
    Term { nodes }
}

/// A type without variables, by its place in the table. `None` is one of which nothing is known.
type Id = Option<usize>;

struct Shape {
    name: Name,
    arguments: Vec<Id>,
    data: Option<Rc<DataType>>,
    newtype: Option<Name>,
}

/// Each type once, so that a long list costs one look-up for each node.
struct Table<'a> {
    types: &'a dyn Fn(Symbol) -> Vec<DataType>,
    modules: FxHashMap<Symbol, FxHashMap<Name, Rc<DataType>>>,
    ids: FxHashMap<(Name, Vec<Id>), usize>,
    shapes: Vec<Shape>,
    fields: FxHashMap<(usize, Name), Vec<Id>>,
}

impl Table<'_> {
    fn instantiate(&mut self, type_: &Type, parameters: &[Id]) -> Id {
        let (name, arguments) = match type_ {
            Type::Var(position) => return parameters.get(*position as usize).copied().flatten(),
            Type::Function(..) => return None,
            Type::Forall(_, body) => return self.instantiate(body, parameters),
            Type::Constructor(name, arguments) => {
                (*name, arguments.iter().map(|argument| self.instantiate(argument, parameters)).collect())
            }
            Type::Apply(function, argument) => {
                let (function, argument) =
                    (self.instantiate(function, parameters)?, self.instantiate(argument, parameters));
                let function = &self.shapes[function];
                (function.name, [&function.arguments[..], &[argument]].concat())
            }
        };
        let next = self.shapes.len();
        let id = *self.ids.entry((name, arguments.clone())).or_insert(next);
        if id == next {
            let data = self.declaration(name);
            // That `IO` is a newtype is the Prelude's secret.
            let newtype = data.as_ref().filter(|data| data.is_newtype && name != Name::prelude("IO"));
            let newtype = newtype.and_then(|data| data.constructors.first()).map(|constructor| constructor.name);
            self.shapes.push(Shape { name, arguments, data, newtype });
        }
        Some(id)
    }

    fn declaration(&mut self, name: Name) -> Option<Rc<DataType>> {
        DataType::built_in(name).map(Rc::new).or_else(|| {
            let declared = || (self.types)(name.module).into_iter().map(|data| (data.name, Rc::new(data))).collect();
            self.modules.entry(name.module).or_insert_with(declared).get(&name).cloned()
        })
    }

    fn fields(&mut self, id: usize, constructor: Name) -> &[Id] {
        if !self.fields.contains_key(&(id, constructor)) {
            let (data, arguments) = (self.shapes[id].data.clone(), self.shapes[id].arguments.clone());
            let declared = data.iter().flat_map(|data| &data.constructors).filter(|other| other.name == constructor);
            let fields =
                declared.flat_map(|found| &found.fields).map(|field| self.instantiate(field, &arguments)).collect();
            self.fields.insert((id, constructor), fields);
        }
        &self.fields[&(id, constructor)]
    }
}
