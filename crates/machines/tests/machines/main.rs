//! The machines on programs in Core's text form and in BABEL. The `tadka` crate runs them on Curry source.

mod babel;
mod babel_diagnostics;
mod character;
mod limits;
mod pictures;
mod sharing;
mod support;
mod variables;
mod watching;
