//! The last line of defence: a fault in machine code ends the process with a message, and not with a signal.

const MESSAGE: &str = "\
error: the program crashed
  if it was read from FlatCurry, some type in the file is wrong; otherwise tadka is at fault, so please report it
";

/// Holds for the whole process, so it is for a `main` to call and not for a library.
pub fn report_crashes() {
    for signal in [libc::SIGSEGV, libc::SIGBUS, libc::SIGILL, libc::SIGFPE, libc::SIGTRAP, libc::SIGABRT] {
        // SAFETY: `sigaction` is plain data, for which zero is valid, and the handler has the type that the flags
        // imply. It runs on the signal stack that the standard library gives each thread.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = report as extern "C" fn(libc::c_int) as libc::sighandler_t;
            action.sa_flags = libc::SA_ONSTACK;
            libc::sigaction(signal, &action, std::ptr::null_mut());
        }
    }
}

extern "C" fn report(_: libc::c_int) {
    // SAFETY: both calls are allowed in a signal handler, and the pointer and the length describe `MESSAGE`.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(1);
    }
}
