//! Type inference: Hindley and Milner's, with classes, after Jones's "Typing Haskell in Haskell".
//!
//! An expression is checked against the type that its place expects, so that a message can say why that was expected.
//! Each use of something overloaded leaves *wanted* predicates. They are solved when the enclosing function is done,
//! and each solution is recorded as `Evidence`, from which lowering builds the dictionary.

mod binding;
mod defaulting;
mod export;
mod expression;
mod generalise;
mod mismatch;
mod pattern;
mod slips;
mod solve;
mod store;
mod suspicions;
mod unsolved;

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};
use tadka_common::{Name, Symbol};
use tadka_syntax::{Diagnostic, Span, Warning};

use self::binding::Owner;
use self::export::Exporter;
use self::generalise::{Member, OpenGroup};
use self::store::{Store, Ty};
use crate::Annotation;
use crate::declare::Declared;
use crate::environment::InstanceId;
use crate::interface::{Dependency, Instance, Namespace};
use crate::print::prefix_form;
use crate::tree::{Local, Slot, Tree};
use crate::types::{Predicate, SIZE_LIMIT, Scheme, Type};
use crate::unit::CompilationUnit;

/// A position in `Inferred::evidence`.
pub(crate) type Proof = usize;

/// Where a dictionary comes from.
#[derive(Clone)]
pub(crate) enum Evidence {
    /// Not found, or not needed at run time.
    None,
    /// A parameter of an enclosing function.
    Parameter,
    Same(Proof),
    /// With the dictionaries for its context.
    Instance(InstanceId, Range<Proof>),
    /// The superclass at this position, of a dictionary of this class.
    Superclass(Proof, Name, usize),
}

#[derive(Default)]
pub(crate) struct Inferred {
    pub evidence: Vec<Evidence>,
    /// For each slot, the dictionaries that are taken or passed there.
    pub slots: Vec<Range<Proof>>,
    /// The number patterns of type `Float`.
    pub float_patterns: FxHashSet<Slot>,
    /// Every use of a local function: the slot of its parameters, and that of the arguments.
    pub local_calls: Vec<(Slot, Slot)>,
    /// In the order of `Declared::instances`.
    pub superclasses: Vec<Entailment>,
    /// In the order of `Declared::derived`: a dictionary for each field.
    pub fields: Vec<Entailment>,
    /// The functions without a signature.
    pub schemes: FxHashMap<Symbol, Scheme>,
    pub annotations: Vec<Annotation>,
    /// With annotations: the local functions without a signature, by where their names start.
    pub local_schemes: FxHashMap<u32, Scheme>,
}

/// Dictionaries that are built from those of an instance's context.
pub(crate) struct Entailment {
    pub context: Range<Proof>,
    pub proofs: Range<Proof>,
}

/// A predicate on types of the store.
#[derive(Clone)]
struct Claim {
    class: Name,
    arguments: Vec<Ty>,
}

struct Wanted {
    claim: Claim,
    proof: Proof,
    origin: Origin,
    /// The claim that the origin made itself, if this one comes from an instance's context.
    root: Option<Rc<Claim>>,
    /// Which function of the group being inferred needs it.
    member: usize,
}

#[derive(Clone, Copy)]
struct Origin {
    span: Span,
    cause: Cause,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cause {
    Use(Symbol),
    Number,
    /// A number with arguments, maybe as an element of a list or a tuple.
    AppliedNumber {
        among_commas: bool,
    },
    Free(Symbol),
    Anonymous(Option<Symbol>),
    Repeated(Symbol),
    FunctionalPattern,
    Do,
    FailingPattern,
    Annotation,
    Superclass,
}

/// A pattern that is a whole number, whose type must turn out `Int` or `Float`.
struct NumberPattern {
    of: Ty,
    slot: Slot,
    span: Span,
}

/// What is still to be solved for the innermost function.
#[derive(Default)]
struct Pending {
    wanted: Vec<Wanted>,
    numbers: Vec<NumberPattern>,
}

/// The type of a local name, or of a top-level function without a signature.
#[derive(Clone)]
enum Typing<'a> {
    Variable(Ty),
    /// A function whose group is being inferred, and its position there.
    Recursive {
        of: Ty,
        group: usize,
        member: usize,
    },
    Signed(&'a Scheme),
    Inferred(Rc<Scheme>),
    Generalised(Rc<Generalised>),
}

/// The type of a local function, which may mention variables of the functions around it.
struct Generalised {
    variables: Vec<Ty>,
    context: Vec<Claim>,
    body: Ty,
}

struct Inferrer<'a> {
    unit: &'a CompilationUnit<'a>,
    tree: &'a Tree,
    store: Store,
    found: Inferred,
    pending: Pending,
    /// What the enclosing functions' contexts provide, superclasses included.
    givens: Vec<(Claim, Proof)>,
    locals: Vec<Option<Typing<'a>>>,
    /// The slot of each local function's dictionary parameters.
    parameters: Vec<Option<Slot>>,
    unsigned: FxHashMap<Symbol, Typing<'a>>,
    groups: Vec<OpenGroup>,
    /// The local variables that would be polymorphic in Haskell.
    open_variables: FxHashSet<Local>,
    /// Those in the top-level definitions at hand.
    suspicions: Vec<suspicions::Suspicion>,
    /// The type of each expression, if they are to be kept.
    annotations: Option<Vec<(Span, Ty)>>,
    /// They are kept then too.
    local_types: Vec<(Span, Rc<Generalised>)>,
    /// A goal has no signature to say what is meant, so more is defaulted.
    is_goal: bool,
}

