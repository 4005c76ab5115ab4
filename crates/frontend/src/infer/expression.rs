//! Expressions, checked against the type that their place expects.

use tadka_common::{Name, known};
use tadka_syntax::{Diagnostic, Span};

use super::binding::Owner;
use super::mismatch::Reason;
use super::store::{Node, Ty};
use super::{Cause, Evidence, Inferrer, Origin, Typing};
use crate::builtin;
use crate::tree::{Expr, ExprKind, Notation, Number, Rule, Slot, Statement, Update};
use crate::types::{Scheme, Type};

impl<'a> Inferrer<'a> {
    pub(super) fn check(&mut self, expr: &'a Expr, expected: Ty, reason: Reason<'a>) {
        self.annotate(expr.span, expected);
        match &expr.kind {
            ExprKind::Number(number, slot) => self.number(number, *slot, expected, expr.span, Cause::Number),
            ExprKind::Anonymous(label) => {
                _ = self.want_class(builtin::data(), expected, expr.span, Cause::Anonymous(*label))
            }
            ExprKind::Apply(function, arguments, notation) => {
                self.application(expr, function, arguments, *notation, expected, reason)
            }
            ExprKind::Tuple(components) => {
                let types: Vec<_> = components.iter().map(|_| self.store.fresh()).collect();
                let tuple = self.store.constructor(known::tuple(types.len()), &types);
                self.outside_in(expr, tuple, expected, reason, |this| {
                    components.iter().zip(types).for_each(|(each, of)| this.check(each, of, Reason::Component));
                });
            }
            ExprKind::List(elements) => {
                let element = self.store.fresh();
                let list = self.store.list(element);
                self.outside_in(expr, list, expected, reason, |this| {
                    let first = elements.first().filter(|_| this.store.is_unknown(element)).map(|first| first.span);
                    for (position, each) in elements.iter().enumerate() {
                        this.check(each, element, Reason::Element(first.filter(|_| position > 0)));
                    }
                });
            }
            ExprKind::Comprehension(result, statements) => {
                let (element, list) = (self.store.fresh(), self.named(known::nil()));
                let whole = self.store.apply(list, element);
                self.outside_in(expr, whole, expected, reason, |this| {
                    statements.iter().for_each(|statement| this.qualifier(statement, list));
                    this.check(result, element, Reason::None);
                });
            }
            ExprKind::Lambda(rule) => self.lambda(expr, rule, expected, reason),
            ExprKind::Let(right) => self.right(right, expected, reason),
            ExprKind::If(parts) => {
                let [condition, then, otherwise] = &**parts;
                self.check_condition(condition, "the condition of an `if`");
                let later = self.reason_for_branches(expected, reason, "branch", then.span);
                self.check(then, expected, reason);
                self.check(otherwise, expected, later);
            }
            ExprKind::Case(_, subject, alternatives) => {
                let matched = self.infer(subject);
                let first = alternatives.first().map_or(expr.span, |first| first.right.value_span());
                let later = self.reason_for_branches(expected, reason, "alternative", first);
                for (position, rule) in alternatives.iter().enumerate() {
                    self.rule(
                        rule,
                        &[matched],
                        Some(subject.span),
                        expected,
                        if position == 0 { reason } else { later },
                    );
                }
            }
            ExprKind::Do(statements, last, slot) => self.do_block(expr, statements, last, *slot, expected, reason),
            _ => {
                let found = self.synthesise(expr);
                self.expect_value(expr, found, expected, reason);
            }
        }
    }

    fn infer(&mut self, expr: &'a Expr) -> Ty {
        if let ExprKind::Local(..) | ExprKind::Global(..) = expr.kind {
            let found = self.synthesise(expr);
            self.annotate(expr.span, found);
            return found;
        }
        let found = self.store.fresh();
        self.check(expr, found, Reason::None);
        found
    }

