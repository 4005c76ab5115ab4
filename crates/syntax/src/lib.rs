//! Curry source text to syntax trees. Internal to tadka, with no stable API.
