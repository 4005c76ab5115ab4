//! The REPL and `tadka test` in a pseudo-terminal.

use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Child;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use pty_process::blocking::{Command, Pty, open};

use crate::{Project, TADKA};

/// Only a test that has already failed waits this long.
const PATIENCE: Duration = Duration::from_secs(120);

struct Terminal {
    keyboard: Arc<Pty>,
    screen: Receiver<Vec<u8>>,
    unread: String,
    child: Child,
}

impl Terminal {
    fn start(project: &Project, home: &str) -> Self {
        let mut terminal = Terminal::running(project, home, &[]);
        terminal.sees(":help").sees("Prelude> ");
        terminal
    }

    fn running(project: &Project, home: &str, arguments: &[&str]) -> Self {
        let (keyboard, device) = open().unwrap();
        keyboard.resize(pty_process::Size::new(40, 120)).unwrap();
        let command =
            Command::new(TADKA).args(arguments).current_dir(project.path("")).env_clear().env("TERM", "xterm");
        let child = command.env("HOME", project.path(home)).spawn(device).unwrap();
        let (keyboard, (sender, screen)) = (Arc::new(keyboard), channel());
        let display = keyboard.clone();
        std::thread::spawn(move || {
            let mut bytes = [0; 4096];
            while let Ok(count @ 1..) = (&*display).read(&mut bytes)
                && sender.send(bytes[..count].to_vec()).is_ok()
            {}
        });
        Terminal { keyboard, screen, unread: String::new(), child }
    }

    fn types(&mut self, keys: &str) -> &mut Self {
        (&*self.keyboard).write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn sees(&mut self, text: &str) -> &mut Self {
        while !self.unread.contains(text) {
            let Ok(bytes) = self.screen.recv_timeout(PATIENCE) else { panic!("no {text:?} in {:?}", self.unread) };
            self.unread += &String::from_utf8_lossy(&bytes);
        }
        self.unread.drain(..self.unread.find(text).unwrap() + text.len());
        self
    }

    /// Types a line, and waits for a line of output and the next prompt.
    #[track_caller]
    fn gets(&mut self, keys: &str, line: &str) -> &mut Self {
        self.types(keys).types("\r").sees(&format!("{line}\r\n")).sees("> ")
    }

    fn leaves(&mut self) {
        assert_eq!(self.types("\x04").child.wait().unwrap().code(), Some(0));
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        let _ = self.child.kill();
    }
}

#[test]
fn editing_and_a_history_that_outlives_the_session() {
    let project = Project::new(&[]);
    Terminal::start(&project, "home").gets("* 7\x016 ", "42").gets("\x1b[A0", "420").leaves();
    Terminal::start(&project, "home").gets("\x1b[A0", "4200").leaves();
}

#[test]
fn it_works_where_the_history_cannot_be_kept() {
    Terminal::start(&Project::new(&[("file", "")]), "file").gets("6 * 7", "42").gets("\x1b[A0", "420").leaves();
}

#[test]
fn completion() {
    let project = Project::new(&[("Puzzle.curry", "solution :: Int\nsolution = 6 * 7")]);
    let mut terminal = Terminal::start(&project, "home");
    terminal.types(":lo\tPuz\t\r").sees("Puzzle> ").gets("id (solut\t)", "42");
    terminal.types(":add Data.Ei\t\r").sees("Puzzle Data.Either> ").gets("isLef\t (Left ())", "True");
    terminal.gets("Data.Either.isRi\t (Left ())", "False").leaves();
}

#[test]
fn values_appear_as_they_are_found_and_control_c_returns_to_the_prompt() {
    let project = Project::new(&[]);
    let mut terminal = Terminal::start(&project, "home");
    terminal.types("6 * 7 ? length [1 ..]\r").sees("42\r\n").types("\x03").sees("interrupted").sees("> ");
    terminal.types("print (6 * 8) >> getLine\r").sees("48\r\n").types("\x03").sees("interrupted").sees("> ");
    terminal.types("half a line\x03").sees("\n").sees("> ").gets("6 * 9", "54").leaves();
}

#[test]
fn control_c_stops_loading_and_the_earlier_program_stays() {
    let project = Project::new(&[("Six.curry", "six :: Int\nsix = 6")]);
    project.write_endless("Endless.curry");
    let mut terminal = Terminal::start(&project, "home");
    terminal.types(":load Six\r").sees("Six> ").types(":load Endless.curry\r");
    // Opening the pipe waits until the REPL has opened it too.
    let _pipe = std::fs::File::create(project.path("Endless.curry")).unwrap();
    terminal.types("\x03").sees("interrupted").sees("Six> ").gets("six * 7", "42").leaves();
}

#[test]
fn rules_that_are_typed_one_by_one_get_a_note() {
    let project = Project::new(&[]);
    let mut terminal = Terminal::start(&project, "home");
    terminal.types("f 0 = 1\r").sees("\n").sees("> ").types("f 1 = 2\r").sees("This replaces `f`").sees("> ").leaves();
}

#[test]
fn the_prompt_does_not_erase_an_unfinished_line_and_one_control_d_ends_a_programs_input() {
    let project = Project::new(&[]);
    let mut terminal = Terminal::start(&project, "home");
    terminal.gets("putStr (show (6 * 7))", "42");
    terminal.types("print (6 * 8) >> getLine\r").sees("48\r\n").types("\x04").sees("end of file").sees("> ");
    terminal.types("print (6 * 9) >> getLine\r").sees("54\r\n").gets("again", "\"again\"").leaves();
}

#[test]
fn unfinished_input_continues_and_errors_have_colour() {
    let project = Project::new(&[]);
    let mut terminal = Terminal::start(&project, "home");
    terminal.types("(6 *\r").sees("| ").gets("7)", "42");
    terminal
        .types("do\r")
        .sees("| ")
        .types("x <- return 6\r")
        .sees("\n")
        .sees("| ")
        .types("print (x * 8)\r")
        .sees("\n")
        .sees("| ");
    terminal.gets("", "48").types("nope\r").sees("\x1b[91merror").sees("Prelude> ").leaves();
}

#[test]
fn a_property_that_runs_long_shows_its_progress() {
    let project = Project::new(&[("Slow.curry", "import Test.Prop\nslow b = always (not b || length [1 ..] > 0)")]);
    Terminal::running(&project, "home", &["test", "Slow.curry"]).sees("slow: 1 passed, 0 discarded");
}

#[test]
fn a_long_search_shows_its_progress_and_control_c_stops_every_worker() {
    let source = "bits n = if n == 0 then failed else bits (n - 1) ? bits (n - 1)\nmain = 6 * 7 ? bits 60";
    let project = Project::new(&[("Long.curry", source)]);
    for workers in ["-j1", "-j2"] {
        let mut terminal = Terminal::running(&project, "home", &["run", "Long.curry", workers]);
        terminal.sees("42").sees("searching: ").sees(" branches, 1 answers, ").types("\x03");
        assert_eq!(terminal.child.wait().unwrap().signal(), Some(signal_hook::consts::SIGINT));
    }
}
