//! The optimiser's own form of Core: first-order, in A-normal form, and with numbers for names.
//!
//! There are no lambdas, and arguments are atoms. So every node runs at most once in each call of its function, and a
//! binding that is mentioned once can move to that place without repeating work or a choice. Operands of arithmetic
//! stay nested, because each is awaited before the next one starts.

use tadka_ir::{Mode, Prim};

/// A variable or a label. A function's parameters come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

impl Var {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

impl FunctionId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ConstructorId(pub u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SiteId {
    pub index: u32,
    pub is_located: bool,
    /// The call at this site, or one that it was inlined into, [stays clear of the search](crate::calm).
    pub is_calm: bool,
}

impl SiteId {
    /// This site if it is in the user's code, or else the other if that one is.
    pub fn or(self, other: SiteId) -> SiteId {
        let chosen = if self.is_located || !other.is_located { self } else { other };
        SiteId { is_calm: self.is_calm || other.is_calm, ..chosen }
    }
}

/// What costs nothing to copy. Everything but a variable is a closed value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atom {
    Var(Var),
    Int(i64),
    Char(u32),
    /// The number's bits.
    Float(u64),
    /// A big integer or a text, by its place in the table of literals.
    Long(u32),
    /// A constructor without fields. As a pattern, any constructor.
    Tag(ConstructorId),
    /// A function with none of its arguments.
    Function(FunctionId),
    /// What an instance without parameters builds.
    Dictionary(FunctionId),
}

impl Atom {
    pub fn var(self) -> Option<Var> {
        if let Atom::Var(var) = self { Some(var) } else { None }
    }
}

#[derive(Clone, Debug, Default)]
pub enum Expr {
    Atom(Atom),
    Construct(ConstructorId, Vec<Atom>),
    Partial(FunctionId, Vec<Atom>),
    Call(FunctionId, Vec<Atom>, SiteId),
    /// A call that must be replaced by the function's body. A derived function is first written with it.
    Unfold(FunctionId, Vec<Atom>),
    Apply(Box<Expr>, Vec<Atom>),
    /// A primitive of the classes `Total` and `Division`.
    Arithmetic(Prim, Vec<Expr>, SiteId),
    Prim(Prim, Vec<Atom>, SiteId),
    /// Lazy, and not recursive.
    Let(Box<Binding>),
    Force(Box<Binding>),
    /// Lazy bindings that refer to each other.
    Cycle(Vec<(Var, Expr)>, Box<Expr>),
    Free(Var, Box<Expr>),
    Case(Box<Case>),
    Or(Box<[Expr; 2]>),
    #[default]
    Fail,
    Join(Box<Join>),
    Jump(Var, Vec<Atom>),
}

#[derive(Clone, Debug)]
pub struct Binding {
    pub var: Var,
    pub value: Expr,
    pub body: Expr,
    /// A `Let` stands before a choice so that all branches share its work, and must not move past it. A `Force`
    /// only restates that a variable is evaluated, and may go.
    pub is_pinned: bool,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub mode: Mode,
    pub subject: Expr,
    pub arms: Vec<Arm>,
    pub site: SiteId,
}

#[derive(Clone, Debug)]
pub struct Arm {
    /// `None` is the default, and comes last.
    pub pattern: Option<Atom>,
    pub fields: Vec<Var>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub struct Join {
    pub label: Var,
    pub params: Vec<Var>,
    pub target: Expr,
    pub scope: Expr,
}

/// A function's code, with how often each variable is mentioned in it.
#[derive(Clone, Debug, Default)]
pub struct Body {
    pub expr: Expr,
    pub uses: Vec<u32>,
    pub size: usize,
}

/// The body of both `for_each_child` and `for_each_child_mut`.
macro_rules! visit_children {
    ($expr:ident, $visit:ident, $iter:ident $(, $mutable:tt)?) => {
        match $expr {
            Expr::Apply(inner, _) | Expr::Free(_, inner) => $visit(inner),
            Expr::Arithmetic(_, operands, _) => operands.$iter().for_each($visit),
            Expr::Let(binding) | Expr::Force(binding) => {
                $visit(& $($mutable)? binding.value);
                $visit(& $($mutable)? binding.body);
            }
            Expr::Cycle(bindings, body) => {
                bindings.$iter().for_each(|(_, value)| $visit(value));
                $visit(body);
            }
            Expr::Case(case) => {
                $visit(& $($mutable)? case.subject);
                case.arms.$iter().for_each(|arm| $visit(& $($mutable)? arm.body));
            }
            Expr::Or(sides) => sides.$iter().for_each($visit),
            Expr::Join(join) => {
                $visit(& $($mutable)? join.target);
                $visit(& $($mutable)? join.scope);
            }
            _ => {}
        }
    };
}

impl Expr {
    pub fn var(var: Var) -> Expr {
        Expr::Atom(Atom::Var(var))
    }

