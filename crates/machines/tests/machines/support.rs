//! Runs a goal, with a small library in scope.

use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use tadka_common::run::{Engine, Settings, Stop};
use tadka_host::Host;
use tadka_ir::Program;
use tadka_machines::innermost::{self, Goal};
use tadka_machines::{Kind, Options};
use tadka_syntax::Source;

const LIBRARY: &str = "
    data Nat = Z | S(Nat)
    fn loop() = loop()
    fn coin() = 0 ? 1
    fn not(b) = fcase b { True -> False; False -> True }
    fn xor(a, b) = fcase a { True -> not(b); False -> b }
    fn cond(c, x) = fcase c { True -> x }
    fn both(a, b) = fcase #Beside(a, b) { True -> b }
    fn snd(pair) = fcase pair { (a, b) -> b }
    fn add(x, y) = fcase x { Z -> y; S(n) -> S(add(n, y)) }
    fn append(xs, ys) = fcase xs { [] -> ys; x : rest -> x : append(rest, ys) }
    fn rev(xs) = fcase xs { x : rest -> append(rev(rest), [x]); [] -> [] }
    fn length(xs) = fcase xs { [] -> 0; x : rest -> #IntAdd(1, length(rest)) }
    fn upto(low, high) = case #IntLe(low, high) { True -> low : upto(#IntAdd(low, 1), high); False -> [] }
    fn anyOf(xs) = fcase xs { x : rest -> x ? anyOf(rest) }
    fn final(xs) = fcase xs { x : rest -> fcase rest { [] -> x; y : more -> final(rest) } }
    fn fib(n) = case #IntLt(n, 2) { True -> n; False -> #IntAdd(fib(#IntSub(n, 1)), fib(#IntSub(n, 2))) }
    fn sink(n) = #IntAdd(1, sink(n))
";

/// `goal` may be followed by more functions.
pub fn program(goal: &str) -> Program {
    tadka_ir::lift(tadka_ir::parse_program(&format!("{LIBRARY} fn main() = {goal}")).unwrap())
}

pub fn start_with(kind: Kind, goal: &str, settings: Settings, options: Options) -> Box<dyn Engine> {
    let host = Arc::new(Mutex::new(Host::captured("")));
    tadka_machines::start(kind, &program(goal), settings, options, host).unwrap()
}

pub fn start(kind: Kind, goal: &str) -> Box<dyn Engine> {
    start_with(kind, goal, Settings::default(), Options::default())
}

pub fn exhaust(engine: &mut dyn Engine) -> Result<Vec<String>, Stop> {
    std::iter::from_fn(|| engine.next_value().transpose()).map(|value| Ok(value?.to_string())).collect()
}

pub fn first(kind: Kind, goal: &str) -> String {
    start(kind, goal).next_value().unwrap().expect("a value").to_string()
}

/// All three machines have these values, in whatever order.
#[track_caller]
pub fn check(goal: &str, expected: &[&str]) {
    let mut expected = expected.to_vec();
    expected.sort();
    for kind in Kind::ALL {
        let mut values = exhaust(&mut *start(kind, goal)).unwrap();
        values.sort();
        assert_eq!(values, expected, "on {kind:?}");
    }
}

pub fn count(engine: &dyn Engine, label: &str) -> u64 {
    engine.statistics().into_iter().find(|(name, _)| *name == label).expect("a count of this name").1
}

pub fn babel_goal(program: &str, goal: &str) -> Goal {
    let read = innermost::BabelProgram::read(&Source::new("test.babel", program));
    assert_eq!(read.diagnostics, []);
    let goal = read.tree.unwrap().with_goal(&Source::new("goal", goal));
    assert_eq!(goal.diagnostics, []);
    goal.tree.unwrap()
}

/// A sink for a trace. It takes `room` lines, and then calls `when_full`.
#[derive(Clone)]
pub struct Lines {
    text: Arc<Mutex<String>>,
    room: usize,
    when_full: Arc<dyn Fn() + Send + Sync>,
}

impl Lines {
    pub fn new(room: usize, when_full: impl Fn() + Send + Sync + 'static) -> Self {
        Lines { text: Arc::default(), room, when_full: Arc::new(when_full) }
    }

    pub fn text(&self) -> String {
        self.text.lock().unwrap().clone()
    }
}

impl Write for Lines {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        if self.room == 0 {
            (self.when_full)();
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.room -= 1;
        self.text.lock().unwrap().push_str(std::str::from_utf8(line).unwrap());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Settings and a trace that interrupt a run after so many steps, so that a test of a loop needs no clock.
pub fn interrupt_after(steps: usize) -> (Settings, Box<dyn Write + Send>) {
    let settings = Settings::default();
    let interrupt = Arc::clone(&settings.interrupt);
    (settings, Box::new(Lines::new(steps, move || interrupt.store(true, std::sync::atomic::Ordering::Relaxed))))
}
