//! Bundles: tuples that stand for many variables at once.
//!
//! Each closure copies the variables that it captures, and each block of code has a place for every live one. Where a
//! thousand variables pass through a thousand closures or blocks, that is a million steps. One bundle passes instead,
//! and each mention selects from it. A bundle keeps all its variables alive, so ordinary functions get none.

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Site, known};

use crate::{Arm, Expr, Function, Mode, Supply, Var};

/// The widest tuple that every linked program declares.
const WIDTH: usize = 7;
/// Bundles are made at every so many levels of nesting, and bundles of bundles at the powers of this.
const STRIDE: usize = 24;
/// How many levels a function's variables may pass in all: this many, and some for each node.
const FREE_PASSAGES: usize = 10_000;
const PASSAGES_PER_NODE: usize = 8;

pub(crate) struct Bundle {
    pub name: Var,
    /// Sorted.
    members: Vec<Var>,
}

impl Bundle {
    pub fn new(mut members: Vec<Var>, supply: &mut Supply) -> Bundle {
        members.sort_unstable();
        Bundle { name: supply.var(), members }
    }

    pub fn binding(&self) -> (Var, Expr) {
        (self.name, tree(&self.members))
    }

    /// The expression for a member.
    pub fn select(&self, var: Var, supply: &mut Supply, site: Site) -> Option<Expr> {
        let place = self.members.binary_search(&var).ok()?;
        Some(select(self.name, self.members.len(), place, supply, site))
    }
}

fn tree(members: &[Var]) -> Expr {
    if let [only] = members {
        return Expr::Var(*only);
    }
    let parts: Vec<Expr> = members.chunks(members.len().div_ceil(WIDTH)).map(tree).collect();
    Expr::Construct(known::tuple(parts.len()), parts)
}

fn select(tree: Var, leaves: usize, place: usize, supply: &mut Supply, site: Site) -> Expr {
    if leaves == 1 {
        return Expr::Var(tree);
    }
    let step = leaves.div_ceil(WIDTH);
    let (fields, part) = (supply.vars(leaves.div_ceil(step)), place / step);
    let rest = select(fields[part], step.min(leaves - part * step), place % step, supply, site);
    let arm = Arm::constructor(known::tuple(fields.len()), fields, rest);
    Expr::case(Mode::Rigid, Expr::Var(tree), vec![arm], None, site)
}

/// Values are built where they stand, and a local function must stay a lambda.
fn is_level(expr: &Expr) -> bool {
    !matches!(expr, Expr::Var(_) | Expr::Literal(_) | Expr::Construct(..) | Expr::Partial(..) | Expr::Lambda(..))
}

/// Bundles the variables that are mentioned far below their binders, if there are too many.
pub(crate) fn bundle_distant_variables(function: &mut Function) {
    let size = function.body.size();
    let mut stride = STRIDE;
    while size * size > 4 * FREE_PASSAGES && size > 2 * stride {
        let mut survey = Survey { stride, ..Survey::default() };
        survey.depths.extend(function.params.iter().map(|param| (*param, (0, 0))));
        survey.visit(&function.body, 0);
        let passages: usize = survey.depths.values().map(|(bound, deepest)| deepest - bound).sum();
        if passages <= FREE_PASSAGES + PASSAGES_PER_NODE * size {
            return;
        }
        let (supply, site) = (Supply::after(function), function.site);
        let members = survey.members.into_iter();
        Bundler { stride, depths: survey.depths, members, open: Vec::new(), supply, site }.visit(&mut function.body, 0);
        stride *= STRIDE;
    }
}

/// The stations are the levels whose depth is a multiple of the stride. A mention at `depth` that has passed two since
/// its binder selects from the bundle of the first. This gives how many stations lie above that one.
fn station(bound: usize, depth: usize, stride: usize) -> Option<usize> {
    (depth / stride >= bound / stride + 2).then_some(bound / stride)
}

#[derive(Default)]
struct Survey {
    stride: usize,
    /// Of each variable's binder, and of its deepest mention.
    depths: FxHashMap<Var, (usize, usize)>,
    /// For each station.
    members: Vec<FxHashSet<Var>>,
    /// The stations above this place.
    open: Vec<usize>,
}

impl Survey {
    fn visit(&mut self, expr: &Expr, above: usize) {
        if let Expr::Var(var) = expr
            && let Some((bound, deepest)) = self.depths.get_mut(var)
        {
            *deepest = above.max(*deepest);
            if let Some(station) = station(*bound, above, self.stride) {
                self.members[self.open[station]].insert(*var);
            }
        }
        let depth = above + usize::from(is_level(expr));
        if depth / self.stride > self.open.len() {
            self.open.push(self.members.len());
            self.members.push(FxHashSet::default());
        }
        expr.for_each_binder(|var| _ = self.depths.insert(var, (depth, depth)));
        if let Expr::Let(bindings, _) = expr {
            let functions = bindings.iter().filter(|(_, value)| matches!(value, Expr::Lambda(..)));
            functions.for_each(|(var, _)| _ = self.depths.remove(var));
        }
        expr.for_each_child(|child| self.visit(child, depth));
        self.open.truncate(above / self.stride);
    }
}

struct Bundler {
    stride: usize,
    depths: FxHashMap<Var, (usize, usize)>,
    /// For the stations that are still to come.
    members: std::vec::IntoIter<FxHashSet<Var>>,
    open: Vec<Option<Bundle>>,
    supply: Supply,
    site: Site,
}

impl Bundler {
    fn visit(&mut self, expr: &mut Expr, above: usize) {
        if let Expr::Var(var) = *expr {
            let station = self.depths.get(&var).and_then(|(bound, _)| station(*bound, above, self.stride));
            let bundle = station.and_then(|station| self.open[station].as_ref());
            *expr = bundle.and_then(|it| it.select(var, &mut self.supply, self.site)).unwrap_or(Expr::Var(var));
            return;
        }
        let depth = above + usize::from(is_level(expr));
        let is_station = depth / self.stride > self.open.len();
        if is_station {
            let members = self.members.next().filter(|members| members.len() > 1);
            self.open.push(members.map(|members| Bundle::new(members.into_iter().collect(), &mut self.supply)));
        }
        expr.for_each_child_mut(|child| self.visit(child, depth));
        if is_station && let Some(bundle) = self.open.pop().flatten() {
            *expr = Expr::let_in(vec![bundle.binding()], expr.take());
        }
    }
}
