//! Four classic machines for functional logic programs. Internal to tadka, with no stable API.
