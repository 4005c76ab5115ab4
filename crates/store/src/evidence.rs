//! What compiling found out about the disk. The driver learns of it only through `Files`, so as long as every question
//! that it asked gets the same answer, it would compile the same program.

use std::collections::BTreeMap;
use std::convert::Infallible;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use serde::{Deserialize, Serialize};
use tadka_driver::{Disk, Error, Files};
use tadka_package::Project;

use crate::digest;

/// Questions, each with a digest of its answer.
#[derive(Serialize, Deserialize)]
pub(crate) struct Evidence {
    is_file: Vec<(PathBuf, u64)>,
    texts: Vec<((PathBuf, u64), u64)>,
    identities: Vec<(PathBuf, u64)>,
    projects: Vec<(Option<PathBuf>, u64)>,
}

/// The disk as it was when first asked: each answer is remembered, and given again.
#[derive(Debug, Default)]
pub(crate) struct Witness {
    is_file: Answers<PathBuf, bool>,
    /// By the file and the most bytes.
    texts: Answers<(PathBuf, u64), Vec<u8>>,
    identities: Answers<PathBuf, Option<PathBuf>>,
    /// By the folder, or without one the home project.
    projects: Answers<Option<PathBuf>, Option<Project>>,
    /// Some answer could not be had a second time.
    is_spoilt: AtomicBool,
}

#[derive(Debug)]
struct Answers<Question, Answer>(Mutex<BTreeMap<Question, Answer>>);

impl<Question, Answer> Default for Answers<Question, Answer> {
    fn default() -> Self {
        Answers(Mutex::default())
    }
}

impl<Question: Clone + Ord, Answer: Clone> Answers<Question, Answer> {
    fn known(&self) -> MutexGuard<'_, BTreeMap<Question, Answer>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn get<E>(&self, question: Question, ask: impl FnOnce() -> Result<Answer, E>) -> Result<Answer, E> {
        if let Some(answer) = self.known().get(&question) {
            return Ok(answer.clone());
        }
        let answer = ask()?;
        Ok(self.known().entry(question).or_insert(answer).clone())
    }

    fn digests(&self, digest: impl Fn(&Answer) -> u64) -> Vec<(Question, u64)> {
        self.known().iter().map(|(question, answer)| (question.clone(), digest(answer))).collect()
    }
}

/// A project is resolved anew each time, so this follows its manifests, what is installed, and the user's settings.
fn digest_of_project(project: &Option<Project>) -> u64 {
    digest(format!("{project:?}"))
}

impl Witness {
    pub fn evidence(&self) -> Option<Evidence> {
        (!self.is_spoilt.load(Ordering::Relaxed)).then(|| Evidence {
            is_file: self.is_file.digests(|answer| digest(answer)),
            texts: self.texts.digests(|text| digest(text)),
            identities: self.identities.digests(|identity| digest(identity)),
            projects: self.projects.digests(digest_of_project),
        })
    }

    pub fn confirms(&self, Evidence { is_file, texts, identities, projects }: &Evidence) -> bool {
        // Reading a pipe would take its text away from the compiler.
        let text = |file: &Path, most_bytes| self.is_file(file).then(|| self.read(file, most_bytes).ok()).flatten();
        let project =
            |folder: &Option<PathBuf>| folder.as_ref().map_or_else(|| self.home_project(), |it| self.project(it));
        is_file.iter().all(|(path, answer)| digest(self.is_file(path)) == *answer)
            && texts.iter().all(|((file, most_bytes), answer)| text(file, *most_bytes).map(digest) == Some(*answer))
            && identities.iter().all(|(path, answer)| digest(self.identity(path)) == *answer)
            && projects.iter().all(|(folder, answer)| project(folder).is_ok_and(|it| digest_of_project(&it) == *answer))
    }

    fn spoil(&self) {
        self.is_spoilt.store(true, Ordering::Relaxed);
    }
}

impl Files for Witness {
    fn read(&self, file: &Path, most_bytes: u64) -> io::Result<Vec<u8>> {
        if !self.is_file(file) {
            self.spoil();
        }
        self.texts.get((file.into(), most_bytes), || Disk.read(file, most_bytes)).inspect_err(|_| self.spoil())
    }

    fn is_file(&self, path: &Path) -> bool {
        let Ok(answer) = self.is_file.get::<Infallible>(path.into(), || Ok(Disk.is_file(path)));
        answer
    }

    /// Folders are listed only for the suggestions in an error, which is not kept anyway.
    fn entries(&self, folder: &Path) -> Box<dyn Iterator<Item = PathBuf> + '_> {
        self.spoil();
        Disk.entries(folder)
    }

    fn identity(&self, path: &Path) -> Option<PathBuf> {
        let Ok(answer) = self.identities.get::<Infallible>(path.into(), || Ok(Disk.identity(path)));
        answer
    }

    fn project(&self, folder: &Path) -> Result<Option<Project>, Error> {
        self.projects.get(Some(folder.into()), || Disk.project(folder)).inspect_err(|_| self.spoil())
    }

    fn home_project(&self) -> Result<Option<Project>, Error> {
        self.projects.get(None, || Disk.home_project()).inspect_err(|_| self.spoil())
    }
}
