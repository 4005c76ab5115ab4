//! Core to machine code. Internal to tadka, with no stable API.
