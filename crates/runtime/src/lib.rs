//! The heap, the collector and the search engine. Internal to tadka, with no stable API.
