//! Ground patterns and values as the terms of a table. Equal terms are stored once.

use std::collections::BTreeMap;
use std::sync::Arc;

use num_bigint::{BigInt, Sign};
use num_traits::Float;
use rustc_hash::FxHashMap;
use tadka_common::{Name, known};
use tadka_ir::{Expr, Literal};

use crate::matching::{Pattern, Siblings, always_holds};

const HEADER_WORDS: usize = 9;
const INTEGERS_AT: usize = 5;
const FLOATS_AT: usize = 7;
const SMALL_LIMIT: i64 = 1 << 30;
const WIDE_KEYS: u32 = 1 << 31;
const LEAST_EXPONENT: i32 = -1074;

#[derive(PartialEq)]
pub(super) enum Sort {
    Int,
    Char,
    Float,
    /// The constructors that occur, with their arities. A constructor's key is its position.
    Data(Vec<(Name, usize)>),
}

/// `-0.0` is left out, as it is the same pattern as `0.0`.
fn is_stored(literal: &Literal) -> bool {
    !matches!(literal, Literal::Float(value) if !value.is_finite() || *value == 0.0 && value.is_sign_negative())
}

/// The number of tests in a pattern, if it is ground.
pub(super) fn ground_size(pattern: &Pattern) -> Option<usize> {
    match pattern {
        Pattern::Literal(Literal::Text(text)) => Some(2 * text.len() + 1),
        Pattern::Literal(literal) => is_stored(literal).then_some(1),
        Pattern::Constructor(_, fields) => Some(1 + fields.iter().map(ground_size).sum::<Option<usize>>()?),
        Pattern::Newtype(_, field) => ground_size(field),
        Pattern::Wildcard | Pattern::Variable(_) | Pattern::As(..) | Pattern::Lazy(_) => None,
    }
}

pub(super) fn constant(value: &Expr) -> Option<Name> {
    match value {
        Expr::Construct(name, fields) if fields.is_empty() => Some(*name),
        _ => always_holds(value).then(known::true_),
    }
}

pub(super) fn is_data(value: &Expr) -> bool {
    match value {
        Expr::Literal(literal) => is_stored(literal),
        Expr::Construct(_, fields) => fields.iter().all(is_data),
        _ => always_holds(value),
    }
}

pub(super) struct Terms<'a> {
    siblings: Siblings<'a>,
    words: Vec<u32>,
    /// By the words of a term.
    positions: FxHashMap<Box<[u32]>, u32>,
    texts: FxHashMap<Arc<[u32]>, u32>,
    sorts: Vec<Sort>,
    /// Each constructor of the types that were met: its sort, and its key once it has occurred.
    constructors: FxHashMap<Name, (u32, Option<u32>)>,
    integers: BTreeMap<BigInt, u32>,
    /// By their bits.
    floats: FxHashMap<u64, u32>,
}

impl<'a> Terms<'a> {
    pub fn new(siblings: Siblings<'a>) -> Self {
        Terms {
            siblings,
            words: vec![0; HEADER_WORDS],
            positions: FxHashMap::default(),
            texts: FxHashMap::default(),
            sorts: Vec::new(),
            constructors: FxHashMap::default(),
            integers: BTreeMap::new(),
            floats: FxHashMap::default(),
        }
    }

    /// The pattern is ground. A newtype's constructor leaves nothing at run time.
    pub fn pattern(&mut self, pattern: &Pattern) -> u32 {
        match pattern {
            Pattern::Literal(literal) => self.literal(literal),
            Pattern::Newtype(_, field) => self.pattern(field),
            Pattern::Constructor(name, fields) => {
                let fields: Vec<_> = fields.iter().map(|field| self.pattern(field)).collect();
                self.construction(*name, &fields)
            }
            _ => unreachable!("a pattern of a table is ground"),
        }
    }

    /// The value is data.
    pub fn value(&mut self, value: &Expr) -> u32 {
        match value {
            Expr::Literal(literal) => self.literal(literal),
            Expr::Construct(name, fields) => {
                let fields: Vec<_> = fields.iter().map(|field| self.value(field)).collect();
                self.construction(*name, &fields)
            }
            _ => self.construction(known::true_(), &[]),
        }
    }

