//! Hindley-Milner inference on Core. The writer needs the types that FlatCurry states and Core does not keep: those
//! of generated functions and of local variables. The reader needs to know that a file's types fit.
//!
//! Local variables have one type, but for those that name a polymorphic field, as a dictionary's methods are.

mod body;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, graph};
use tadka_ir::{Function, Module, Type, Var};

pub(crate) use self::body::is_structural_eq;
use crate::declarations::Declarations;
use crate::mismatch::Mismatch;
use crate::type_graph::{Node, TypeGraph, Variables};

/// The types of functions that call each other are narrowed until they stay the same, which need never happen.
const NARROWING_ROUNDS: std::ops::Range<usize> = 12..100;

pub(crate) struct Typing {
    pub signature: Type,
    /// Of the variables of lets and frees.
    pub locals: FxHashMap<Var, Type>,
}

/// One typing for each function of a flattened module, which is known to be right.
pub(crate) fn infer(module: &Module, declarations: &Declarations<'_>) -> Vec<Typing> {
    let mut inference = Inference::new(declarations);
    inference.infer_missing_signatures(&module.functions);
    module.functions.iter().map(|function| inference.typing(function)).collect()
}

/// A mention of a function, and the types that the variables of its signature have there.
///
/// In them, the variables of the user's own signature are numbered in the order of their first occurrence. Later
/// numbers stand for types that nothing decides.
pub(crate) struct Use {
    pub function: Name,
    pub types: Vec<Type>,
}

impl Use {
    /// The number of a variable that only the caller of a method knows.
    pub const HIDDEN: u32 = u32::MAX;
}

/// The functions that call each other, after those that they call. Only calls of some functions count.
pub(crate) fn groups(functions: &[Function], counts: fn(&Function) -> bool) -> Vec<Vec<&Function>> {
    let nodes: FxHashMap<Name, usize> = functions.iter().enumerate().map(|(node, each)| (each.name, node)).collect();
    let mut calls = vec![Vec::new(); functions.len()];
    for (function, callees) in functions.iter().zip(&mut calls) {
        function.body.for_each_function(|callee| {
            callees.extend(nodes.get(&callee).copied().filter(|node| counts(&functions[*node])));
        });
    }
    let members = |component: graph::Component| component.members.iter().map(|node| &functions[*node]).collect();
    graph::components(&calls).into_iter().map(members).collect()
}

pub(crate) struct Inference<'a> {
    declarations: &'a Declarations<'a>,
    types: TypeGraph<'a>,
    /// Those that were inferred or narrowed.
    signatures: FxHashMap<Name, Type>,
}

impl<'a> Inference<'a> {
    pub fn new(declarations: &'a Declarations<'a>) -> Self {
        Inference { declarations, types: TypeGraph::new(declarations), signatures: FxHashMap::default() }
    }

    pub fn signature(&self, function: &Function) -> Option<Type> {
        self.signatures.get(&function.name).or(function.signature.as_ref()).cloned()
    }

    pub fn infer_missing_signatures(&mut self, functions: &[Function]) {
        for group in groups(functions, |callee| callee.signature.is_none()) {
            if self.signature(group[0]).is_none() {
                self.infer_signatures(&group);
            }
        }
    }

    /// Gives signatures to functions that call each other and have none. They may do so at several types, as a lifted
    /// local function with a signature can, so each starts from the most general type (Mycroft's method).
    fn infer_signatures(&mut self, functions: &[&Function]) {
        self.forget_signatures(functions);
        self.narrow(functions);
    }

    pub fn forget_signatures(&mut self, functions: &[&Function]) {
        self.signatures.extend(functions.iter().map(|function| (function.name, Type::Var(0))));
    }

