//! Conversions between terms and the Rust values that host functions work with.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::PathBuf;
use std::time::Duration;

use num_bigint::BigInt;
use tadka_common::{Node, Term, known};

use crate::error::{HostError, Outcome};
use crate::writer::{RAW_BYTE, encode};

pub trait Operand<'a>: Sized {
    /// `None` for a term that is out of range or holds a variable.
    fn from_term(term: &'a Term) -> Option<Self>;
}

pub fn next<'a, T: Operand<'a>>(operands: &mut std::slice::Iter<'a, Term>, function: &str) -> Outcome<T> {
    let term = operands.next().ok_or_else(|| HostError::io(format!("{function} lacks an operand")))?;
    T::from_term(term).ok_or_else(|| HostError::io(format!("invalid argument: {term}")))
}

impl<'a> Operand<'a> for &'a Term {
    fn from_term(term: &'a Term) -> Option<Self> {
        Some(term)
    }
}

impl Operand<'_> for () {
    fn from_term(_: &Term) -> Option<Self> {
        Some(())
    }
}

impl Operand<'_> for bool {
    fn from_term(term: &Term) -> Option<Self> {
        Some(term.head()? == known::true_())
    }
}

impl Operand<'_> for i64 {
    fn from_term(term: &Term) -> Option<Self> {
        if let [Node::Int(value)] = term.nodes[..] { Some(value) } else { None }
    }
}

impl Operand<'_> for usize {
    fn from_term(term: &Term) -> Option<Self> {
        i64::from_term(term)?.try_into().ok()
    }
}

impl Operand<'_> for u16 {
    fn from_term(term: &Term) -> Option<Self> {
        i64::from_term(term)?.try_into().ok()
    }
}

impl Operand<'_> for BigInt {
    fn from_term(term: &Term) -> Option<Self> {
        match &term.nodes[..] {
            [Node::Int(value)] => Some((*value).into()),
            [Node::Big(value)] => Some((**value).clone()),
            _ => None,
        }
    }
}

impl Operand<'_> for f64 {
    fn from_term(term: &Term) -> Option<Self> {
        if let [Node::Float(value)] = term.nodes[..] { Some(value) } else { None }
    }
}

impl Operand<'_> for String {
    fn from_term(term: &Term) -> Option<Self> {
        term.text()
    }
}

impl Operand<'_> for Vec<u32> {
    fn from_term(term: &Term) -> Option<Self> {
        term.code_points()
    }
}

impl Operand<'_> for OsString {
    fn from_term(term: &Term) -> Option<Self> {
        let mut bytes = Vec::new();
        for code in term.code_points()? {
            encode(code, &mut bytes).ok()?;
        }
        Some(OsString::from_vec(bytes))
    }
}

impl Operand<'_> for PathBuf {
    fn from_term(term: &Term) -> Option<Self> {
        OsString::from_term(term).map(PathBuf::from)
    }
}

pub struct List<T>(pub Vec<T>);

impl<T: for<'a> Operand<'a>> Operand<'_> for List<T> {
    fn from_term(term: &Term) -> Option<Self> {
        term.elements()?.iter().map(T::from_term).collect::<Option<_>>().map(List)
    }
}

/// A time limit in milliseconds. A negative one means none.
pub struct Patience(pub Option<Duration>);

impl Operand<'_> for Patience {
    fn from_term(term: &Term) -> Option<Self> {
        Some(Patience(i64::from_term(term)?.try_into().ok().map(Duration::from_millis)))
    }
}

/// A name from the operating system as a string that converts back to the same bytes.
pub fn os_text(text: impl AsRef<OsStr>) -> Term {
    let text = text.as_ref();
    if let Some(text) = text.to_str() {
        return text.into();
    }
    let codes = text.as_bytes().utf8_chunks().flat_map(|chunk| {
        chunk.valid().chars().map(u32::from).chain(chunk.invalid().iter().map(|&byte| RAW_BYTE + u32::from(byte)))
    });
    code_point_text(codes)
}

pub fn code_point_text(codes: impl IntoIterator<Item = u32>) -> Term {
    Term::list(codes.into_iter().map(|code| Node::Char(code).into()))
}

pub fn maybe(value: Option<Term>) -> Term {
    Term::constructor(if value.is_some() { known::just() } else { known::nothing() }, value)
}
