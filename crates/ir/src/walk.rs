//! Traversals of Core. They lean on binders being unique within a function, so none tracks scopes.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::Name;

use crate::{Expr, Label, Pattern, Supply, Var};

/// The body of both `for_each_child` and `for_each_child_mut`.
macro_rules! visit_children {
    ($expr:ident, $visit:ident, $iter:ident $(, $mutable:tt)?) => {
        match $expr {
            Expr::Var(_) | Expr::Literal(_) | Expr::Fail => {}
            Expr::Call(_, arguments, _)
            | Expr::Partial(_, arguments)
            | Expr::Construct(_, arguments)
            | Expr::Prim(_, arguments, _)
            | Expr::Jump(_, arguments) => arguments.$iter().for_each($visit),
            Expr::Apply(function, arguments) => {
                $visit(function);
                arguments.$iter().for_each($visit);
            }
            Expr::Lambda(_, body) | Expr::Free(_, body) => $visit(body),
            Expr::Let(bindings, body) => {
                bindings.$iter().for_each(|(_, value)| $visit(value));
                $visit(body);
            }
            Expr::Force(_, first, second) | Expr::Or(first, second) => {
                $visit(first);
                $visit(second);
            }
            Expr::Case(case) => {
                $visit(& $($mutable)? case.subject);
                case.arms.$iter().for_each(|arm| $visit(& $($mutable)? arm.body));
                case.default.$iter().for_each($visit);
            }
            Expr::Join(join) => {
                $visit(& $($mutable)? join.target);
                $visit(& $($mutable)? join.scope);
            }
        }
    };
}

/// The body of both `for_each_binder` and `for_each_binder_mut`.
macro_rules! visit_binders {
    ($expr:ident, $visit:ident, $iter:ident $(, $mutable:tt)?) => {
        match $expr {
            Expr::Lambda(vars, _) | Expr::Free(vars, _) => vars.$iter().for_each($visit),
            Expr::Let(bindings, _) => bindings.$iter().for_each(|(var, _)| $visit(var)),
            Expr::Force(var, ..) => $visit(var),
            Expr::Join(join) => join.params.$iter().for_each($visit),
            Expr::Case(case) => {
                for arm in case.arms.$iter() {
                    if let Pattern::Constructor(_, fields) = & $($mutable)? arm.pattern {
                        fields.$iter().for_each(& mut $visit);
                    }
                }
            }
            _ => {}
        }
    };
}

impl Expr {
    /// The direct subexpressions, in the order in which they are written.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        tadka_common::cancel::point();
        visit_children!(self, visit, iter);
    }

    pub fn for_each_child_mut<'a>(&'a mut self, mut visit: impl FnMut(&'a mut Expr)) {
        tadka_common::cancel::point();
        visit_children!(self, visit, iter_mut, mut);
    }

    /// The direct subexpressions whose value is this expression's value: where a jump may stand.
    pub fn for_each_tail_mut<'a>(&'a mut self, mut visit: impl FnMut(&'a mut Expr)) {
        match self {
            Expr::Let(_, body) | Expr::Free(_, body) | Expr::Force(_, _, body) => visit(body),
            Expr::Case(case) => {
                case.arms.iter_mut().for_each(|arm| visit(&mut arm.body));
                case.default.iter_mut().for_each(visit);
            }
            Expr::Or(..) | Expr::Join(_) => self.for_each_child_mut(visit),
            _ => {}
        }
    }

    /// The variables that this node itself binds.
    pub fn for_each_binder(&self, mut visit: impl FnMut(Var)) {
        let mut visit = |var: &Var| visit(*var);
        visit_binders!(self, visit, iter);
    }

    pub fn for_each_binder_mut(&mut self, mut visit: impl FnMut(&mut Var)) {
        visit_binders!(self, visit, iter_mut, mut);
    }

    /// Visits every node, each before its children.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(|child| child.walk(visit));
    }

    /// Visits every node, and then the children that the visit left it with.
    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        visit(self);
        self.for_each_child_mut(|child| child.walk_mut(visit));
    }

    /// Visits every node, each after its children.
    pub fn rewrite(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        self.for_each_child_mut(|child| child.rewrite(visit));
        visit(self);
    }

    /// The number of nodes.
    pub fn size(&self) -> usize {
        let mut size = 0;
        self.walk(&mut |_| size += 1);
        size
    }

    /// Each once, in the order of first occurrence.
    pub fn free_variables(&self) -> Vec<Var> {
        let mut seen = FxHashSet::default();
        let mut free = Vec::new();
        self.walk(&mut |expr| match expr {
            Expr::Var(var) if seen.insert(*var) => free.push(*var),
            _ => expr.for_each_binder(|var| _ = seen.insert(var)),
        });
        free
    }

    /// Every mention of a function, called or partially applied.
    pub fn for_each_function(&self, mut visit: impl FnMut(Name)) {
        self.walk(&mut |expr| {
            if let Expr::Call(name, ..) | Expr::Partial(name, _) = expr {
                visit(*name);
            }
        });
    }

    /// Every mention of a constructor, built or matched.
    pub fn for_each_constructor(&self, mut visit: impl FnMut(Name)) {
        self.walk(&mut |expr| match expr {
            Expr::Construct(name, _) => visit(*name),
            Expr::Case(case) => {
                for arm in &case.arms {
                    if let Pattern::Constructor(name, _) = arm.pattern {
                        visit(name);
                    }
                }
            }
            _ => {}
        });
    }

    /// Gives every variable and label bound inside a fresh number, so that a copy can stand beside its original.
    pub fn refresh(&mut self, supply: &mut Supply) {
        self.refresh_with(supply, FxHashMap::default());
    }

    /// Like `refresh`, and also renames the free variables that `renaming` lists.
    pub fn refresh_with(&mut self, supply: &mut Supply, mut renaming: FxHashMap<Var, Var>) {
        let mut labels: FxHashMap<Label, Label> = FxHashMap::default();
        self.walk_mut(&mut |expr| {
            expr.for_each_binder_mut(|var| {
                let fresh = supply.var();
                renaming.insert(std::mem::replace(var, fresh), fresh);
            });
            match expr {
                Expr::Var(var) => *var = renaming.get(var).copied().unwrap_or(*var),
                Expr::Join(join) => {
                    let fresh = supply.label();
                    labels.insert(std::mem::replace(&mut join.label, fresh), fresh);
                }
                Expr::Jump(label, _) => *label = labels.get(label).copied().unwrap_or(*label),
                _ => {}
            }
        });
    }
}
