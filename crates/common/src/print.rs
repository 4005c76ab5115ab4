//! Prints a term from its structure, whatever `Show` instance its type has.
//!
//! What remains to be printed is kept on a stack of our own, so the depth of a term does not matter.

use std::fmt::{self, Write};

use crate::{Name, Node, Term, known, spelling};

/// As an answer: `Just (-3)`, `[1,2]`, `"text"`, `(1:_a)`, `(Lit 1) :+ (Lit 2)`.
impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Printer::new(&self.without_text().nodes, Notation::Answer).print(f)
    }
}

impl Term {
    /// The standard prefix notation of stored terms, in which every application has parentheses: `((:+) 1 (-2))`.
    pub fn prefix_notation(&self) -> String {
        let term = self.without_text();
        fmt::from_fn(|f| Printer::new(&term.nodes, Notation::Prefix).print(f)).to_string()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    Answer,
    Prefix,
}

#[derive(Clone, Copy)]
enum Piece {
    /// The subterm at this index, in a place that delimits it.
    Delimited(usize),
    /// The subterm at this index, as an argument.
    Operand(usize),
    Text(&'static str),
}

struct Printer<'a> {
    nodes: &'a [Node],
    /// For each subterm, the index that follows it.
    ends: Vec<usize>,
    notation: Notation,
    pending: Vec<Piece>,
}

impl<'a> Printer<'a> {
    fn new(nodes: &'a [Node], notation: Notation) -> Self {
        let mut ends = vec![0; nodes.len()];
        for (index, node) in nodes.iter().enumerate().rev() {
            ends[index] = (0..node.arity()).fold(index + 1, |field, _| ends[field]);
        }
        let pending = if nodes.is_empty() { Vec::new() } else { vec![Piece::Delimited(0)] };
        Printer { nodes, ends, notation, pending }
    }

    fn print(mut self, out: &mut impl Write) -> fmt::Result {
        while let Some(piece) = self.pending.pop() {
            match piece {
                Piece::Text(text) => out.write_str(text)?,
                Piece::Delimited(index) if self.notation == Notation::Answer => self.node(index, ("", ""), out)?,
                Piece::Delimited(index) | Piece::Operand(index) => self.node(index, ("(", ")"), out)?,
            }
        }
        Ok(())
    }

    /// `brackets` go around the subterm unless it is atomic.
    fn node(&mut self, index: usize, brackets: Brackets, out: &mut impl Write) -> fmt::Result {
        let number = match &self.nodes[index] {
            Node::Int(value) => value.to_string(),
            Node::Big(value) => value.to_string(),
            Node::Float(value) => spelling::float(*value),
            Node::Char(code) => return spelling::write_character(out, *code),
            Node::Text(text) => return spelling::write_string(out, text.chars().map(u32::from)),
            Node::Variable(number) => return write_variable(out, *number),
            Node::Opaque(name) => return write!(out, "<{}>", name.local),
            Node::Constructor { name, arity: 2 } if *name == known::cons() => return self.list(index, out),
            Node::Constructor { name, arity } => return self.application(index, *name, *arity, brackets, out),
        };
        let (open, close) = if number.starts_with('-') { brackets } else { ("", "") };
        write!(out, "{open}{number}{close}")
    }

    fn list(&mut self, mut cell: usize, out: &mut impl Write) -> fmt::Result {
        let mut elements = Vec::new();
        while matches!(self.nodes[cell], Node::Constructor { name, arity: 2 } if name == known::cons()) {
            elements.push(cell + 1);
            cell = self.ends[cell + 1];
        }
        if !matches!(self.nodes[cell], Node::Constructor { name, .. } if name == known::nil()) {
            elements.push(cell);
            self.schedule(elements.into_iter().map(Piece::Operand), ":", ")");
            return out.write_char('(');
        }
        let code = |&element: &usize| if let Node::Char(code) = self.nodes[element] { Some(code) } else { None };
        if let Some(codes) = elements.iter().map(code).collect::<Option<Vec<u32>>>() {
            return spelling::write_string(out, codes);
        }
        self.schedule(elements.into_iter().map(Piece::Delimited), ",", "]");
        out.write_char('[')
    }

