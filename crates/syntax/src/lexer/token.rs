//! Tokens.

use tadka_common::Symbol;

use crate::Span;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
    /// For the layout rule: from 1, with tab stops 8 apart.
    pub column: u32,
    pub starts_line: bool,
}

macro_rules! token_kinds {
    (keywords { $($keyword:ident = $word:literal,)* } marks { $($mark:ident = $symbols:literal,)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Kind {
            /// With its qualifier.
            Name(Option<Symbol>, Symbol),
            Operator(Option<Symbol>, Symbol),
            /// An index into the lexer's table of literals.
            Literal(u32),
            $($keyword,)*
            $($mark,)*
            /// Something that the lexer has already reported.
            Invalid,
            /// What the parser sees in place of a token whose indentation ends the current item.
            Boundary,
            End,
        }

        pub const KEYWORDS: &[&str] = &[$($word,)*];

        impl Kind {
            pub fn reserved(text: &str) -> Option<Kind> {
                match text {
                    $($word => Some(Kind::$keyword),)*
                    $($symbols => Some(Kind::$mark),)*
                    _ => None,
                }
            }

            /// The spelling of a keyword or a mark.
            pub fn spelling(self) -> &'static str {
                match self {
                    $(Kind::$keyword => $word,)*
                    $(Kind::$mark => $symbols,)*
                    _ => "",
                }
            }

            pub fn is_keyword(self) -> bool {
                matches!(self, $(Kind::$keyword)|*)
            }
        }
    };
}

token_kinds! {
    keywords {
        Case = "case",
        Class = "class",
        Data = "data",
        Default = "default",
        Deriving = "deriving",
        Do = "do",
        Else = "else",
        External = "external",
        Fcase = "fcase",
        Free = "free",
        If = "if",
        Import = "import",
        In = "in",
        Infix = "infix",
        Infixl = "infixl",
        Infixr = "infixr",
        Instance = "instance",
        Let = "let",
        Module = "module",
        Newtype = "newtype",
        Of = "of",
        Then = "then",
        Type = "type",
        Where = "where",
    }
    marks {
        LeftParen = "(",
        RightParen = ")",
        LeftBracket = "[",
        RightBracket = "]",
        LeftBrace = "{",
        RightBrace = "}",
        Comma = ",",
        Semicolon = ";",
        Backtick = "`",
        Underscore = "_",
        At = "@",
        Backslash = "\\",
        Bar = "|",
        DotDot = "..",
        DoubleArrow = "=>",
        DoubleColon = "::",
        Equals = "=",
        LeftArrow = "<-",
        RightArrow = "->",
        Tilde = "~",
    }
}

impl Kind {
    pub fn opens(self) -> bool {
        matches!(self, Kind::LeftParen | Kind::LeftBracket | Kind::LeftBrace)
    }

    pub fn closes(self) -> bool {
        matches!(self, Kind::RightParen | Kind::RightBracket | Kind::RightBrace)
    }

    pub fn is_operator(self, text: &str) -> bool {
        matches!(self, Kind::Operator(None, name) if name.as_str() == text)
    }

    /// For words such as `qualified`, which are special in one place only.
    pub fn is_word(self, text: &str) -> bool {
        matches!(self, Kind::Name(None, name) if name.as_str() == text)
    }
}