    pub fn let_in(var: Var, value: Expr, body: Expr) -> Expr {
        Expr::Let(Box::new(Binding { var, value, body, is_pinned: false }))
    }

    pub fn force(var: Var, value: Expr, body: Expr) -> Expr {
        Expr::Force(Box::new(Binding { var, value, body, is_pinned: false }))
    }

    pub fn construct(constructor: ConstructorId, fields: Vec<Atom>) -> Expr {
        if fields.is_empty() { Expr::Atom(Atom::Tag(constructor)) } else { Expr::Construct(constructor, fields) }
    }

    pub fn partial(function: FunctionId, arguments: Vec<Atom>) -> Expr {
        if arguments.is_empty() { Expr::Atom(Atom::Function(function)) } else { Expr::Partial(function, arguments) }
    }

    pub fn take(&mut self) -> Expr {
        std::mem::take(self)
    }

    pub fn as_var(&self) -> Option<Var> {
        if let Expr::Atom(atom) = self { atom.var() } else { None }
    }

    /// Whether it is in head normal form as it stands.
    pub fn is_value(&self) -> bool {
        match self {
            Expr::Atom(atom) => atom.var().is_none(),
            Expr::Construct(..) | Expr::Partial(..) => true,
            _ => false,
        }
    }

    /// What follows the lazy bindings at its start.
    pub fn after_lets(&self) -> &Expr {
        let mut expr = self;
        while let Expr::Let(binding) = expr {
            expr = &binding.body;
        }
        expr
    }

    /// Where evaluation begins: after the lazy bindings and join points at its start.
    pub fn start(&self) -> &Expr {
        match self.after_lets() {
            Expr::Join(join) => join.scope.start(),
            other => other,
        }
    }

    /// The atoms of this node itself.
    pub fn atoms(&self) -> &[Atom] {
        match self {
            Expr::Atom(atom) => std::slice::from_ref(atom),
            Expr::Construct(_, atoms)
            | Expr::Partial(_, atoms)
            | Expr::Call(_, atoms, _)
            | Expr::Unfold(_, atoms)
            | Expr::Apply(_, atoms)
            | Expr::Prim(_, atoms, _)
            | Expr::Jump(_, atoms) => atoms,
            _ => &[],
        }
    }

    pub fn atoms_mut(&mut self) -> &mut [Atom] {
        match self {
            Expr::Atom(atom) => std::slice::from_mut(atom),
            Expr::Construct(_, atoms)
            | Expr::Partial(_, atoms)
            | Expr::Call(_, atoms, _)
            | Expr::Unfold(_, atoms)
            | Expr::Apply(_, atoms)
            | Expr::Prim(_, atoms, _)
            | Expr::Jump(_, atoms) => atoms,
            _ => &mut [],
        }
    }

    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        visit_children!(self, visit, iter);
    }

    pub fn for_each_child_mut<'a>(&'a mut self, mut visit: impl FnMut(&'a mut Expr)) {
        visit_children!(self, visit, iter_mut, mut);
    }

    /// The variables and labels that this node itself binds.
    pub fn for_each_binder_mut(&mut self, mut visit: impl FnMut(&mut Var)) {
        match self {
            Expr::Let(binding) | Expr::Force(binding) => visit(&mut binding.var),
            Expr::Cycle(bindings, _) => bindings.iter_mut().for_each(|(var, _)| visit(var)),
            Expr::Free(var, _) => visit(var),
            Expr::Case(case) => case.arms.iter_mut().flat_map(|arm| &mut arm.fields).for_each(visit),
            Expr::Join(join) => std::iter::once(&mut join.label).chain(&mut join.params).for_each(visit),
            _ => {}
        }
    }

    /// Visits every node, each before its children.
    pub fn walk<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        visit(self);
        self.for_each_child(|child| child.walk(visit));
    }

