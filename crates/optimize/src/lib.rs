//! Core to faster Core. Internal to tadka, with no stable API.
