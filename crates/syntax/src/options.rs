//! What a module's pragmas can switch.

use std::collections::{BTreeMap, BTreeSet};

use crate::{Diagnostic, Severity};

macro_rules! switches {
    ($(#[$doc:meta])* $kind:ident { $($variant:ident = $name:literal,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum $kind { $($variant,)* }

        impl $kind {
            pub const ALL: &[$kind] = &[$($kind::$variant,)*];

            pub fn name(self) -> &'static str {
                match self { $($kind::$variant => $name,)* }
            }

            pub fn by_name(name: &str) -> Option<Self> {
                Self::ALL.iter().copied().find(|switch| switch.name() == name)
            }
        }
    };
}

switches! {
    Extension {
        AnonFreeVars = "AnonFreeVars",
        Cpp = "CPP",
        FlexibleContexts = "FlexibleContexts",
        FlexibleInstances = "FlexibleInstances",
        FunctionalDependencies = "FunctionalDependencies",
        FunctionalPatterns = "FunctionalPatterns",
        MultiParamTypeClasses = "MultiParamTypeClasses",
        NegativeLiterals = "NegativeLiterals",
        NoDataDeriving = "NoDataDeriving",
        NoImplicitPrelude = "NoImplicitPrelude",
    }
}

switches! {
    /// The warnings that `-Wname` and `-Wno-name` switch.
    Warning {
        DisjoinedRules = "disjoined-rules",
        ImportNameShadowing = "import-name-shadowing",
        InactiveDefaultRule = "inactive-default-rule",
        IncompletePatterns = "incomplete-patterns",
        IrregularCaseMode = "irregular-case-mode",
        MissingFields = "missing-fields",
        MissingMethods = "missing-methods",
        MissingSignatures = "missing-signatures",
        MultipleImports = "multiple-imports",
        NameInPattern = "name-in-pattern",
        NameShadowing = "name-shadowing",
        OrphanInstances = "orphan-instances",
        Overlapping = "overlapping",
        RedundantContext = "redundant-context",
        Tabs = "tabs",
        UnderscoreName = "underscore-name",
        UnificationAsTest = "unification-as-test",
        UnreachableAlternative = "unreachable-alternative",
        UnusedBindings = "unused-bindings",
        UnusedGlobalBindings = "unused-global-bindings",
    }
}

impl Warning {
    /// Whether the program may well mean something else than its author thinks. The other warnings are about style.
    pub fn concerns_meaning(self) -> bool {
        !matches!(
            self,
            Warning::ImportNameShadowing
                | Warning::MissingSignatures
                | Warning::MultipleImports
                | Warning::NameShadowing
                | Warning::OrphanInstances
                | Warning::RedundantContext
                | Warning::UnusedBindings
                | Warning::UnusedGlobalBindings
        )
    }
}

switches! {
    CaseMode {
        Curry = "curry",
        Free = "free",
        Goedel = "goedel",
        Haskell = "haskell",
        Prolog = "prolog",
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Options {
    /// With those that others imply.
    pub extensions: BTreeSet<Extension>,
    pub warnings: BTreeSet<Warning>,
    pub warnings_are_errors: bool,
    pub case_mode: CaseMode,
    /// The module asked for `currypp`'s default rules: `f'default` applies where no rule of `f` does.
    pub default_rules: bool,
    /// `--arithmetic solve`, which counts in a main module.
    pub solves_arithmetic: bool,
    /// The names that `-DNAME=n` defines for conditional compilation.
    pub definitions: BTreeMap<String, i64>,
}

impl Default for Options {
    fn default() -> Self {
        let off = [Warning::UnusedGlobalBindings, Warning::ImportNameShadowing, Warning::OrphanInstances];
        Options {
            extensions: [Extension::AnonFreeVars, Extension::FunctionalPatterns].into(),
            warnings: Warning::ALL.iter().copied().filter(|warning| !off.contains(warning)).collect(),
            warnings_are_errors: false,
            case_mode: CaseMode::Curry,
            default_rules: false,
            solves_arithmetic: false,
            definitions: BTreeMap::new(),
        }
    }
}

impl Options {
    pub fn has(&self, extension: Extension) -> bool {
        self.extensions.contains(&extension)
    }

    pub fn warns(&self, warning: Warning) -> bool {
        self.warnings.contains(&warning)
    }

    /// Drops the warnings that are switched off, and applies `-Werror` to the rest.
    pub fn filter_warnings(&self, diagnostics: &mut Vec<Diagnostic>) {
        diagnostics.retain(|found| found.is_error() || found.warning.is_none_or(|name| self.warns(name)));
        if self.warnings_are_errors {
            for warning in diagnostics.iter_mut().filter(|found| !found.is_error()) {
                warning.severity = Severity::Error;
                warning.notes.push("this module's `-Werror` makes every warning an error".to_owned());
            }
        }
    }
}