    fn application(
        &mut self,
        index: usize,
        name: Name,
        arity: u32,
        (open, close): Brackets,
        out: &mut impl Write,
    ) -> fmt::Result {
        let mut fields = Vec::with_capacity(arity as usize);
        let mut field = index + 1;
        for _ in 0..arity {
            fields.push(field);
            field = self.ends[field];
        }
        if known::tuple_arity(name) == Some(fields.len()) {
            self.schedule(fields.into_iter().map(Piece::Delimited), ",", ")");
            return out.write_char('(');
        }
        let local = name.local.as_str();
        let is_operator = local.starts_with(|first| "~!@#$%^&*+-=<>:?./|\\".contains(first));
        let prefix = fmt::from_fn(|f| if is_operator { write!(f, "({local})") } else { f.write_str(local) });
        match fields[..] {
            [] => write!(out, "{prefix}"),
            [left, right] if is_operator && self.notation == Notation::Answer => {
                self.schedule(
                    [Piece::Operand(left), Piece::Text(local), Piece::Operand(right)].into_iter(),
                    " ",
                    close,
                );
                out.write_str(open)
            }
            _ => {
                self.schedule(fields.into_iter().map(Piece::Operand), " ", close);
                write!(out, "{open}{prefix} ")
            }
        }
    }

    fn schedule(&mut self, pieces: impl DoubleEndedIterator<Item = Piece>, between: &'static str, last: &'static str) {
        let mut after = last;
        for piece in pieces.rev() {
            self.pending.extend([Piece::Text(after), piece]);
            after = between;
        }
    }
}

type Brackets = (&'static str, &'static str);

/// `_a` to `_z`, then `_a1` and so on.
fn write_variable(out: &mut impl Write, number: u32) -> fmt::Result {
    write!(out, "_{}", char::from(b'a' + (number % 26) as u8))?;
    if number >= 26 { write!(out, "{}", number / 26) } else { Ok(()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn apply<const N: usize>(name: &str, fields: [Term; N]) -> Term {
        Term::constructor(Name::prelude(name), fields)
    }

    #[test]
    fn only_operands_get_parentheses() {
        let just = apply("Just", [(-3).into()]);
        let term = Term::tuple([apply("Left", [just.clone()]), Term::list([just]), (-4).into(), ().into()]);
        assert_eq!(term.to_string(), "(Left (Just (-3)),[Just (-3)],-4,())");
        assert_eq!(term.prefix_notation(), "((Left (Just (-3))),[(Just (-3))],(-4),())");
    }

    #[test]
    fn lists_are_strings_only_when_every_character_is_known() {
        let letter = || Term::from(Node::Char('a'.into()));
        let variable = |number| Term::from(Node::Variable(number));
        let open = apply(":", [letter(), variable(27)]);
        let term = Term::list(["a\"".into(), "".into(), Term::list([letter(), variable(0)]), open]);
        assert_eq!(term.to_string(), r#"["a\"",[],['a',_a],('a':_b1)]"#);
    }

    #[test]
    fn operators_stand_between_two_fields() {
        let term = apply(":+", [apply(":+", [1.into(), (-2).into()]), apply(":!", [3.into()])]);
        assert_eq!(term.to_string(), "(1 :+ (-2)) :+ ((:!) 3)");
        assert_eq!(term.prefix_notation(), "((:+) ((:+) 1 (-2)) ((:!) 3))");
    }

    #[test]
    fn depth_is_unlimited() {
        let mut nodes = vec![Node::Constructor { name: Name::prelude("S"), arity: 1 }; 200_000];
        nodes.push(Node::Int(0));
        assert_eq!(Term { nodes }.to_string().len(), 200_000 * 4 - 1);
    }

    #[test]
    fn terms_come_apart() {
        let parts = [Term::list([1.into(), 2.into()]), Term::from("text")];
        assert_eq!(Term::tuple(parts.clone()).subterms(), parts);
        assert_eq!(parts[0].elements(), Some(vec![1.into(), 2.into()]));
        assert_eq!(apply("IOError", ["gone".into()]).error_message(), "i/o error: gone");
    }
}
