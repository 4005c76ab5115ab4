//! Which operations are non-deterministic: those that reach a choice or a free variable outside an encapsulated search.
//!
//! What an operation is given, as an argument or in an instance, is not held against it.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::Name;
use tadka_ir::{Expr, External, FunctionKind, Prim, Source};

pub(crate) struct Choices<'a> {
    code: &'a dyn Source,
    /// It is `None` while the function is being read.
    summaries: FxHashMap<Name, Option<Rc<Summary>>>,
    deterministic: FxHashSet<Name>,
}

#[derive(Default)]
struct Summary {
    chooses: bool,
    callees: Vec<Name>,
    /// For each parameter, whether its choices stay inside a search.
    confines: Vec<bool>,
}

impl<'a> Choices<'a> {
    pub fn new(code: &'a dyn Source) -> Self {
        Choices { code, summaries: FxHashMap::default(), deterministic: FxHashSet::default() }
    }

    pub fn is_nondeterministic(&mut self, name: Name) -> bool {
        let (mut pending, mut reached) = (vec![name], FxHashSet::default());
        while let Some(name) = pending.pop() {
            if self.deterministic.contains(&name) || !reached.insert(name) {
                continue;
            }
            let summary = self.summary(name);
            if summary.chooses {
                return true;
            }
            pending.extend(&summary.callees);
        }
        self.deterministic.extend(reached);
        false
    }

    fn summary(&mut self, name: Name) -> Rc<Summary> {
        if let Some(known) = self.summaries.get(&name) {
            return known.clone().unwrap_or_default();
        }
        self.summaries.insert(name, None);
        let summary = Rc::new(self.read(name).unwrap_or_default());
        self.summaries.insert(name, Some(summary.clone()));
        summary
    }

    fn read(&mut self, name: Name) -> Option<Summary> {
        let function = self.code.function(name)?;
        let mut summary = Summary { chooses: name == Name::prelude("aValue"), ..Summary::default() };
        match function.kind {
            FunctionKind::Instance | FunctionKind::Selector => {}
            FunctionKind::External => match self.code.external(name)? {
                External::Prim(prim) => summary.confines = vec![searches_first_operand(prim)],
                External::Function(implementation) => summary.callees.push(implementation),
            },
            _ => {
                let (mut pending, mut exposed) = (vec![&function.body], FxHashSet::default());
                while let Some(expr) = pending.pop() {
                    match expr {
                        Expr::Call(callee, arguments, _) | Expr::Partial(callee, arguments) => {
                            summary.callees.push(*callee);
                            let callee = self.summary(*callee);
                            let is_exposed = |(index, _): &(usize, _)| callee.confines.get(*index) != Some(&true);
                            pending.extend(arguments.iter().enumerate().filter(is_exposed).map(|(_, each)| each));
                            continue;
                        }
                        Expr::Var(variable) => drop(exposed.insert(*variable)),
                        Expr::Or(..) | Expr::Free(..) => summary.chooses = true,
                        _ => {}
                    }
                    expr.for_each_child(|child| pending.push(child));
                }
                summary.confines = function.params.iter().map(|parameter| !exposed.contains(parameter)).collect();
            }
        }
        Some(summary)
    }
}

fn searches_first_operand(prim: Prim) -> bool {
    matches!(prim, Prim::SetValues | Prim::AllValues | Prim::RewriteValues | Prim::ChoiceTree)
}