    fn literal(&mut self, literal: &Literal) -> u32 {
        let (sort, key) = match literal {
            Literal::Text(text) => return self.text(text),
            Literal::Char(code) => (Sort::Char, *code),
            Literal::Int(value) if (-SMALL_LIMIT..SMALL_LIMIT).contains(value) => {
                (Sort::Int, (value + SMALL_LIMIT) as u32)
            }
            Literal::Int(value) => (Sort::Int, self.wide(BigInt::from(*value))),
            Literal::Big(value) => (Sort::Int, self.wide((**value).clone())),
            Literal::Float(value) => (Sort::Float, self.float(*value)),
        };
        let number = self.sorts.iter().position(|known| *known == sort).unwrap_or_else(|| {
            self.sorts.push(sort);
            self.sorts.len() - 1
        });
        self.intern(&[number as u32, key])
    }

    fn text(&mut self, text: &Arc<[u32]>) -> u32 {
        if let Some(position) = self.texts.get(text) {
            return *position;
        }
        let (mut position, (sort, cons)) = (self.construction(known::nil(), &[]), self.constructor(known::cons(), 2));
        for code in text.iter().rev() {
            let head = self.literal(&Literal::Char(*code));
            position = self.intern(&[sort, cons, head, position]);
        }
        self.texts.insert(text.clone(), position);
        position
    }

    fn construction(&mut self, name: Name, fields: &[u32]) -> u32 {
        let (sort, key) = self.constructor(name, fields.len());
        self.intern(&[&[sort, key], fields].concat())
    }

    /// Its sort and its key.
    fn constructor(&mut self, name: Name, arity: usize) -> (u32, u32) {
        if !self.constructors.contains_key(&name) {
            let family = (self.siblings)(name).into_iter().map(|(member, _)| member).chain([name]);
            self.constructors.extend(family.map(|member| (member, (self.sorts.len() as u32, None))));
            self.sorts.push(Sort::Data(Vec::new()));
        }
        let (sort, key) = self.constructors.entry(name).or_default();
        if let (None, Sort::Data(occurring)) = (*key, &mut self.sorts[*sort as usize]) {
            *key = Some(occurring.len() as u32);
            occurring.push((name, arity));
        }
        (*sort, key.unwrap_or_default())
    }

    fn intern(&mut self, term: &[u32]) -> u32 {
        if let Some(position) = self.positions.get(term) {
            return *position;
        }
        self.words.push(term.len() as u32 - 2);
        let position = self.words.len() as u32;
        self.words.extend(term);
        self.positions.insert(term.into(), position);
        position
    }

    fn wide(&mut self, value: BigInt) -> u32 {
        let words = &mut self.words;
        WIDE_KEYS + *self.integers.entry(value).or_insert_with_key(|value| write_integer(words, value))
    }

    fn float(&mut self, value: f64) -> u32 {
        let words = &mut self.words;
        *self.floats.entry(value.to_bits()).or_insert_with(|| {
            let (mantissa, exponent, sign) = value.integer_decode();
            // The least numbers come with one more bit than they have.
            let excess = (LEAST_EXPONENT - i32::from(exponent)).max(0);
            words.push((i32::from(exponent) + excess - LEAST_EXPONENT) as u32);
            write_integer(words, &(BigInt::from(mantissa >> excess) * sign)) - 1
        })
    }

    pub fn finish(mut self) -> (Vec<u32>, Vec<Sort>) {
        let mut floats: Vec<_> = self.floats.into_iter().collect();
        floats.sort_by(|(left, _), (right, _)| f64::from_bits(*left).total_cmp(&f64::from_bits(*right)));
        let floats: Vec<_> = floats.into_iter().map(|(_, position)| position).collect();
        for (at, pool) in [(INTEGERS_AT, self.integers.into_values().collect()), (FLOATS_AT, floats)] {
            (self.words[at], self.words[at + 1]) = (self.words.len() as u32, pool.len() as u32);
            self.words.extend(pool);
        }
        (self.words, self.sorts)
    }
}

/// Gives its position.
fn write_integer(words: &mut Vec<u32>, value: &BigInt) -> u32 {
    let (position, (sign, digits)) = (words.len() as u32, value.to_u32_digits());
    words.extend([u32::from(sign == Sign::Minus), digits.len() as u32]);
    words.extend(digits);
    position
}

/// Appends the positions of a term and of all its parts, in the order in which a rule tests them.
pub(super) fn flatten(words: &[u32], mut term: u32, into: &mut Vec<u32>) {
    loop {
        into.push(term);
        let fields = &words[term as usize + 2..][..words[term as usize - 1] as usize];
        let Some((last, others)) = fields.split_last() else { return };
        others.iter().for_each(|field| flatten(words, *field, into));
        term = *last;
    }
}
