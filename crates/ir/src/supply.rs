//! Fresh variables and labels for one function.

use crate::{Expr, Function, Label, Var};

#[derive(Clone, Debug, Default)]
pub struct Supply {
    next_var: u32,
    next_label: u32,
}

impl Supply {
    /// A supply that avoids everything `function` binds or mentions.
    pub fn after(function: &Function) -> Self {
        let mut supply = Supply::default();
        function.params.iter().for_each(|param| supply.avoid_var(*param));
        supply.avoid(&function.body);
        supply
    }

    pub fn avoid(&mut self, expr: &Expr) {
        expr.walk(&mut |expr| {
            expr.for_each_binder(|var| self.avoid_var(var));
            match expr {
                Expr::Var(var) => self.avoid_var(*var),
                Expr::Join(join) => self.next_label = self.next_label.max(join.label.0 + 1),
                Expr::Jump(label, _) => self.next_label = self.next_label.max(label.0 + 1),
                _ => {}
            }
        });
    }

    pub fn avoid_var(&mut self, var: Var) {
        self.next_var = self.next_var.max(var.0 + 1);
    }

    pub fn var(&mut self) -> Var {
        self.next_var += 1;
        Var(self.next_var - 1)
    }

    pub fn vars(&mut self, count: usize) -> Vec<Var> {
        (0..count).map(|_| self.var()).collect()
    }

    pub fn label(&mut self) -> Label {
        self.next_label += 1;
        Label(self.next_label - 1)
    }

    /// One more than the greatest variable handed out or avoided.
    pub fn var_count(&self) -> usize {
        self.next_var as usize
    }
}
