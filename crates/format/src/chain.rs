//! Applications and chains of operators, in expressions, patterns and types alike.

use crate::piece::Piece;
use crate::words::Cursor;

/// A piece, and whether the author broke the line before it.
pub(crate) type Argument = (bool, Piece);

/// Arguments fill their lines. A tall one gets lines of its own, unless it is the last and hangs.
pub(crate) fn application(function: Piece, arguments: Vec<Argument>) -> Piece {
    let count = arguments.len();
    let mut follows_tall = function.is_tall;
    arguments.into_iter().enumerate().fold(function, |so_far, (index, (is_broken, argument))| {
        let is_broken = is_broken || follows_tall;
        follows_tall = argument.is_tall;
        let may_hang = index + 1 == count && !so_far.is_tall && argument.hangs;
        so_far + argument.hanging(may_hang).following(is_broken)
    })
}

/// An operator with its right operand.
pub(crate) struct Link<'a> {
    pub name: &'a str,
    pub operator: Piece,
    pub breaks_before: bool,
    pub breaks_after: bool,
    /// The operand is a lambda whose body goes on in the column of the chain, as is usual after `>>=`.
    pub is_sequel: bool,
    pub operand: Piece,
}

impl<'a> Cursor<'a> {
    /// Takes an operator. Its operand is still to be filled in.
    pub fn link(&mut self) -> Link<'a> {
        let (name, breaks_before) = (self.peek().text, self.is_broken());
        let operator = self.take_operator();
        let breaks_after = self.is_broken() && !breaks_before;
        let is_arrow = matches!(name, "->" | "=>");
        Link {
            name,
            operator,
            breaks_before: breaks_before || (is_arrow && breaks_after),
            breaks_after: breaks_after && !is_arrow,
            is_sequel: false,
            operand: Piece::empty(),
        }
    }
}

impl Link<'_> {
    fn applies(&self) -> bool {
        matches!(self.name, "$" | "$!" | "$!!" | "$#" | "$##") && !self.breaks_before
    }

    fn is_flush(&self) -> bool {
        self.is_sequel || (self.breaks_after && !self.applies())
    }

    /// Lines break at the lowest rank first. Fixities are unknown here, so the ranks follow the Prelude's.
    fn rank(&self) -> u8 {
        match self.name {
            _ if self.applies() => 0,
            _ if self.breaks_before || self.is_flush() => 1,
            "->" | "=>" | "?" | "&" | "&>" => 2,
            ">>" | ">>=" | "=<<" => 3,
            "||" => 4,
            "&&" | "<|>" => 5,
            "==" | "/=" | "<" | "<=" | ">" | ">=" | "=:=" | "=:<=" | "===" | "<$>" | "<*>" | "<*" | "*>" => 6,
            "+" | "-" => 8,
            "*" | "/" | "^" | "`" | "." | "!!" => 9,
            _ => 7,
        }
    }
}

pub(crate) fn chain(first: Piece, links: Vec<Link>) -> Piece {
    let Some(lowest) = links.iter().map(Link::rank).min() else { return first };
    let mut leading = Vec::new();
    let mut segments: Vec<(Link, Vec<Link>)> = Vec::new();
    for link in links {
        match segments.last_mut() {
            _ if link.rank() == lowest => segments.push((link, Vec::new())),
            Some((_, tighter)) => tighter.push(link),
            None => leading.push(link),
        }
    }
    let is_flush = segments.iter().any(|(link, _)| link.is_flush());
    let count = segments.len();
    let mut whole = chain(first, leading);
    let mut follows_tall = whole.is_tall;
    for (index, (link, tighter)) in segments.into_iter().enumerate() {
        let operand = chain(link.operand.clone(), tighter);
        let is_tall = operand.is_tall;
        let hangs = index + 1 == count && operand.hangs && !whole.is_tall && !link.breaks_before;
        whole += if link.is_flush() {
            Piece::from(" ") + link.operator + if link.breaks_after { Piece::newline() } else { " ".into() } + operand
        } else if link.applies() || hangs {
            Piece::from(" ") + link.operator + operand.following(link.breaks_after)
        } else {
            let gap = Piece::gap(link.breaks_before || follows_tall || is_tall, " ");
            (gap + link.operator + " " + operand).indented().group()
        };
        follows_tall = is_tall;
    }
    if is_flush { whole.flush() } else { whole }
}