pub(crate) fn module(unit: &CompilationUnit, tree: &Tree, declared: &Declared, annotate: bool) -> Inferred {
    let mut inferrer = Inferrer::new(unit, tree);
    inferrer.annotations = annotate.then(Vec::new);
    for group in &tree.groups {
        inferrer.top_level(group);
    }
    for definition in tree.definitions.iter().filter(|definition| definition.function.signature.is_none()) {
        let name = definition.function.name;
        unit.warn(Warning::MissingSignatures, || {
            let inferred = inferrer.found.schemes.get(&name.name).map_or(String::new(), Scheme::to_string);
            Diagnostic::warning(name.span, format!("`{name}` has no type signature"))
                .help(format!("add `{} :: {inferred}`", prefix_form(name.name)))
        });
    }
    inferrer.suspicions.clear();
    inferrer.instances(declared);
    inferrer.finish()
}

/// Infers the one definition of a goal's tree, and the types of its free variables. What is ambiguous is defaulted,
/// and nothing is generalised.
pub(crate) fn goal(unit: &CompilationUnit, tree: &Tree) -> (Inferred, Scheme, Vec<Type>) {
    let mut inferrer = Inferrer::new(unit, tree);
    inferrer.is_goal = true;
    let function = &tree.definitions[0].function;
    inferrer.store.level += 1;
    let result = inferrer.store.fresh();
    inferrer.rules(function, result);
    inferrer.store.level -= 1;
    let pending = std::mem::take(&mut inferrer.pending);
    inferrer.discharge(pending, &Owner::Goal);
    let free: Vec<_> = function.rules[0].right.block.free.iter().map(|local| inferrer.variable_type(*local)).collect();
    let mut exporter = Exporter::complete();
    let body = exporter.export(&mut inferrer.store, result);
    let free = exporter.export_all(&mut inferrer.store, &free);
    (inferrer.finish(), Scheme { variables: exporter.names(), context: Vec::new(), body }, free)
}

/// The most general type of the one definition of a goal's tree.
pub(crate) fn goal_type(unit: &CompilationUnit, tree: &Tree) -> Scheme {
    let mut inferrer = Inferrer::new(unit, tree);
    inferrer.is_goal = true;
    inferrer.top_level(&[0]);
    inferrer.found.schemes.into_values().next().unwrap_or_else(Scheme::error)
}

/// Whether two instances agree where a dependency starts, and differ where it ends.
pub(crate) fn contradict(first: &Instance, second: &Instance, dependency: &Dependency) -> bool {
    let mut store = Store::default();
    let [first, second] = [first, second].map(|instance| {
        let variables: Vec<_> = instance.variables.iter().map(|_| store.fresh()).collect();
        store.import_all(&instance.head.arguments, &variables)
    });
    dependency.from.iter().all(|position| store.unify(first[*position], second[*position]).is_ok())
        && !dependency.to.iter().all(|position| store.equal(first[*position], second[*position]))
}

impl<'a> Inferrer<'a> {
    fn new(unit: &'a CompilationUnit<'a>, tree: &'a Tree) -> Self {
        Inferrer {
            unit,
            tree,
            store: Store::default(),
            found: Inferred { slots: vec![0..0; tree.slots], ..Inferred::default() },
            pending: Pending::default(),
            givens: Vec::new(),
            locals: vec![None; tree.locals.len()],
            parameters: vec![None; tree.locals.len()],
            unsigned: FxHashMap::default(),
            groups: Vec::new(),
            open_variables: FxHashSet::default(),
            suspicions: Vec::new(),
            annotations: None,
            local_types: Vec::new(),
            is_goal: false,
        }
    }

    fn top_level(&mut self, group: &[usize]) {
        self.store.tainted = false;
        self.suspicions.clear();
        let functions: Vec<_> = group.iter().map(|position| &self.tree.definitions[*position].function).collect();
        if let Some(signature) = &functions[0].signature {
            return self.check_function(functions[0], signature);
        }
        // Without a rule or a signature that was lost, another type may be inferred than was meant.
        self.store.tainted =
            functions.iter().any(|function| self.unit.losses.defines(Namespace::Values, function.name.name));
        let members: Vec<_> = functions.iter().map(|function| Member { function, local: None }).collect();
        for (function, generalised) in functions.iter().zip(self.infer_group(&members)) {
            let scheme = self.export_scheme(&generalised, function.name.span);
            self.unsigned.insert(function.name.name, Typing::Inferred(Rc::new(scheme.clone())));
            self.found.schemes.insert(function.name.name, scheme);
        }
    }

