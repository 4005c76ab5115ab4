//! Expressions in lazy positions: constants, and objects on the heap.

use tadka_ir::{Expr, Literal, Var};
use tadka_runtime::layout::{Header, Kind, TAG_CELL, TAG_OTHER, Value, WORD};

use super::builder::{Builder, field, register};
use crate::blocks::{Address, Op, Operand, Temp, Width};

/// A field that may not exist yet.
#[derive(Clone, Copy)]
pub(super) enum Part {
    Ready(Operand),
    /// A later variable of the `let` that is being allocated.
    Forward(Var),
}

impl<'program> Builder<'_, 'program> {
    /// Nothing here calls, so the collector never sees the fields that wait for a later variable.
    pub fn bind_lazily(&mut self, bindings: &'program [(Var, Expr)]) {
        for (var, value) in bindings {
            let operand = match value {
                Expr::Var(later) if !self.env.contains_key(later) => self.thunk(value).into(),
                _ => self.atom(value),
            };
            self.env.insert(*var, operand);
        }
        for (address, var) in std::mem::take(&mut self.forward) {
            let value = self.boxed(self.env[&var]);
            self.store(address, value, Width::Word);
        }
    }

    pub fn bind_fresh(&mut self, vars: &[Var]) {
        let variables = self.fresh_variables(vars.len());
        self.env.extend(vars.iter().copied().zip(variables.into_iter().map(Operand::Temp)));
    }

    pub fn fresh_variables(&mut self, count: usize) -> Vec<Temp> {
        let header = Operand::Word(Header::variable(self.features.encapsulates).0 as i64);
        let dep = self.load(register!(dep), Width::Half);
        let mut parts = vec![Part::Ready(self.birthplace(dep).into())];
        if self.features.encapsulates {
            parts.push(Part::Ready(self.load(register!(owner), Width::Word).into()));
        }
        (0..count).map(|_| self.object(header, TAG_CELL, &parts)).collect()
    }

    /// An expression as a value that is evaluated later, if at all. It may be an unboxed float.
    pub fn atom(&mut self, expr: &'program Expr) -> Operand {
        match expr {
            Expr::Var(var) => self.env[var],
            Expr::Literal(literal) => self.literal(literal).into(),
            Expr::Construct(name, fields) => {
                let (number, constructor) = self.unit.constructor(*name);
                let (header, tag) = (constructor.header, constructor.tag);
                if fields.is_empty() { Value::nullary(number).into() } else { self.structure(header, tag, fields) }
            }
            Expr::Partial(name, arguments) => {
                let entry = self.unit.closure(self.unit.numbers[name], arguments.len());
                self.structure(Header::new(Kind::Function, entry, arguments.len() + 1), TAG_OTHER, arguments)
            }
            Expr::Call(name, ..) if self.is_constant(expr) => {
                let position = self.unit.constant(self.unit.numbers[name]);
                let constants = self.load(register!(constants), Width::Word);
                self.load_field(constants, TAG_OTHER, position).into()
            }
            _ => self.at_once(expr).unwrap_or_else(|| self.thunk(expr).into()),
        }
    }

    pub fn boxed_atom(&mut self, expr: &'program Expr) -> Operand {
        let atom = self.atom(expr);
        self.boxed(atom)
    }

    pub fn part(&mut self, expr: &'program Expr) -> Part {
        match expr {
            Expr::Var(var) => self.variable_part(*var),
            _ => Part::Ready(self.boxed_atom(expr)),
        }
    }

    pub fn variable_part(&mut self, var: Var) -> Part {
        self.env.get(&var).copied().map_or(Part::Forward(var), |operand| Part::Ready(self.boxed(operand)))
    }

    pub fn literal(&mut self, literal: &Literal) -> Value {
        let statics = &mut self.unit.tables.statics;
        match literal {
            Literal::Int(number) => Value::small(*number).unwrap_or_else(|| statics.integer(&(*number).into())),
            Literal::Big(number) => *self
                .unit
                .big_numbers
                .entry(std::sync::Arc::as_ptr(number).addr())
                .or_insert_with(|| statics.integer(number)),
            Literal::Float(number) => statics.float(*number),
            Literal::Char(code) => Value::character(*code),
            Literal::Text(characters) => statics.text(characters),
        }
    }

    /// An evaluated object, which is static if its fields are.
    fn structure(&mut self, header: Header, tag: u64, fields: &'program [Expr]) -> Operand {
        // From the right, so that a long list keeps one element in hand and not all.
        let mut parts: Vec<Part> = fields.iter().rev().map(|field| self.part(field)).collect();
        parts.reverse();
        let constant = |part: &Part| if let Part::Ready(Operand::Word(word)) = part { Some(*word) } else { None };
        if let Some(words) = parts.iter().map(constant).collect::<Option<Vec<i64>>>() {
            return self.unit.tables.statics.of_words(header, tag, &words).into();
        }
        let object = self.object(Operand::Word(header.0 as i64), tag, &parts);
        self.learn_evaluated(object).into()
    }

    pub fn record(&mut self, index: u32, fields: &[Operand]) -> Temp {
        let parts: Vec<Part> = fields.iter().map(|&field| Part::Ready(self.boxed(field))).collect();
        self.record_of(index, &parts)
    }

    pub fn record_of(&mut self, index: u32, parts: &[Part]) -> Temp {
        let header = Header::new(Kind::Record, index, parts.len() + 1);
        let record = self.object(Operand::Word(header.0 as i64), TAG_OTHER, parts);
        self.learn_evaluated(record)
    }

    pub fn object(&mut self, header: Operand, tag: u64, parts: &[Part]) -> Temp {
        let (start, object) = (self.reserve(parts.len() + 1), self.temp());
        let at = |bytes: usize| Address { offset: start.offset + bytes as i32, ..start };
        self.store(start, header, Width::Word);
        for (position, part) in parts.iter().enumerate() {
            match *part {
                Part::Ready(value) => self.store(at((position + 1) * WORD), value, Width::Word),
                Part::Forward(var) => self.forward.push((field(object, tag, position), var)),
            }
        }
        self.emit(Op::AddressOf { to: object, address: at(tag as usize) });
        object
    }
}
