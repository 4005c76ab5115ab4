//! The address space of a machine: a nursery, two survivor spaces in which young objects age for one collection, two
//! old spaces, and the columns and the stack.
//!
//! Each space is as large as the memory limit, in address space only. So allocation never fails and never collects:
//! it runs past the nursery's nominal end, and the next refuelling notices. A guard page ends each space.

use super::layout::{Value, WORD, distance};
use super::region::{self, GRANULE, Region};

/// The filled part of a space.
#[derive(Clone, Copy, Debug)]
pub(super) struct Space {
    pub start: *mut Value,
    pub top: *mut Value,
}

impl Space {
    pub fn empty(start: *mut Value) -> Space {
        Space { start, top: start }
    }

    pub fn bytes(self) -> usize {
        distance(self.start, self.top) * WORD
    }

    pub fn contains(self, address: *mut Value) -> bool {
        (self.start..self.top).contains(&address)
    }
}

/// One mapping, in this order: old, old, survivors, nursery, survivors, remembered set, trail, choices, stack.
/// Either survivor space is adjacent to the nursery, so one comparison tells whether a collection moves an object.
pub(super) struct Spaces {
    region: Region,
    pub space_words: usize,
    /// The most memory that they are made for.
    pub limit: usize,
    pub old: Space,
    pub survivors: Space,
    /// The nursery is collected when it has this many bytes.
    pub nursery_bytes: usize,
    /// The old space is collected when it has this many bytes.
    pub major_bytes: usize,
    /// The clock at the last collection.
    pub collected_at: u64,
    /// The lowest address that the stack has reached since its memory was last given back.
    pub stack_reach: *mut Value,
}

impl Spaces {
    const SPACES: usize = 9;
    pub const YOUNG: usize = 2;
    pub const NURSERY: usize = 3;
    /// How far a space may be overfilled between two refuellings.
    const SLACK: usize = 256 << 20;

    /// Also gives the limit that they can hold, which is lower where address space is scarce.
    pub fn new(mut limit: usize, nursery_bytes: usize) -> Option<(Spaces, usize)> {
        let (region, space_bytes) = loop {
            let space_bytes = (limit.min(1 << 42) + Self::SLACK.min(limit * 4).max(16 << 20)).next_multiple_of(GRANULE);
            let guard =
                |region: &Region, space: usize| region::guard(region.start().wrapping_byte_add(space * space_bytes));
            let is_guarded = |region: &Region| (1..Self::SPACES).all(|space| guard(region, space));
            match Region::reserve(space_bytes * Self::SPACES).filter(is_guarded) {
                Some(region) => break (region, space_bytes),
                None if limit > 4 << 20 => limit = limit / 4 * 3,
                None => return None,
            }
        };
        let nowhere = Space::empty(region.start());
        let mut spaces = Spaces {
            region,
            space_words: space_bytes / WORD,
            limit,
            old: nowhere,
            survivors: nowhere,
            nursery_bytes: nursery_bytes.min(limit / 8),
            major_bytes: 0,
            collected_at: 0,
            stack_reach: std::ptr::null_mut(),
        };
        spaces.survivors = Space::empty(spaces.space(Self::YOUNG));
        spaces.stack_reach = spaces.stack_bottom();
        // A short run stays within the first granules, and would lose by clearing whole huge pages.
        for space in 0..5 {
            region::prefer_huge_pages(spaces.space(space).wrapping_add(GRANULE / WORD), spaces.space(space + 1));
        }
        Some((spaces, limit))
    }

    pub fn space(&self, position: usize) -> *mut Value {
        self.region.start().wrapping_add(position * self.space_words)
    }

    pub fn young_start(&self) -> *mut Value {
        self.space(Self::YOUNG)
    }

    pub fn nursery_start(&self) -> *mut Value {
        self.space(Self::NURSERY)
    }

    pub fn remembered_start(&self) -> *mut Value {
        self.space(5)
    }

    pub fn trail_start(&self) -> *mut Value {
        self.space(6)
    }

    pub fn choices_start(&self) -> *mut Value {
        self.space(7)
    }

    pub fn stack_bottom(&self) -> *mut Value {
        self.space(Self::SPACES)
    }

    /// Whether an object lies in the heap, and so not in the image.
    pub fn holds(&self, object: Value) -> bool {
        (self.space(0)..self.remembered_start()).contains(&object.address())
    }
}
