//! One run's view of the world.
//!
//! The working directory and the environment belong to the host, not to the process, so that runs which share a
//! process do not disturb each other.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::net::{Ipv4Addr, TcpListener};
use std::os::fd::RawFd;
use std::path::{Path, PathBuf};
use std::process::Child;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;
use tadka_common::run::{Settings, Stop};
use tadka_common::{Name, Term};

use crate::error::{HostError, Outcome};
use crate::handles::{Handles, OUTPUT};
use crate::os;
use crate::reader::{Reader, Source};
use crate::writer::{Sink, Writer};

pub struct Host {
    pub(crate) handles: Handles,
    pub(crate) limits: Limits,
    pub(crate) program_name: OsString,
    pub(crate) arguments: Vec<OsString>,
    /// Variables that the program has set or unset.
    pub(crate) environment: BTreeMap<OsString, Option<OsString>>,
    /// Empty until the program leaves the process's own.
    pub(crate) directory: PathBuf,
    pub(crate) started: Instant,
    pub(crate) test_request: Option<Term>,
    /// Long texts that were read at once and enter the heap piece by piece.
    pub(crate) texts: Vec<String>,
    pub(crate) constructors: FxHashMap<Name, ConstructorFacts>,
    pub(crate) globals: FxHashMap<Vec<u32>, Term>,
    pub(crate) children: Vec<Child>,
    pub(crate) listeners: Vec<Option<TcpListener>>,
    pub(crate) listen_address: Ipv4Addr,
}

#[derive(Clone, Copy)]
pub(crate) struct ConstructorFacts {
    /// Its position in its type.
    pub index: usize,
    pub arity: usize,
}

impl Host {
    /// A host on the process's standard streams.
    pub fn standard() -> Self {
        let input = Reader::new("standard input", Source::Standard { has_more_buffered: false });
        let output = Writer::new("standard output", Sink::StandardOutput);
        let errors = Writer::new("standard error", Sink::StandardError);
        Host::new(Handles::new(input, output, errors), Ipv4Addr::UNSPECIFIED)
    }

    /// A host that reads `input`, keeps its output for [`Host::take_output`], and listens only on loopback.
    pub fn captured(input: impl Into<Vec<u8>>) -> Self {
        let input = Reader::of_bytes("standard input", input.into());
        let output = Writer::new("standard output", Sink::Memory(Vec::new()));
        let errors = Writer::new("standard error", Sink::Memory(Vec::new()));
        Host::new(Handles::new(input, output, errors), Ipv4Addr::LOCALHOST)
    }

    fn new(handles: Handles, listen_address: Ipv4Addr) -> Self {
        Host {
            handles,
            limits: Limits::default(),
            program_name: "tadka".into(),
            arguments: Vec::new(),
            environment: BTreeMap::new(),
            directory: PathBuf::new(),
            started: Instant::now(),
            test_request: None,
            texts: Vec::new(),
            constructors: FxHashMap::default(),
            globals: FxHashMap::default(),
            children: Vec::new(),
            listeners: Vec::new(),
            listen_address,
        }
    }

    pub fn set_program_name(&mut self, name: impl Into<OsString>) {
        self.program_name = name.into();
    }

    pub fn set_arguments(&mut self, arguments: impl IntoIterator<Item = impl Into<OsString>>) {
        self.arguments = arguments.into_iter().map(Into::into).collect();
    }

    /// Where relative paths start, and where commands run.
    pub fn set_directory(&mut self, directory: impl Into<PathBuf>) {
        self.directory = directory.into();
    }

    /// Tells a program under test what to do. Without a request, evaluating a property is an error.
    pub fn set_test_request(&mut self, request: Term) {
        self.test_request = Some(request);
    }

    /// Makes the run's deadline, interrupt and memory limit hold while the host waits or reads.
    pub fn obey(&mut self, settings: &Settings) {
        self.limits =
            Limits { deadline: settings.deadline, interrupt: settings.interrupt.clone(), bytes: settings.max_memory };
    }

    /// Tells the operations that read and compare arbitrary terms of one type's constructors and their arities.
    pub fn declare_type(&mut self, constructors: impl IntoIterator<Item = (Name, usize)>) {
        for (index, (name, arity)) in constructors.into_iter().enumerate() {
            self.constructors.insert(name, ConstructorFacts { index, arity });
        }
    }

    #[inline]
    pub fn put_char(&mut self, handle: i64, code: u32) -> Result<(), HostError> {
        self.handles.writer(handle)?.put(code)
    }

    /// Does what `put_char` would and says so, if that is only to add a byte to standard output's buffer.
    #[inline(always)]
    pub fn buffer_char(&mut self, handle: i64, code: u32) -> bool {
        handle == OUTPUT && !self.handles.errors.has_pending() && self.handles.output.buffer_plainly(code)
    }

    /// Writes to standard output, after what the program has written there.
    pub fn print(&mut self, text: &str) -> Result<(), HostError> {
        self.handles.writer(OUTPUT)?.write(text.as_bytes())
    }

    /// Sends on what is buffered for every open handle.
    pub fn flush(&mut self) -> Result<(), HostError> {
        self.handles.flush()
    }

    /// What a captured host has written to standard output since the last call.
    pub fn take_output(&mut self) -> String {
        self.handles.output.take_captured()
    }

    /// What a captured host has written to standard error since the last call.
    pub fn take_errors(&mut self) -> String {
        self.handles.errors.take_captured()
    }

    pub(crate) fn resolve(&self, path: &Path) -> PathBuf {
        // Joining the empty path would name the directory itself.
        if path.as_os_str().is_empty() { PathBuf::new() } else { self.directory.join(path) }
    }
}

#[derive(Clone, Default)]
pub(crate) struct Limits {
    deadline: Option<Instant>,
    interrupt: Arc<AtomicBool>,
    bytes: Option<usize>,
}

impl Limits {
    /// The longest that an interrupt goes unnoticed.
    const GLANCE: Duration = Duration::from_millis(50);

    pub fn has_deadline(&self) -> bool {
        self.deadline.is_some()
    }

    pub fn check(&self) -> Outcome<()> {
        if self.interrupt.load(Ordering::Relaxed) {
            Err(HostError::Stop(Stop::Interrupted))
        } else if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Err(HostError::Stop(Stop::Timeout))
        } else {
            Ok(())
        }
    }

    pub fn check_size(&self, bytes: usize) -> Outcome<()> {
        match self.bytes {
            Some(limit) if bytes > limit => Err(HostError::Stop(Stop::OutOfMemory { limit })),
            _ => Ok(()),
        }
    }

    /// Waits until one of the descriptors has input and gives its position, or until patience runs out.
    pub fn wait(&self, descriptors: &[RawFd], patience: Option<Duration>) -> Outcome<Option<usize>> {
        let start = Instant::now();
        loop {
            self.check()?;
            let left = patience.map_or(Duration::MAX, |patience| patience.saturating_sub(start.elapsed()));
            let ready = os::first_readable(descriptors, left.min(Self::GLANCE));
            if ready.is_some() || left.is_zero() {
                return Ok(ready);
            }
        }
    }
}
