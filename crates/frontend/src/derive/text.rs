//! `Show` and `Read`, in the format of the Haskell report. Both follow one layout of each constructor.

use tadka_common::{Symbol, known};
use tadka_ir::{Expr, Prim, Var};

use super::{Constructor, Deriver, Notation};

const APPLICATION: u8 = 10;

enum Piece {
    Token(&'static str),
    Space,
    /// The next field, at this precedence.
    Field(u8),
}

struct Layout {
    /// Above this, it needs parentheses.
    precedence: Option<u8>,
    pieces: Vec<Piece>,
}

fn name_pieces(name: Symbol) -> Vec<Piece> {
    let name = name.as_str();
    if name.starts_with(|first| "~!@#$%^&*+-=<>:?./|\\".contains(first)) {
        vec![Piece::Token("("), Piece::Token(name), Piece::Token(")")]
    } else if name == "()" {
        vec![Piece::Token("("), Piece::Token(")")]
    } else {
        vec![Piece::Token(name)]
    }
}

fn layout(constructor: &Constructor) -> Layout {
    use Piece::{Field, Space, Token};
    let mut pieces = name_pieces(constructor.name.local);
    let precedence = match &constructor.notation {
        _ if constructor.fields.is_empty() => None,
        _ if known::tuple_arity(constructor.name).is_some() => {
            pieces = constructor.fields.iter().flat_map(|_| [Token(","), Field(0)]).chain([Token(")")]).collect();
            pieces[0] = Token("(");
            None
        }
        Notation::Prefix => {
            pieces.extend(constructor.fields.iter().flat_map(|_| [Space, Field(APPLICATION + 1)]));
            Some(APPLICATION)
        }
        Notation::Infix(precedence) => {
            let operator = Token(constructor.name.local.as_str());
            pieces = vec![Field(precedence + 1), Space, operator, Space, Field(precedence + 1)];
            Some(*precedence)
        }
        Notation::Record(labels) => {
            for (position, label) in labels.iter().enumerate() {
                pieces.extend(if position == 0 { [Space, Token("{")] } else { [Token(","), Space] });
                pieces.extend(name_pieces(*label));
                pieces.extend([Space, Token("="), Space, Field(0)]);
            }
            pieces.push(Token("}"));
            Some(APPLICATION)
        }
    };
    Layout { precedence, pieces }
}

impl Deriver<'_> {
    pub(super) fn show(&mut self) {
        self.define("showsPrec", |this, [outer, value, rest]| {
            this.each_constructor(value, |this, _, constructor, fields| {
                let Layout { precedence, pieces } = layout(constructor);
                let Some(precedence) = precedence else { return this.show_pieces(&pieces, constructor, fields, rest) };
                let inner_rest = this.supply.var();
                let bare = Expr::lambda(vec![inner_rest], this.show_pieces(&pieces, constructor, fields, inner_rest));
                this.prelude("showParen", vec![this.exceeds(outer, precedence), bare, Expr::Var(rest)])
            })
        });
    }

    fn exceeds(&self, outer: Var, precedence: u8) -> Expr {
        Expr::Prim(Prim::IntLt, vec![Expr::int(precedence.into()), Expr::Var(outer)], self.site)
    }

    fn show_pieces(&self, pieces: &[Piece], constructor: &Constructor, fields: &[Var], rest: Var) -> Expr {
        let prepend =
            |text: String, rest| if text.is_empty() { rest } else { self.prelude("++", vec![Expr::text(&text), rest]) };
        let mut fields = constructor.fields.iter().zip(fields);
        let mut result = Expr::Var(rest);
        let mut text = String::new();
        for piece in pieces.iter().rev() {
            match piece {
                Piece::Token(token) => text.insert_str(0, token),
                Piece::Space => text.insert(0, ' '),
                Piece::Field(precedence) => {
                    let Some((dictionary, field)) = fields.next_back() else { continue };
                    let after = prepend(std::mem::take(&mut text), result);
                    let arguments = vec![Expr::int((*precedence).into()), Expr::Var(*field), after];
                    result = self.method(dictionary, "showsPrec", arguments);
                }
            }
        }
        prepend(text, result)
    }

    /// `bare` reads a value that has no parentheses around it. All its alternatives share the first token.
    pub(super) fn read(&mut self) {
        self.define("readsPrec", |this, [outer, input]| {
            let [bare, precedence, text, tokens] = std::array::from_fn(|_| this.supply.var());
            let mut alternatives = Vec::new();
            for constructor in &this.instance.constructors {
                let layout = layout(constructor);
                let parses = this.read_pieces(&layout.pieces, constructor, text, tokens);
                alternatives.push(match layout.precedence {
                    Some(own) => this.choose(this.exceeds(precedence, own), Expr::constant(known::nil()), parses),
                    None => parses,
                });
            }
            let parses = alternatives.into_iter().rev().reduce(|rest, first| this.prelude("++", vec![first, rest]));
            let lexed = vec![(tokens, this.prelude("lex", vec![Expr::Var(text)]))];
            let parses = Expr::let_in(lexed, parses.unwrap_or_else(|| Expr::constant(known::nil())));
            let plain = Expr::apply(Expr::Var(bare), Expr::vars(&[outer, input]));
            let inside = Expr::apply(Expr::Var(bare), vec![Expr::int(0)]);
            let enclosed = this.prelude("readParen", vec![Expr::boolean(true), inside, Expr::Var(input)]);
            let definition = Expr::lambda(vec![precedence, text], parses);
            Expr::let_in(vec![(bare, definition)], this.prelude("++", vec![plain, enclosed]))
        });
    }

    /// The parses of `pieces` at the start of `text`, whose first `tokens` are at hand.
    fn read_pieces(&mut self, pieces: &[Piece], constructor: &Constructor, text: Var, tokens: Var) -> Expr {
        let fields = self.supply.vars(constructor.fields.len());
        let value = Expr::lambda(fields.clone(), Expr::Construct(constructor.name, Expr::vars(&fields)));
        let (start, pieces) = match pieces {
            [Piece::Token(token), later @ ..] => {
                (self.prelude("readsFirstToken", vec![Expr::text(token), value, Expr::Var(tokens)]), later)
            }
            _ => (Expr::list([Expr::Construct(known::tuple(2), vec![value, Expr::Var(text)])].into_iter()), pieces),
        };
        let mut dictionaries = constructor.fields.iter();
        pieces.iter().fold(start, |parses, piece| match piece {
            Piece::Token(token) => self.prelude("readsToken", vec![Expr::text(token), parses]),
            Piece::Field(precedence) if let Some(dictionary) = dictionaries.next() => {
                let parser = self.method(dictionary, "readsPrec", vec![Expr::int((*precedence).into())]);
                self.prelude("readsField", vec![parser, parses])
            }
            _ => parses,
        })
    }
}