    pub fn walk_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        visit(self);
        self.for_each_child_mut(|child| child.walk_mut(visit));
    }

    pub fn nodes(&self) -> usize {
        let mut count = 0;
        self.walk(&mut |_| count += 1);
        count
    }

    /// Visits nodes while `fuel` lasts, and says whether that was enough for all.
    pub fn walk_within<'a>(&'a self, fuel: &mut usize, visit: &mut impl FnMut(&'a Expr)) -> bool {
        if *fuel == 0 {
            return false;
        }
        *fuel -= 1;
        visit(self);
        let mut is_complete = true;
        self.for_each_child(|child| is_complete = is_complete && child.walk_within(fuel, visit));
        is_complete
    }

    /// Visits the expressions whose value may be this expression's value.
    pub fn for_each_result<'a>(&'a self, visit: &mut impl FnMut(&'a Expr)) {
        match self {
            Expr::Let(binding) | Expr::Force(binding) => binding.body.for_each_result(visit),
            Expr::Cycle(_, body) | Expr::Free(_, body) => body.for_each_result(visit),
            Expr::Case(case) => case.arms.iter().for_each(|arm| arm.body.for_each_result(visit)),
            Expr::Or(_) | Expr::Join(_) => self.for_each_child(|child| child.for_each_result(visit)),
            Expr::Jump(..) | Expr::Fail => {}
            _ => visit(self),
        }
    }

    /// Visits the expressions that end a path, jumps included.
    pub fn for_each_tail_mut(&mut self, visit: &mut impl FnMut(&mut Expr)) {
        match self {
            Expr::Let(binding) | Expr::Force(binding) => binding.body.for_each_tail_mut(visit),
            Expr::Cycle(_, body) | Expr::Free(_, body) => body.for_each_tail_mut(visit),
            Expr::Case(case) => case.arms.iter_mut().for_each(|arm| arm.body.for_each_tail_mut(visit)),
            Expr::Or(_) | Expr::Join(_) => self.for_each_child_mut(|child| child.for_each_tail_mut(visit)),
            _ => visit(self),
        }
    }

    /// Visits each mention of a function, and says whether it is a call.
    pub fn for_each_function(&self, mut visit: impl FnMut(FunctionId, bool)) {
        self.walk(&mut |expr| {
            match expr {
                Expr::Call(function, ..) | Expr::Unfold(function, _) => visit(*function, true),
                Expr::Partial(function, _) => visit(*function, false),
                _ => {}
            }
            for atom in expr.atoms() {
                if let Atom::Function(function) | Atom::Dictionary(function) = atom {
                    visit(*function, false);
                }
            }
        });
    }

    /// Renames variables and labels, where they are bound and where they are used.
    pub fn rename(&mut self, rename: &mut impl FnMut(Var, bool) -> Var) {
        self.walk_mut(&mut |expr| {
            expr.for_each_binder_mut(|var| *var = rename(*var, true));
            if let Expr::Jump(label, _) = expr {
                *label = rename(*label, false);
            }
            for atom in expr.atoms_mut() {
                if let Atom::Var(var) = atom {
                    *var = rename(*var, false);
                }
            }
        });
    }

    /// How often `var` is mentioned on the path that mentions it most. Both sides of a choice count as one path.
    pub fn most_uses_on_a_path(&self, var: Var) -> usize {
        self.path_uses(var, &mut Vec::new())
    }

    fn path_uses(&self, var: Var, joins: &mut Vec<(Var, usize)>) -> usize {
        let own = self.atoms().iter().filter(|atom| atom.var() == Some(var)).count();
        match self {
            Expr::Case(case) => {
                let in_arms = case.arms.iter().map(|arm| arm.body.path_uses(var, joins)).max();
                case.subject.path_uses(var, joins) + in_arms.unwrap_or(0)
            }
            Expr::Join(join) => {
                let in_target = join.target.path_uses(var, joins);
                if in_target > 0 {
                    joins.push((join.label, in_target));
                }
                join.scope.path_uses(var, joins)
            }
            Expr::Jump(label, _) => own + joins.iter().find(|(other, _)| other == label).map_or(0, |(_, uses)| *uses),
            _ => {
                let mut total = own;
                self.for_each_child(|child| total += child.path_uses(var, joins));
                total
            }
        }
    }
}

/// The variables from `first` on, `count` of them.
pub fn numbered(first: usize, count: usize) -> impl Iterator<Item = Atom> {
    (first..first + count).map(|index| Atom::Var(Var(index as u32)))
}