    fn export_scheme(&mut self, generalised: &Generalised, span: Span) -> Scheme {
        if self.store.tainted {
            return Scheme::error();
        }
        let mut exporter = Exporter::complete();
        let scheme = self.scheme_of(generalised, &mut exporter);
        if exporter.is_exhausted() {
            self.report_too_large(span);
            return Scheme::error();
        }
        scheme
    }

    fn scheme_of(&mut self, generalised: &Generalised, exporter: &mut Exporter) -> Scheme {
        let body = exporter.export(&mut self.store, generalised.body);
        let export = |claim: &Claim| Predicate {
            class: claim.class,
            arguments: exporter.export_all(&mut self.store, &claim.arguments),
        };
        let context = generalised.context.iter().map(export).collect();
        Scheme { variables: exporter.names(), context, body }
    }

    fn report_too_large(&mut self, function: Span) {
        let error = Diagnostic::error(function, "the type of this function is too large");
        self.report(error.note(format!("written out, it has more than {SIZE_LIMIT} parts")));
    }

    fn instances(&mut self, declared: &Declared) {
        let environment = &self.unit.environment;
        for (id, span) in &declared.instances {
            let instance = environment.instance(*id);
            let superclasses = environment.superclasses(instance.head.class).iter();
            let wanted: Vec<_> =
                superclasses.map(|superclass| superclass.substitute(&instance.head.arguments)).collect();
            let entailment = self.entail(instance, &wanted, *span);
            self.found.superclasses.push(entailment);
        }
        for derived in &declared.derived {
            let instance = environment.instance(derived.instance);
            let constructors = environment.data(derived.data).into_iter().flat_map(|data| &data.constructors);
            let field = |field: &Type| Predicate { class: instance.head.class, arguments: vec![field.clone()] };
            let fields = constructors.flat_map(|constructor| &constructor.fields).filter(|field| !field.has_error());
            let entailment = self.entail(instance, &fields.map(field).collect::<Vec<_>>(), derived.span);
            self.found.fields.push(entailment);
        }
    }

    fn entail(&mut self, instance: &Instance, wanted: &[Predicate], span: Span) -> Entailment {
        self.store.tainted = false;
        let mut proofs = 0..0;
        let owner = Owner::Instance(span);
        let context = self.assuming(&instance.variables, &instance.context, &owner, |this, variables| {
            let claims = this.claims(wanted, variables);
            proofs = this.want(claims, Origin { span, cause: Cause::Superclass });
        });
        Entailment { context, proofs }
    }

    fn finish(mut self) -> Inferred {
        for (span, generalised) in std::mem::take(&mut self.local_types) {
            let scheme = self.scheme_of(&generalised, &mut Exporter::complete());
            self.found.local_schemes.insert(span.start, scheme);
        }
        for (span, of) in self.annotations.take().unwrap_or_default() {
            let mut exporter = Exporter::brief();
            let body = exporter.export(&mut self.store, of);
            let scheme = Scheme { variables: exporter.names(), context: Vec::new(), body };
            self.found.annotations.push(Annotation { span, scheme });
        }
        self.found
    }

    fn report(&mut self, diagnostic: Diagnostic) {
        self.store.tainted = true;
        if let Some(diagnostic) = self.with_suspicion(diagnostic) {
            self.unit.report(diagnostic);
        }
    }

    fn annotate(&mut self, span: Span, of: Ty) {
        if let Some(annotations) = &mut self.annotations {
            annotations.push((span, of));
        }
    }

    fn named(&mut self, name: Name) -> Ty {
        self.store.constructor(name, &[])
    }

    /// The type of something about which an error has been reported.
    fn erroneous(&mut self) -> Ty {
        self.store.tainted = true;
        self.store.fresh()
    }

    fn claims(&mut self, predicates: &[Predicate], variables: &[Ty]) -> Vec<Claim> {
        let claim = |predicate: &Predicate| Claim {
            class: predicate.class,
            arguments: self.store.import_all(&predicate.arguments, variables),
        };
        predicates.iter().map(claim).collect()
    }

    fn new_proofs(&mut self, count: usize, evidence: Evidence) -> Range<Proof> {
        let start = self.found.evidence.len();
        self.found.evidence.resize(start + count, evidence);
        start..start + count
    }

    fn want(&mut self, claims: Vec<Claim>, origin: Origin) -> Range<Proof> {
        let proofs = self.new_proofs(claims.len(), Evidence::None);
        let wanted = |(claim, proof)| Wanted { claim, proof, origin, root: None, member: 0 };
        self.pending.wanted.extend(claims.into_iter().zip(proofs.clone()).map(wanted));
        proofs
    }

    fn want_class(&mut self, class: Name, argument: Ty, span: Span, cause: Cause) -> Range<Proof> {
        self.want(vec![Claim { class, arguments: vec![argument] }], Origin { span, cause })
    }

    /// A fresh instance of a scheme, and the dictionaries that it needs.
    fn instantiate(&mut self, scheme: &Scheme, origin: Origin) -> (Ty, Range<Proof>) {
        let variables: Vec<_> = scheme.variables.iter().map(|_| self.store.fresh()).collect();
        let claims = self.claims(&scheme.context, &variables);
        (self.store.import(&scheme.body, &variables), self.want(claims, origin))
    }
}
