//! The host, which the machine shares with whoever runs it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use tadka_host::Host;

use super::Features;

pub(super) struct World {
    host: Arc<Mutex<Host>>,
    /// Changes places with the host while that is borrowed.
    stand_in: Option<Box<Host>>,
    is_borrowed: bool,
}

impl World {
    pub fn new(host: Arc<Mutex<Host>>) -> World {
        World { host, stand_in: None, is_borrowed: false }
    }

    /// Must come before anyone else can look at the host.
    pub fn give_back(&mut self) {
        if let (true, Some(stand_in)) = (std::mem::take(&mut self.is_borrowed), &mut self.stand_in) {
            std::mem::swap(&mut **stand_in, &mut self.host.lock().unwrap_or_else(PoisonError::into_inner));
        }
    }
}

impl Features {
    pub(crate) fn lock_host(&mut self) -> MutexGuard<'_, Host> {
        self.world.give_back();
        self.world.host.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Locking costs more than writing a character, so a run of them takes the host out from behind its lock.
    pub(crate) fn borrow_host(&mut self) -> &mut Host {
        let world = &mut self.world;
        let stand_in = world.stand_in.get_or_insert_with(|| Box::new(Host::captured("")));
        if !std::mem::replace(&mut world.is_borrowed, true) {
            std::mem::swap(&mut **stand_in, &mut world.host.lock().unwrap_or_else(PoisonError::into_inner));
        }
        stand_in
    }

    #[inline(always)]
    pub(crate) fn borrowed_host(&mut self) -> Option<&mut Host> {
        self.world.stand_in.as_deref_mut().filter(|_| self.world.is_borrowed)
    }
}
