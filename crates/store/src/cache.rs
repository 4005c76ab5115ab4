//! The cache of `tadka run`. Whatever goes wrong here, the goal is simply compiled.

use std::hash::Hash;
use std::sync::Arc;

use tadka_codegen::Backend;
use tadka_driver::Files;

use crate::evidence::{Evidence, Witness};
use crate::folder::Folder;
use crate::{Compiled, OwnFile, digest};

/// The place of one request. It holds the latest code for that, with the evidence on which it was compiled.
pub struct Slot {
    folder: Folder,
    /// The build, and what it was asked.
    key: [u64; 2],
    witness: Arc<Witness>,
}

impl Slot {
    /// The request must cover all that decides the code, except the build, the working directory and what is learnt
    /// through [`Slot::files`]. There is no slot if the user has no cache, or the back end's code cannot be stored.
    pub fn of(request: impl Hash) -> Option<Slot> {
        if tadka_engine::backend() != Backend::Direct {
            return None;
        }
        let folder = Folder::of_user()?;
        let key = [OwnFile::open().ok()?.identity().ok()?, digest((std::env::current_dir().ok()?, request))];
        Some(Slot { folder, key, witness: Arc::default() })
    }

    pub fn fetch(&mut self) -> Option<Compiled> {
        let bytes = self.folder.read(digest(self.key))?;
        // SAFETY: nobody but the user can have written the file, and it is given out only if it names this build.
        let (compiled, (key, evidence)): (_, ([u64; 2], Evidence)) = unsafe { Compiled::unseal(bytes) }?;
        // A stale entry's questions must not become part of the next one's evidence.
        let witness = Witness::default();
        (key == self.key && witness.confirms(&evidence)).then(|| {
            self.witness = Arc::new(witness);
            compiled
        })
    }

    /// What the goal must be loaded from. After a fetch, they stay as the code was compiled from them.
    pub fn files(&self) -> Arc<dyn Files> {
        self.witness.clone()
    }

    pub fn keep(&self, compiled: &Compiled) {
        if let Some(evidence) = self.witness.evidence()
            && let Ok(sealed) = compiled.sealed(&(self.key, evidence))
        {
            let _ = self.folder.write(digest(self.key), sealed.size(), |file| sealed.write_to(file));
        }
    }
}
