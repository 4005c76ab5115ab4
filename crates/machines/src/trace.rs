//! The lines of `--trace`: the computation, the rule, instruction or mode, and the term.

use std::fmt::Display;
use std::io::Write;

pub struct Trace {
    sink: Option<Box<dyn Write + Send>>,
}

impl Trace {
    pub fn new(sink: Option<Box<dyn Write + Send>>) -> Self {
        Trace { sink }
    }

    pub fn is_on(&self) -> bool {
        self.sink.is_some()
    }

    /// When nobody reads the trace any more, the run goes on without it.
    pub fn line(&mut self, computation: u64, rule: &str, text: impl Display) {
        let Some(sink) = &mut self.sink else { return };
        let line = format!("#{computation:<3} {rule:<9} {text}\n");
        if sink.write_all(line.as_bytes()).is_err() {
            self.sink = None;
        }
    }
}
