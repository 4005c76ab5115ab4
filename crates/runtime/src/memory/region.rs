//! Reserved address space.

use super::layout::Value;

/// A huge page. Regions start and end on one, so that the kernel can use them.
pub(super) const GRANULE: usize = 2 << 20;

const GUARD_BYTES: usize = GRANULE / 2;

/// Zeroed address space that takes memory only where it is touched.
pub(super) struct Region {
    mapping: *mut libc::c_void,
    length: usize,
}

impl Region {
    pub fn reserve(bytes: usize) -> Option<Region> {
        let length = bytes.checked_add(GRANULE)?;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a fresh anonymous mapping aliases nothing.
        let mapping =
            unsafe { libc::mmap(std::ptr::null_mut(), length, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
        (mapping != libc::MAP_FAILED).then_some(Region { mapping, length })
    }

    pub fn start(&self) -> *mut Value {
        (self.mapping as usize).next_multiple_of(GRANULE) as *mut Value
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `reserve` made, and its owner keeps no pointer into it.
        unsafe { libc::munmap(self.mapping, self.length) };
    }
}

/// Makes the end of the granule before `end` fault when it is touched. Says whether that worked.
pub(super) fn guard(end: *mut Value) -> bool {
    // SAFETY: the range lies inside a region, is aligned for any size of page, and holds nothing.
    unsafe { libc::mprotect(end.wrapping_byte_sub(GUARD_BYTES).cast(), GUARD_BYTES, libc::PROT_NONE) == 0 }
}

/// Gives the memory of the whole granules between two addresses of a region back. Their content is lost.
pub(super) fn release(start: *mut Value, end: *mut Value) {
    advise(start, end, libc::MADV_DONTNEED);
}

/// Page faults are most of the cost of a growing heap, and huge pages take far fewer.
pub(super) fn prefer_huge_pages(start: *mut Value, end: *mut Value) {
    #[cfg(target_os = "linux")]
    advise(start, end, libc::MADV_HUGEPAGE);
    #[cfg(not(target_os = "linux"))]
    let _ = (start, end);
}

fn advise(start: *mut Value, end: *mut Value, advice: libc::c_int) {
    let (start, end) = ((start as usize).next_multiple_of(GRANULE), end as usize / GRANULE * GRANULE);
    if start < end {
        // SAFETY: the range lies inside a region, and callers that discard it hold nothing live there.
        unsafe { libc::madvise(start as *mut libc::c_void, end - start, advice) };
    }
}