    fn typing(&mut self, function: &Function) -> Typing {
        let signature = self.signature(function).unwrap_or(Type::Var(0));
        let mut variables = Variables::of_signature(Node::Rigid);
        let whole = self.types.import(&signature, &mut variables);
        let scope = self.rule(function, whole);
        let mut numbers = variables.numbers();
        let mut bound: Vec<u32> = numbers.values().copied().collect();
        bound.sort();
        let mut next = bound.last().map_or(0, |greatest| greatest + 1);
        let local = |var: &Var| (*var, self.types.export(scope.variables[var], &mut numbers, &mut next));
        let locals = scope.locals.iter().map(local).collect();
        let is_closed = bound.is_empty() || matches!(signature, Type::Forall(..));
        Typing { signature: if is_closed { signature } else { Type::Forall(bound, Box::new(signature)) }, locals }
    }

    /// The number of variables in the signature, and each call or partial call in the order of `Expr::walk`.
    pub fn uses(&mut self, function: &Function) -> (u32, Vec<Use>) {
        let mut variables = Variables::of_signature(Node::Rigid);
        let whole = self.types.import(&self.signature(function).unwrap_or(Type::Var(0)), &mut variables);
        let scope = self.rule(function, whole);
        let count = variables.made.len() as u32;
        let mut numbers: FxHashMap<_, _> = variables.made.into_iter().zip(0..).collect();
        numbers.extend(scope.hidden().map(|id| (id, Use::HIDDEN)));
        let (mut uses, mut next) = (Vec::new(), count);
        function.body.walk(&mut |expr| {
            if let tadka_ir::Expr::Call(function, ..) | tadka_ir::Expr::Partial(function, _) = expr {
                let instance = scope.instances.get(&std::ptr::from_ref(expr)).into_iter().flatten();
                let types = instance.map(|id| self.types.export(*id, &mut numbers, &mut next)).collect();
                uses.push(Use { function: *function, types });
            }
        });
        (count, uses)
    }

    /// Whether `implementation` has every type that the signature of `declared` promises.
    pub fn implements(&mut self, declared: &Function, implementation: &Function) -> Result<(), Mismatch> {
        let [expected, found] = [(declared, Node::Rigid), (implementation, Node::Unknown)].map(|(function, fresh)| {
            self.types.import(&self.signature(function).unwrap_or(Type::Var(0)), &mut Variables::of_signature(fresh))
        });
        self.mismatch(declared.name, crate::mismatch::Place::External, found, expected).map_or(Ok(()), Err)
    }

    /// Makes the signatures of functions that call each other as specific as their bodies need. Gives the functions
    /// that have no type.
    pub fn narrow(&mut self, functions: &[&Function]) -> Vec<(Name, Mismatch)> {
        let mut sound: Vec<&Function> = functions.to_vec();
        let mut faulty = Vec::new();
        for _ in 0..(NARROWING_ROUNDS.start + functions.len()).min(NARROWING_ROUNDS.end) {
            let mut has_changed = false;
            sound.retain(|function| {
                let outcome = self.narrow_once(function, &mut has_changed);
                outcome.map_err(|mismatch| faulty.push((function.name, mismatch))).is_ok()
            });
            if !has_changed {
                return faulty;
            }
        }
        faulty.extend(sound.iter().map(|each| (each.name, Mismatch::other(each.name, "the type grows without end"))));
        faulty
    }

    fn narrow_once(&mut self, function: &Function, has_changed: &mut bool) -> Result<(), Mismatch> {
        let mut variables = Variables::of_signature(Node::Unknown);
        let whole = self.types.import(&self.signature(function).unwrap_or(Type::Var(0)), &mut variables);
        let mismatch = self.rule(function, whole).first_mismatch;
        let mut seen = FxHashSet::default();
        let is_free = |id| matches!(self.types.node(id), Node::Unknown) && seen.insert(self.types.find(id));
        if !variables.made.into_iter().all(is_free) {
            let narrowed = self.types.export(whole, &mut FxHashMap::default(), &mut 0);
            if self.types.gave_up() {
                return Err(Mismatch::other(function.name, "the type is too large to check"));
            }
            self.signatures.insert(function.name, narrowed);
            *has_changed = true;
        }
        mismatch.map_or(Ok(()), Err)
    }
}
