//! Lets a run write out what it has buffered before a signal ends the process.

use std::ptr;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicPtr};

use libc::{SIG_DFL, SIGALRM, SIGHUP, SIGINT, SIGTERM, c_int, sighandler_t};

/// How long a run has to come to its end.
const GRACE_SECONDS: u32 = 1;

static RECEIVED: AtomicI32 = AtomicI32::new(0);
static INTERRUPT: AtomicPtr<AtomicBool> = AtomicPtr::new(ptr::null_mut());

/// While this lives, a signal that would end the process sets the run's interrupt instead. The process dies of that
/// signal when this is dropped, or a second later if the run does not stop. A signal that is ignored, as under `nohup`,
/// or that has a handler, is left alone.
///
/// It holds for the whole process, so it is for a `main` to use, one at a time, and not for a library.
pub struct Reprieve {
    taken: Vec<c_int>,
    _interrupt: Arc<AtomicBool>,
}

impl Reprieve {
    pub fn new(interrupt: Arc<AtomicBool>) -> Self {
        INTERRUPT.store(Arc::as_ptr(&interrupt).cast_mut(), SeqCst);
        let taken: Vec<_> = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|signal| is_default(*signal)).collect();
        taken.iter().for_each(|signal| handle(*signal, Some(postpone)));
        Reprieve { taken, _interrupt: interrupt }
    }
}

impl Drop for Reprieve {
    fn drop(&mut self) {
        self.taken.iter().for_each(|signal| handle(*signal, None));
        INTERRUPT.store(ptr::null_mut(), SeqCst);
        if RECEIVED.load(SeqCst) != 0 {
            die(0);
        }
    }
}

fn is_default(signal: c_int) -> bool {
    // SAFETY: `sigaction` is plain data, for which zero is valid, and without a new action the call only reads.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut action) == 0 && action.sa_sigaction == SIG_DFL
    }
}

fn handle(signal: c_int, handler: Option<extern "C" fn(c_int)>) {
    // SAFETY: `sigaction` is plain data, for which zero is valid, and the handler has the type that the flags imply.
    // It runs on the signal stack, since generated code keeps no room below the Curry stack's top.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = handler.map_or(SIG_DFL, |handler| handler as sighandler_t);
        action.sa_flags = libc::SA_ONSTACK | libc::SA_RESTART;
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}

extern "C" fn postpone(signal: c_int) {
    // `timeout` and shells send a signal twice: to the process, and to its group.
    if RECEIVED.compare_exchange(0, signal, SeqCst, SeqCst).is_ok() {
        handle(SIGALRM, Some(die));
        // SAFETY: `alarm` is allowed in a signal handler. The pointer is null or that of a `Reprieve`'s flag, and a
        // `Reprieve` that clears it after this load finds `RECEIVED` set, and so never frees the flag.
        unsafe {
            libc::alarm(GRACE_SECONDS);
            INTERRUPT.load(SeqCst).as_ref().inspect(|flag| flag.store(true, SeqCst));
        }
    }
}

extern "C" fn die(_: c_int) {
    let signal = RECEIVED.load(SeqCst);
    handle(signal, None);
    // SAFETY: both calls are allowed in a signal handler. The second is for a container's first process, which its
    // own signals do not end.
    unsafe {
        libc::raise(signal);
        libc::_exit(128 + signal);
    }
}
