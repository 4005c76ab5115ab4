//! Search on several cores, and in shards.
//!
//! Workers are machines with heaps of their own that run the same code. A search that has grown large is *spread*:
//! it becomes a set of paused searches, and resuming it runs them on the workers for a *round*. A worker with nothing
//! to do is given a copy of another's shallowest branch. At the end of a round the values and what remains come back.
//! So between rounds a spread search is as immutable, lazy and fair as any other.

mod dealer;
mod parcel;
mod round;
mod spread;

pub(crate) use dealer::Dealer;
pub(crate) use parcel::Parcel;
pub(crate) use round::Duty;
pub(crate) use spread::SPREAD;
