//! A fast implementation of the functional logic language Curry, with complete search.
