//! Files, processes and other services, for every engine. Internal to tadka, with no stable API.