    /// The type of an expression that learns nothing from its place.
    fn synthesise(&mut self, expr: &'a Expr) -> Ty {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Local(local, slot) => {
                let Some(typing) = self.locals[local.0].clone() else { return self.erroneous() };
                self.found.local_calls.extend(self.parameters[local.0].map(|parameters| (parameters, *slot)));
                self.use_typing(&typing, *slot, Origin { span, cause: Cause::Use(self.tree.locals[local.0].name.name) })
            }
            ExprKind::Global(name, slot) => self.global(*name, *slot, span),
            ExprKind::Char(_) => self.named(builtin::char()),
            ExprKind::Text(_) => self.string(),
            ExprKind::RightSection(operator, operand) => {
                let whole = self.infer(operator);
                let (parameters, result) = self.parameters_of(whole, 2);
                let [left, right] = parameters[..] else {
                    self.report_not_binary(operator, whole);
                    self.infer(operand);
                    return self.erroneous();
                };
                self.check(
                    operand,
                    right,
                    Reason::Argument { function: operator, whole, index: 1, notation: Notation::Infix },
                );
                self.store.function(left, result)
            }
            ExprKind::Typed(inner, scheme, written) => self.typed(inner, scheme, *written),
            ExprKind::Update(update) => self.update(update),
            _ => self.erroneous(),
        }
    }

    fn global(&mut self, name: Name, slot: Slot, span: Span) -> Ty {
        let inferred = (name.module == self.unit.name).then(|| self.unsigned.get(&name.local).cloned()).flatten();
        let Some(typing) = inferred.or_else(|| Some(Typing::Signed(&self.unit.environment.value(name)?.scheme))) else {
            self.report(Diagnostic::error(span, format!("this needs `{name}`, which does not exist")));
            return self.erroneous();
        };
        self.use_typing(&typing, slot, Origin { span, cause: Cause::Use(name.local) })
    }

    pub(super) fn string(&mut self) -> Ty {
        let char = self.named(builtin::char());
        self.store.list(char)
    }

    fn number(&mut self, number: &Number, slot: Slot, expected: Ty, span: Span, cause: Cause) {
        let class = if matches!(number, Number::Int(_)) { builtin::num() } else { builtin::fractional() };
        self.found.slots[slot.0] = self.want_class(class, expected, span, cause);
    }

    /// Passes the expected type on to the parts of a list, tuple or lambda. If the shape is wrong, the parts come
    /// first, so that the message can show what was found.
    fn outside_in(
        &mut self,
        expr: &'a Expr,
        shape: Ty,
        expected: Ty,
        reason: Reason<'a>,
        parts: impl FnOnce(&mut Self),
    ) {
        let fits = self.store.unify(shape, expected).is_ok();
        parts(self);
        if !fits {
            self.expect_value(expr, shape, expected, reason);
        }
    }

    /// The parameter and result of a type, which becomes a function if it still can.
    fn split_function(&mut self, of: Ty) -> Option<(Ty, Ty)> {
        match self.store.node(of) {
            Node::Function(parameter, result) => Some((parameter, result)),
            Node::Unknown { .. } | Node::Apply(..) => {
                let (parameter, result) = (self.store.fresh(), self.store.fresh());
                let function = self.store.function(parameter, result);
                self.store.unify(of, function).ok().map(|()| (parameter, result))
            }
            _ => None,
        }
    }

    /// As many parameters as there are, up to `count`, and what is left.
    pub(super) fn parameters_of(&mut self, mut rest: Ty, count: usize) -> (Vec<Ty>, Ty) {
        let mut parameters = Vec::new();
        while parameters.len() < count
            && let Some((parameter, result)) = self.split_function(rest)
        {
            parameters.push(parameter);
            rest = result;
        }
        (parameters, rest)
    }

    fn application(
        &mut self,
        expr: &'a Expr,
        function: &'a Expr,
        arguments: &'a [Expr],
        notation: Notation,
        expected: Ty,
        reason: Reason<'a>,
    ) {
        let whole = match &function.kind {
            ExprKind::Number(number, slot) => {
                let whole = self.store.fresh();
                let among_commas = matches!(reason, Reason::Element(_) | Reason::Component);
                self.number(number, *slot, whole, expr.span, Cause::AppliedNumber { among_commas });
                whole
            }
            _ => self.infer(function),
        };
        self.inspect_application(expr, whole);
        // A result that is a variable can turn out to be a function only once the earlier arguments are known.
        let (mut rest, mut checked) = (whole, 0);
        while checked < arguments.len() {
            let mut parameters = Vec::new();
            while checked + parameters.len() < arguments.len()
                && (parameters.is_empty() || !self.store.is_unknown(rest))
            {
                let Some((parameter, result)) = self.split_function(rest) else {
                    let types: Vec<_> = arguments[checked..].iter().map(|argument| self.infer(argument)).collect();
                    let taken = checked + parameters.len();
                    let last_taken = parameters.len().checked_sub(1).map(|last| types[last]);
                    return self.report_excess_arguments(function, arguments, whole, taken, last_taken, reason);
                };
                parameters.push(parameter);
                rest = result;
            }
            // What a constructor builds says what its fields are.
            let is_last = checked + parameters.len() == arguments.len();
            if is_last
                && matches!(function.kind, ExprKind::Global(name, _) if self.unit.environment.is_constructor(name))
            {
                let _ = self.store.unify(rest, expected);
            }
            let errors = self.unit.error_count();
            for parameter in parameters {
                self.check(
                    &arguments[checked],
                    parameter,
                    Reason::Argument { function, whole, index: checked, notation },
                );
                checked += 1;
            }
            // An argument that is left out shifts the others, and one message about that is enough.
            if errors < self.unit.error_count() && is_last && self.store.as_function(rest).is_some() {
                let _ = self.store.unify(rest, expected);
                return;
            }
        }
        self.expect_value(expr, rest, expected, reason);
    }

    fn lambda(&mut self, expr: &'a Expr, rule: &'a Rule, expected: Ty, reason: Reason<'a>) {
        let parameters: Vec<_> = rule.patterns.iter().map(|_| self.store.fresh()).collect();
        let result = self.store.fresh();
        let shape = parameters.iter().rev().fold(result, |rest, parameter| self.store.function(*parameter, rest));
        self.outside_in(expr, shape, expected, reason, |this| this.rule(rule, &parameters, None, result, Reason::None));
    }

    /// Checks the expression against its annotation, and then takes a fresh instance of that.
    fn typed(&mut self, inner: &'a Expr, scheme: &'a Scheme, written: Span) -> Ty {
        let parameters =
            self.assuming(&scheme.variables, &scheme.context, &Owner::Annotation(written), |this, variables| {
                let expected = this.store.import(&scheme.body, variables);
                this.check(inner, expected, Reason::Annotation(written));
            });
        let (found, proofs) = self.instantiate(scheme, Origin { span: written, cause: Cause::Annotation });
        parameters.zip(proofs).for_each(|(parameter, proof)| self.found.evidence[parameter] = Evidence::Same(proof));
        found
    }

    fn update(&mut self, update: &'a Update) -> Ty {
        let environment = &self.unit.environment;
        let parameters = environment.type_entity(update.data).map_or(&[][..], |entity| &entity.parameters);
        let variables: Vec<_> = parameters.iter().map(|_| self.store.fresh()).collect();
        let record = self.store.constructor(update.data, &variables);
        self.check(&update.record, record, Reason::Updated);
        for (label, value) in &update.fields {
            let expected = match environment.value(*label).map(|selector| &selector.scheme.body) {
                Some(Type::Function(_, field)) => self.store.import(field, &variables),
                _ => self.erroneous(),
            };
            self.check(value, expected, Reason::Field(label.local));
        }
        record
    }

    pub(super) fn check_condition(&mut self, condition: &'a Expr, what: &'static str) {
        let bool = self.named(builtin::bool());
        self.check(condition, bool, Reason::Condition(what));
    }

    /// Why the later branches must have the expected type: if nothing has decided it yet, the first one will.
    pub(super) fn reason_for_branches(
        &mut self,
        expected: Ty,
        outer: Reason<'a>,
        noun: &'static str,
        first: Span,
    ) -> Reason<'a> {
        if self.store.is_unknown(expected) { Reason::Branch(noun, first) } else { outer }
    }

    fn qualifier(&mut self, statement: &'a Statement, list: Ty) {
        match statement {
            Statement::Bind(pattern, source, _) => {
                let element = self.produce(source, list, Reason::Generator);
                self.pattern(pattern, element, None);
            }
            Statement::Let(block) => self.block(block),
            Statement::Expr(condition) => self.check_condition(condition, "a condition of a list comprehension"),
        }
    }

    /// Checks for a list or an action, and gives the type of what it yields.
    fn produce(&mut self, source: &'a Expr, container: Ty, reason: Reason<'a>) -> Ty {
        let element = self.store.fresh();
        let expected = self.store.apply(container, element);
        self.check(source, expected, reason);
        element
    }

    fn do_block(
        &mut self,
        expr: &'a Expr,
        statements: &'a [Statement],
        last: &'a Expr,
        slot: Slot,
        expected: Ty,
        reason: Reason<'a>,
    ) {
        if statements.iter().all(|statement| matches!(statement, Statement::Let(_))) {
            statements.iter().for_each(|statement| self.qualifier(statement, expected));
            return self.check(last, expected, reason);
        }
        let (monad, result) = (self.store.fresh(), self.store.fresh());
        let action = self.store.apply(monad, result);
        let keyword = Span { end: expr.span.start + 2, ..expr.span };
        let keyword = if self.unit.source.slice(keyword) == "do" { keyword } else { expr.span };
        self.found.slots[slot.0] = self.want_class(builtin::monad(), monad, keyword, Cause::Do);
        self.outside_in(expr, action, expected, reason, |this| {
            for statement in statements {
                match statement {
                    Statement::Bind(pattern, source, failure) => {
                        let yielded = this.produce(source, monad, Reason::Bound);
                        this.pattern(pattern, yielded, None);
                        if let Some(slot) = failure {
                            this.found.slots[slot.0] =
                                this.want_class(builtin::monad_fail(), monad, pattern.span, Cause::FailingPattern);
                        }
                    }
                    Statement::Let(block) => this.block(block),
                    Statement::Expr(step) => _ = this.produce(step, monad, Reason::Statement),
                }
            }
            this.check(last, action, if matches!(reason, Reason::Result(..)) { reason } else { Reason::Statement });
        });
    }
}
