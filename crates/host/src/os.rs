//! Thin wrappers for the calls that the standard library lacks.

use std::ffi::{CStr, OsString};
use std::io::{self, SeekFrom};
use std::os::fd::RawFd;
use std::os::unix::ffi::OsStringExt;
use std::time::Duration;

/// The position of the first descriptor that is ready for the events, if one turns up in time.
pub fn first_ready(descriptors: &[RawFd], events: libc::c_short, patience: Duration) -> Option<usize> {
    let mut polled: Vec<_> = descriptors.iter().map(|&fd| libc::pollfd { fd, events, revents: 0 }).collect();
    let milliseconds = patience.as_micros().div_ceil(1000).try_into().unwrap_or(i32::MAX);
    // SAFETY: the pointer and the length describe `polled`, which outlives the call.
    unsafe { libc::poll(polled.as_mut_ptr(), polled.len() as libc::nfds_t, milliseconds) };
    polled.iter().position(|entry| entry.revents != 0)
}

pub fn write(descriptor: RawFd, bytes: &[u8]) -> io::Result<usize> {
    // SAFETY: the pointer and the length describe `bytes`.
    let written = unsafe { libc::write(descriptor, bytes.as_ptr().cast(), bytes.len()) };
    written.try_into().map_err(|_| io::Error::last_os_error())
}

pub fn seek(descriptor: RawFd, target: SeekFrom) -> io::Result<u64> {
    let (offset, origin) = match target {
        SeekFrom::Start(offset) => (offset as i64, libc::SEEK_SET),
        SeekFrom::Current(offset) => (offset, libc::SEEK_CUR),
        SeekFrom::End(offset) => (offset, libc::SEEK_END),
    };
    // SAFETY: the call takes no pointer.
    unsafe { libc::lseek(descriptor, offset, origin) }.try_into().map_err(|_| io::Error::last_os_error())
}

/// Whether it is a file on a disk, which never waits for another process.
pub fn is_regular(descriptor: RawFd) -> bool {
    // SAFETY: `stat` is plain data, for which zero is valid, and the call writes only to it.
    unsafe {
        let mut facts: libc::stat = std::mem::zeroed();
        libc::fstat(descriptor, &mut facts) == 0 && facts.st_mode & libc::S_IFMT == libc::S_IFREG
    }
}

pub struct Usage {
    pub processor_time: Duration,
    pub peak_bytes: i64,
}

pub fn usage() -> Usage {
    // SAFETY: `rusage` is plain data, for which zero is valid, and the call writes only to it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    let duration = |time: libc::timeval| Duration::new(time.tv_sec as u64, time.tv_usec as u32 * 1000);
    let unit = if cfg!(target_os = "macos") { 1 } else { 1024 };
    Usage { processor_time: duration(usage.ru_utime) + duration(usage.ru_stime), peak_bytes: usage.ru_maxrss * unit }
}

pub fn hostname() -> OsString {
    let mut name = [0u8; 257];
    // SAFETY: the call writes at most the given length, which leaves the last byte zero.
    unsafe { libc::gethostname(name.as_mut_ptr().cast(), name.len() - 1) };
    OsString::from_vec(CStr::from_bytes_until_nul(&name).unwrap_or_default().to_bytes().to_vec())
}

/// How many seconds local time is ahead of UTC at the given moment.
pub fn local_offset(seconds: i64) -> i64 {
    // SAFETY: `tm` is plain data, for which zero is valid, and both pointers are to live locals.
    unsafe {
        let mut local: libc::tm = std::mem::zeroed();
        libc::localtime_r(&seconds, &mut local);
        local.tm_gmtoff
    }
}
