//! Syntax trees to Core. Internal to tadka, with no stable API.
