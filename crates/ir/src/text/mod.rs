//! Core as text: what `tadka emit core` prints, and what tests write.
//!
//! ```text
//! data Nat = Z | S(Nat)
//!
//! fn add(x, y) = fcase x { Z -> y; S(n) -> S(add(n, y)) }
//! fn main() = free n in case #Unify(add(n, n), S(S(Z))) { True -> n }
//! ```
//!
//! | form | meaning |
//! | --- | --- |
//! | `1`, `-2.5`, `'c'`, `"text"`, `#inf`, `#nan` | literals |
//! | `f(a, b)`, `f(a, ..)`, `f(..)` | a call; partial applications |
//! | `C`, `C(a)`, `a : b`, `[]`, `[a, b]`, `(a, b)`, `()` | constructors |
//! | `x(a)`, `f(a)(b)` | applying a variable, or any other expression |
//! | `#IntAdd(a, b)`, `#host name(a)`, `#effect name(a)` | a `Prim`; host functions |
//! | `\x, y -> e`, `let x = a, y = b in e`, `free x, y in e`, `force x = a in e` | binders |
//! | `case e { C(x) -> a; 0 -> b; _ -> c }`, `fcase e { x : xs -> a }` | rigid and flexible cases |
//! | `a ? b`, `fail` | choice and failure |
//! | `join j(x) = a in e`, `jump j(a)` | join points |
//! | `module M`, `import M`, `entry f` | the defaults are `Main` and `main` |
//! | `public`, `instance`, `selector`, `shared`, `external` | written before `fn` |
//! | `data T(2) = A(a0, T(a0, a1)) \| B(_)`, `newtype N = N((Int -> Int))` | types, with their parameter count |
//!
//! An unqualified name is the text's own if the text declares it, and otherwise the Prelude's. Any other character
//! than those of an identifier needs backticks: ``Data.List.`\\` ``. A capital marks a constructor, unless `call` or
//! `con` stands before the name. `--` starts a comment. Sites and signatures are not part of the text.

mod lexer;
mod literals;
mod parse;
mod print;
mod resolve;

pub use literals::{read_number, read_quoted};
pub use parse::{parse_module, parse_program};
pub use resolve::number_by_scope;

const KEYWORDS: &[&str] = &[
    "call", "case", "con", "data", "entry", "external", "fail", "fcase", "fn", "force", "forall", "free", "import",
    "in", "instance", "join", "jump", "let", "module", "newtype", "public", "selector", "shared",
];

fn is_identifier_char(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'')
}
