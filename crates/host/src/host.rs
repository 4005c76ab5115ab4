//! One run's view of the world.
//!
//! The working directory and the environment belong to the host, not to the process, so that runs which share a
//! process do not disturb each other.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::net::{Ipv4Addr, TcpListener};
use std::path::{Path, PathBuf};
use std::process::Child;
use std::time::Instant;

use rustc_hash::FxHashMap;
use tadka_common::run::Settings;
use tadka_common::{Name, Term};

use crate::error::HostError;
use crate::folder::Folder;
use crate::functions::Global;
use crate::handles::{Handles, OUTPUT};
use crate::limits::Limits;
use crate::reader::{Reader, Source};
use crate::texts::Texts;
use crate::types::Types;
use crate::writer::{Sink, Writer};

pub struct Host {
    pub(crate) handles: Handles,
    pub(crate) limits: Limits,
    pub(crate) program_name: OsString,
    pub(crate) arguments: Vec<OsString>,
    /// Variables that the program has set or unset.
    pub(crate) environment: BTreeMap<OsString, Option<OsString>>,
    pub(crate) directory: Folder,
    pub(crate) started: Instant,
    pub(crate) test_request: Option<Term>,
    pub(crate) texts: Texts,
    pub(crate) types: Types,
    pub(crate) constructors: FxHashMap<Name, ConstructorFacts>,
    pub(crate) globals: FxHashMap<Vec<u32>, Global>,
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
        let input = Reader::new("standard input", Source::Standard);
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
            directory: Folder::default(),
            started: Instant::now(),
            test_request: None,
            texts: Texts::new(),
            types: Types::default(),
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
        self.directory = Folder::at(directory.into());
    }

    /// Tells a program under test what to do. Without a request, evaluating a property is an error.
    pub fn set_test_request(&mut self, request: Term) {
        self.test_request = Some(request);
    }

    /// Makes the run's deadline, interrupt and memory limit hold while the host waits, reads or writes.
    pub fn obey(&mut self, settings: &Settings) {
        self.limits = Limits::of(settings);
        self.handles.obey(&self.limits);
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
        self.directory.resolve(path)
    }
}
