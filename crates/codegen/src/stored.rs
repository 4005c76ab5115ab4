//! The runtime's tables in the form in which they are stored: with names in place of references into this process.
//!
//! Each conversion names every field, so that a new one cannot be forgotten.

use std::ops::Range;

use serde::{Deserialize, Serialize};
use tadka_common::{Name, Site, Symbol};
use tadka_runtime::constructors::Constructor;
use tadka_runtime::image::{Entry, Frame, Statics, Tables};
use tadka_runtime::layout::Header;

#[derive(Serialize, Deserialize)]
pub struct StoredTables {
    constructors: Vec<StoredConstructor>,
    entries: Vec<(Name, Option<(u32, u32)>)>,
    goal: u32,
    constants: Vec<u32>,
    host_functions: Vec<String>,
    features: [bool; 4],
    statics: Vec<u64>,
}

#[derive(Serialize, Deserialize)]
struct StoredConstructor(Name, usize, u64, u64, Range<u32>);

#[derive(Serialize, Deserialize)]
pub struct StoredFrame(u32, u32, Option<Symbol>, Option<Site>);

/// The statics must not have been placed.
impl From<Tables> for StoredTables {
    fn from(tables: Tables) -> Self {
        let Tables {
            constructors,
            entries,
            goal,
            constants,
            host_functions,
            searches,
            variables,
            encapsulates,
            effects,
            statics,
        } = tables;
        let constructor =
            |Constructor { name, arity, tag, header, family }| StoredConstructor(name, arity, tag, header.0, family);
        StoredTables {
            constructors: constructors.all().iter().cloned().map(constructor).collect(),
            entries: entries.into_iter().map(|Entry { name, selects }| (name, selects)).collect(),
            goal,
            constants,
            host_functions: host_functions.iter().map(|function| function.name.to_owned()).collect(),
            features: [searches, variables, encapsulates, effects],
            statics: statics.into_words(),
        }
    }
}

impl TryFrom<StoredTables> for Tables {
    type Error = String;

    fn try_from(stored: StoredTables) -> Result<Self, String> {
        let [searches, variables, encapsulates, effects] = stored.features;
        let constructor = |StoredConstructor(name, arity, tag, header, family)| Constructor {
            name,
            arity,
            tag,
            header: Header(header),
            family,
        };
        let host_function =
            |name: String| tadka_host::lookup(&name).ok_or_else(|| format!("there is no host function `{name}`"));
        Ok(Tables {
            constructors: stored.constructors.into_iter().map(constructor).collect(),
            entries: stored.entries.into_iter().map(|(name, selects)| Entry { name, selects }).collect(),
            goal: stored.goal,
            constants: stored.constants,
            host_functions: stored.host_functions.into_iter().map(host_function).collect::<Result<_, _>>()?,
            searches,
            variables,
            encapsulates,
            effects,
            statics: Statics::from_words(stored.statics),
        })
    }
}

impl From<Frame> for StoredFrame {
    fn from(Frame { thunk, saved_dep, operation, site }: Frame) -> Self {
        StoredFrame(thunk, saved_dep, operation.map(Symbol::new), site)
    }
}

impl From<StoredFrame> for Frame {
    fn from(StoredFrame(thunk, saved_dep, operation, site): StoredFrame) -> Self {
        Frame { thunk, saved_dep, operation: operation.map(Symbol::as_str), site }
    }
}
