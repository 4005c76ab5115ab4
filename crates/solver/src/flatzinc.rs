//! A model as FlatZinc. Global constraints are decomposed, so that every solver can read it.

use std::fmt::Write;

use crate::constraint::{Constraint, Linear, Relation};
use crate::domains::{Domains, Var};
use crate::model::Model;
use crate::stop::Outcome;

/// A domain with more values than this is written as a range with gaps, and not as a set.
const LARGEST_SET: u64 = 4096;

fn list<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

fn name(x: Var) -> String {
    format!("x{}", x.0)
}

fn names(variables: &[Var]) -> String {
    list(variables.iter().copied().map(name))
}

/// FlatZinc wants all declarations before the first constraint.
#[derive(Default)]
struct Writer {
    declarations: String,
    constraints: String,
    helpers: usize,
}

impl Model {
    /// The shown values are the array `solution`.
    pub fn flatzinc(mut self) -> Outcome<String> {
        self.unfold(|_| false)?;
        let mut writer = Writer::default();
        if self.has_failed {
            writer.constrain("bool_eq(false, true)");
        } else {
            self.domains.variables().for_each(|x| writer.declare(x, &self.domains));
            self.stacks.constraints.iter().for_each(|constraint| writer.write(constraint));
        }
        let shown = self.shown.iter().filter(|_| !self.has_failed);
        let shown: Vec<_> = shown.map(|view| writer.shifted(view.var, view.offset)).collect();
        let (count, shown) = (shown.len(), list(shown));
        let Writer { declarations, constraints, .. } = writer;
        let output = format!("array [1..{count}] of var int: solution :: output_array([1..{count}]) = [{shown}];");
        Ok(format!("{declarations}{output}\n{constraints}solve satisfy;\n"))
    }
}

impl Writer {
    fn constrain(&mut self, call: impl AsRef<str>) {
        _ = writeln!(self.constraints, "constraint {};", call.as_ref());
    }

    fn helper(&mut self, kind: &str) -> String {
        self.helpers += 1;
        _ = writeln!(self.declarations, "var {kind}: h{} :: var_is_introduced;", self.helpers);
        format!("h{}", self.helpers)
    }

    fn shifted(&mut self, x: Var, offset: i64) -> String {
        if offset == 0 {
            return name(x);
        }
        let sum = self.helper("int");
        self.constrain(format!("int_lin_eq([1, -1], [{sum}, {}], {offset})", name(x)));
        sum
    }

    fn declare(&mut self, x: Var, domains: &Domains) {
        let is_set = domains.has_holes(x) && domains.size(x) <= LARGEST_SET;
        let kind = match domains.bounds(x) {
            _ if is_set => format!("{{{}}}", list(domains.values(x))),
            _ if domains[x].is_endless() => "int".into(),
            (low, high) => format!("{low}..{high}"),
        };
        _ = writeln!(self.declarations, "var {kind}: {};", name(x));
        let runs: Vec<_> = domains.runs(x).filter(|_| !is_set).collect();
        for pair in runs.windows(2) {
            self.constrain(format!("set_in_reif({}, {}..{}, false)", name(x), pair[0].1 + 1, pair[1].0 - 1));
        }
        for (bound, sign) in [(domains[x].low, -1), (domains[x].high, 1)] {
            if domains[x].is_endless() && bound.abs() <= crate::LIMIT {
                self.constrain(format!("int_lin_le([{sign}], [{}], {})", name(x), sign * bound));
            }
        }
    }

    fn linear(&mut self, linear: &Linear, truth: Option<String>) {
        let relation = match linear.relation {
            Relation::Equal => "eq",
            Relation::Unequal => "ne",
            Relation::AtMost => "le",
        };
        let factors = list(linear.terms.iter().map(|term| term.factor));
        let variables = list(linear.terms.iter().map(|term| name(term.var)));
        let (suffix, last) = truth.map_or(("", String::new()), |truth| ("_reif", format!(", {truth}")));
        self.constrain(format!("int_lin_{relation}{suffix}([{factors}], [{variables}], {}{last})", linear.bound));
    }

    fn write(&mut self, constraint: &Constraint) {
        match *constraint {
            Constraint::Linear(ref linear) => self.linear(linear, None),
            Constraint::Reified { ref linear, truth } => {
                let holds = self.helper("bool");
                self.constrain(format!("bool2int({holds}, {})", name(truth)));
                self.linear(linear, Some(holds));
            }
            Constraint::Product { left, right, result } => {
                self.constrain(format!("int_times({})", names(&[left, right, result])));
            }
            Constraint::Absolute { operand, result } => {
                self.constrain(format!("int_abs({})", names(&[operand, result])))
            }
            Constraint::Extreme { sign, ref items, result } => {
                let kind = if sign > 0 { "maximum" } else { "minimum" };
                self.constrain(format!("array_int_{kind}({}, [{}])", name(result), names(items)));
            }
            Constraint::Element { ref items, index, result } => {
                let position = self.shifted(index, 1);
                self.constrain(format!("array_var_int_element({position}, [{}], {})", names(items), name(result)));
            }
            _ => unreachable!("the model is unfolded"),
        }
    }
}
