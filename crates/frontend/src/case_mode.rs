//! Capitals mean nothing to the grammar. A case mode checks them afterwards, where a name is defined.

use tadka_syntax::ast::Ident;
use tadka_syntax::{CaseMode, Diagnostic, Warning};

use crate::suggest::Sought;
use crate::unit::CompilationUnit;

/// Past this many messages, capitals are a style and not a slip.
const ADVISED: usize = 500;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Bound by a pattern, where a constructor could stand too.
    PatternVariable,
    Variable,
    /// Introduced by being mentioned, where a type could stand too.
    ImplicitTypeVariable,
    TypeParameter,
    Function,
    Constructor,
    Type,
    Class,
}

impl Role {
    fn noun(self) -> &'static str {
        match self {
            Role::PatternVariable | Role::Variable => "variable",
            Role::ImplicitTypeVariable | Role::TypeParameter => "type variable",
            Role::Function => "function",
            Role::Constructor => "constructor",
            Role::Type => "type",
            Role::Class => "class",
        }
    }

    fn wants_capital(self, mode: CaseMode) -> Option<bool> {
        let is_variable = !matches!(self, Role::Function | Role::Constructor | Role::Type | Role::Class);
        match mode {
            CaseMode::Free => None,
            CaseMode::Prolog => Some(is_variable),
            CaseMode::Goedel => Some(!is_variable),
            CaseMode::Curry | CaseMode::Haskell => Some(!is_variable && self != Role::Function),
        }
    }
}

impl CompilationUnit<'_> {
    /// Whether a name looks like a constructor's or a type's, by the module's convention.
    pub fn looks_like_constructor(&self, name: &str) -> bool {
        Role::Constructor.wants_capital(self.options.case_mode) == Some(true) && name.starts_with(char::is_uppercase)
    }

    pub fn check_case(&self, role: Role, name: Ident) {
        let mode = self.options.case_mode;
        let Some(capital) = role.wants_capital(mode) else { return };
        let departs = name.name.as_str().starts_with(if capital { char::is_lowercase } else { char::is_uppercase });
        if !departs {
            return;
        }
        if mode == CaseMode::Curry {
            self.warn(Warning::IrregularCaseMode, || self.departure(role, name, capital, Diagnostic::warning));
        } else {
            let error = self.departure(role, name, capital, Diagnostic::error);
            self.report(error.note(format!("this module's case mode is `{}`", mode.name())));
        }
    }

    fn departure(
        &self,
        role: Role,
        name: Ident,
        capital: bool,
        new: fn(tadka_syntax::Span, String) -> Diagnostic,
    ) -> Diagnostic {
        let (message, label, sought) = match role {
            Role::PatternVariable if !capital => (
                format!("`{name}` is not a constructor, so it is a variable here"),
                "this matches anything",
                Sought::Constructor,
            ),
            Role::ImplicitTypeVariable if !capital => (
                format!("`{name}` is not a type, so it is a type variable here"),
                "this stands for any type",
                Sought::Type,
            ),
            _ => {
                let letter = if capital { "a capital" } else { "a small letter" };
                return new(name.span, format!("the {} `{name}` should start with {letter}", role.noun()));
            }
        };
        let mut diagnostic = new(name.span, message).label(label);
        if self.diagnostic_count() < ADVISED {
            diagnostic.help = self.advice(sought, name.into(), &[]);
        }
        diagnostic
    }
}
