//! Labelled fields. A construction and a pattern become positional; an update stays, with its type found.

use rustc_hash::FxHashMap;
use tadka_common::Name;
use tadka_syntax::ast::{self, ExpressionKind, Field, QualifiedIdent};
use tadka_syntax::{Diagnostic, Span, Warning};

use super::Resolver;
use crate::declare::imports::with_members;
use crate::interface::{Namespace, ValueKind};
use crate::print::enumerate;
use crate::scope::Lookup;
use crate::suggest::Sought;
use crate::tree::*;

impl Resolver<'_> {
    pub(super) fn record(
        &mut self,
        record: &ast::Expression,
        fields: &[Field<ast::Expression>],
        span: Span,
    ) -> ExprKind {
        let head = self.expression(record);
        let values: Vec<_> = fields.iter().map(|field| self.expression(&field.value)).collect();
        self.report_repeated(fields);
        match (&head.kind, &record.kind) {
            (ExprKind::Error, _) => ExprKind::Error,
            (ExprKind::Global(name, _), ExpressionKind::Name(_)) if self.unit.environment.is_constructor(*name) => {
                self.construction(*name, head, fields, values, span)
            }
            _ => self.update(head, fields, values, span).unwrap_or(ExprKind::Error),
        }
    }

    fn construction(
        &mut self,
        name: Name,
        head: Expr,
        fields: &[Field<ast::Expression>],
        values: Vec<Expr>,
        span: Span,
    ) -> ExprKind {
        let Ok(placed) = self.place(name, fields, values) else { return ExprKind::Error };
        let labels = self.unit.environment.constructor(name).map_or(&[][..], |(_, constructor)| &constructor.labels);
        let omitted: Vec<_> =
            labels.iter().zip(&placed).filter(|(_, value)| value.is_none()).map(|(label, _)| label).collect();
        if !omitted.is_empty() {
            let warning =
                Diagnostic::warning(head.span, format!("no value is given for {}", enumerate(omitted, "and")));
            self.unit.warn(Warning::MissingFields, || warning.note("a field that is left out is a free variable"));
        }
        let fill = |(index, value): (usize, Option<Expr>)| {
            value.unwrap_or(Expr { kind: ExprKind::Anonymous(labels.get(index).copied()), span })
        };
        ExprKind::Apply(Box::new(head), placed.into_iter().enumerate().map(fill).collect(), Notation::Record)
    }

    fn update(
        &self,
        record: Expr,
        fields: &[Field<ast::Expression>],
        values: Vec<Expr>,
        span: Span,
    ) -> Option<ExprKind> {
        let unit = self.unit;
        if fields.is_empty() {
            unit.report(Diagnostic::error(span, "an update must give at least one field"));
        }
        let labels: Vec<_> = fields.iter().map(|field| self.label(field.label)).collect();
        let labels: Vec<_> = labels.into_iter().collect::<Option<_>>()?;
        let data = labels.first()?.1;
        if let Some(position) = labels.iter().position(|(_, other)| *other != data) {
            let (first, stray) = (fields[0].label, fields[position].label);
            let error = Diagnostic::error(stray.span, format!("`{first}` and `{stray}` are fields of different types"))
                .label(format!("this belongs to `{}`", labels[position].1.local));
            unit.report(error.secondary(first.span, format!("this belongs to `{}`", data.local)));
            return None;
        }
        let constructors = &unit.environment.data(data)?.constructors;
        if !constructors.iter().any(|each| labels.iter().all(|(label, _)| each.labels.contains(&label.local))) {
            let all = enumerate(fields.iter().map(|field| field.label), "and");
            unit.report(Diagnostic::error(span, format!("no constructor of `{}` has all of {all}", data.local)));
            return None;
        }
        let fields = labels.into_iter().map(|(label, _)| label).zip(values).collect();
        Some(ExprKind::Update(Box::new(Update { record, data, fields })))
    }

    pub(super) fn record_pattern(
        &mut self,
        name: QualifiedIdent,
        fields: &[Field<ast::Pattern>],
        span: Span,
    ) -> PatternKind {
        let values: Vec<_> = fields.iter().map(|field| self.pattern(&field.value)).collect();
        self.report_repeated(fields);
        let Some(entity) = self.unit.find(Sought::Constructor, name) else { return PatternKind::Error(values) };
        if !self.unit.environment.is_constructor(entity) {
            self.unit.report(Diagnostic::error(name.span, format!("`{name}` is not a constructor")));
            return PatternKind::Error(values);
        }
        let fill = |value: Option<Pattern>| value.unwrap_or(Pattern { kind: PatternKind::Wildcard, span });
        match self.place(entity, fields, values) {
            Ok(placed) => PatternKind::Constructor(entity, placed.into_iter().map(fill).collect()),
            Err(values) => PatternKind::Error(values),
        }
    }

    /// Puts each value at the position of its label. If a label is wrong, the values come back.
    fn place<W, T>(&self, name: Name, fields: &[Field<W>], values: Vec<T>) -> Result<Vec<Option<T>>, Vec<T>> {
        let unit = self.unit;
        let Some((_, constructor)) = unit.environment.constructor(name) else { return Err(values) };
        let position = |Field { label, .. }: &Field<W>| {
            let Some(position) = constructor.labels.iter().position(|each| *each == label.name) else {
                let error = Diagnostic::error(label.span, format!("`{}` has no field `{label}`", name.local));
                unit.report(with_members(error, label.name, &constructor.labels));
                return None;
            };
            // The constructor says which label is meant, even where another entity has taken its name.
            let entity = Name { module: name.module, local: label.name };
            let entries = unit.scope.entries(Namespace::Values, label.name);
            if entries
                .iter()
                .any(|entry| entry.entity == entity && label.qualifier.is_none_or(|each| each == entry.qualifier))
            {
                return Some(position);
            }
            unit.report(unit.unknown(Sought::Field, *label, &[]));
            None
        };
        let positions: Vec<_> = fields.iter().map(position).collect();
        if positions.contains(&None) {
            return Err(values);
        }
        let mut placed: Vec<_> = constructor.fields.iter().map(|_| None).collect();
        positions.into_iter().flatten().zip(values).for_each(|(position, value)| placed[position] = Some(value));
        Ok(placed)
    }

    /// The label of an update, with its type.
    fn label(&self, label: QualifiedIdent) -> Option<(Name, Name)> {
        let unit = self.unit;
        let as_field = |entity| match unit.environment.value(entity)?.kind {
            ValueKind::Field(data) => Some((entity, data)),
            _ => None,
        };
        let entity = match unit.lookup(Namespace::Values, label) {
            Lookup::Found(entity) => entity,
            _ => unit.find(Sought::Field, label)?,
        };
        let entries = unit.scope.entries(Namespace::Values, label.name).iter();
        let mut shadowed = entries.filter(|entry| entry.answers_to(label.qualifier)).map(|entry| entry.entity);
        let found = as_field(entity).or_else(|| shadowed.find_map(as_field));
        if found.is_none() {
            unit.report(Diagnostic::error(label.span, format!("`{label}` is not a field")));
        }
        found
    }

    fn report_repeated<W>(&self, fields: &[Field<W>]) {
        let mut seen = FxHashMap::default();
        for Field { label, .. } in fields {
            if let Some(first) = seen.insert(label.name, label.span) {
                let error = Diagnostic::error(label.span, format!("the field `{label}` is given twice"));
                self.unit.report(error.secondary(first, "first given here"));
            }
        }
    }
}
