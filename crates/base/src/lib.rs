//! The Curry base library, compiled at build time. Internal to tadka, with no stable API.
