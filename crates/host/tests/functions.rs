//! Host functions as an engine calls them, on files, commands and loopback sockets of the test's own.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::time::Instant;

use tadka_common::run::{Settings, Stop};
use tadka_common::{Name, Node, Term};
use tadka_host::{Host, HostError, functions, lookup};
use tempfile::TempDir;

struct World {
    host: Host,
    folder: TempDir,
}

impl World {
    fn new() -> World {
        let folder = tempfile::tempdir().unwrap();
        let mut host = Host::captured("");
        host.set_directory(folder.path());
        World { host, folder }
    }

    fn attempt<const N: usize>(&mut self, name: &str, operands: [Term; N]) -> Result<Term, HostError> {
        let function = lookup(name).unwrap();
        assert_eq!(usize::from(function.arity), N);
        (function.call)(&mut self.host, &operands.map(|term| term.without_text().into_owned()))
    }

    fn call<const N: usize>(&mut self, name: &str, operands: [Term; N]) -> Term {
        self.attempt(name, operands).unwrap()
    }

    fn shown<const N: usize>(&mut self, name: &str, operands: [Term; N]) -> String {
        match self.attempt(name, operands) {
            Ok(result) => result.to_string(),
            Err(HostError::Raise(problem)) => problem.error_message(),
            Err(HostError::Stop(stop)) => format!("{stop:?}"),
        }
    }

    fn write(&mut self, handle: &Term, text: &str) {
        let [Node::Int(handle)] = handle.nodes[..] else { panic!("{handle} is not a handle") };
        text.chars().for_each(|character| self.host.put_char(handle, character.into()).unwrap());
    }

    fn file(&self, name: &str) -> String {
        std::fs::read_to_string(self.folder.path().join(name)).unwrap()
    }
}

#[test]
fn names_are_distinct_and_effects_have_operands() {
    for function in functions() {
        assert!(std::ptr::eq(lookup(function.name).unwrap(), function), "{} is declared twice", function.name);
        assert!(function.arity > 0, "{} would be a constant", function.name);
    }
}

#[test]
fn a_file_keeps_its_content_until_the_new_one_is_complete() {
    let mut world = World::new();
    std::fs::write(world.folder.path().join("notes"), "old").unwrap();
    let handle = world.call("hostOpenDeferred", ["notes".into(), false.into()]);
    world.write(&handle, "new λ");
    world.host.flush().unwrap();
    assert_eq!(world.file("notes"), "old");
    world.call("hostClose", [handle]);
    assert_eq!(world.file("notes"), "new λ");
}

#[test]
fn a_long_text_comes_whole_in_pieces() {
    let mut world = World::new();
    let text = "aλ😀".repeat(700_000);
    std::fs::write(world.folder.path().join("long"), &text).unwrap();
    let handle = world.call("hostOpenForReading", ["long".into()]);
    let number = world.call("hostGetContents", [handle]).subterms().remove(0);
    let (mut joined, mut offset) = (String::new(), Term::from(0));
    while let [piece, next] = &world.call("hostTextPiece", [number.clone(), offset.clone()]).subterms()[..]
        && *next != offset
    {
        joined += &piece.text().unwrap();
        offset = next.clone();
    }
    assert!(joined == text);
}

#[test]
fn mistakes_name_the_file_and_the_reason() {
    let mut world = World::new();
    let expected = "i/o error: cannot open \"absent\": no such file or directory";
    assert_eq!(world.shown("hostOpenForReading", ["absent".into()]), expected);
    let handle = world.call("hostOpenForWriting", ["file".into(), false.into()]);
    assert_eq!(world.shown("hostGetChar", [handle.clone()]), "i/o error: the handle is not open for reading");
    world.call("hostClose", [handle.clone()]);
    assert_eq!(world.shown("hostFlush", [handle]), "i/o error: the handle is closed");
    assert_eq!(world.shown("hostSetDirectory", ["file".into()]), "i/o error: cannot enter \"file\": not a directory");
    assert_eq!(world.shown("hostListen", [70_000.into()]), "i/o error: invalid argument: 70000");
}

#[test]
fn a_name_that_is_not_utf8_can_be_used_again() {
    let mut world = World::new();
    std::fs::write(world.folder.path().join(OsStr::from_bytes(b"caf\xE9")), "four").unwrap();
    let name = world.call("hostListDirectory", [".".into()]).elements().unwrap().remove(2);
    assert_eq!(world.shown("hostFileSize", [name]), "4");
}

#[test]
fn commands_see_the_directory_the_environment_and_earlier_output() {
    let mut world = World::new();
    world.call("hostCreateDirectory", ["inner".into()]);
    world.call("hostSetDirectory", ["inner".into()]);
    world.call("hostSetVariable", ["SPICE".into(), "cumin".into()]);
    world.write(&1.into(), "first ");
    assert_eq!(world.shown("hostSystem", ["echo $SPICE | tee jar; exit 3".into()]), "3");
    assert_eq!(world.host.take_output(), "first cumin\n");
    assert_eq!(world.file("inner/jar"), "cumin\n");
}

#[test]
fn a_command_answers_each_line() {
    let mut world = World::new();
    let handle = world.call("hostConnectToCommand", ["cat".into()]);
    world.write(&handle, "echo\n");
    assert_eq!(world.shown("hostGetLine", [handle]), "\"echo\"");
    let long = "x".repeat(200_000);
    let result = world.call("hostEvaluateCommand", ["cat".into(), Term::list([]), long.as_str().into()]);
    assert!(result.subterms() == [0.into(), long.into(), "".into()]);
}

#[test]
fn waiting_ends_at_the_deadline() {
    let mut world = World::new();
    world.host.obey(&Settings { deadline: Some(Instant::now()), ..Settings::default() });
    assert_eq!(world.attempt("hostSleep", [1000.into()]), Err(HostError::Stop(Stop::Timeout)));
    assert_eq!(world.attempt("hostSystem", ["exec sleep 1000".into()]), Err(HostError::Stop(Stop::Timeout)));
}

#[test]
fn pipes_that_nobody_serves_end_at_the_deadline() {
    let mut world = World::new();
    world.call("hostSystem", ["mkfifo pipe".into()]);
    let deaf = world.call("hostConnectToCommand", ["exec sleep 5".into()]);
    let unwritten = world.call("hostOpenForReading", ["pipe".into()]);
    world.host.obey(&Settings { deadline: Some(Instant::now()), ..Settings::default() });
    assert_eq!(world.shown("hostGetLine", [unwritten.clone()]), "Timeout");
    world.call("hostClose", [unwritten]);
    assert_eq!(world.shown("hostOpenForWriting", ["pipe".into(), false.into()]), "Timeout");
    let [Node::Int(deaf)] = deaf.nodes[..] else { panic!() };
    let flood = std::iter::repeat(()).try_for_each(|()| world.host.put_char(deaf, 'x'.into()));
    assert_eq!(flood, Err(HostError::Stop(Stop::Timeout)));
}

#[test]
fn an_endless_line_meets_the_memory_limit() {
    let mut world = World::new();
    world.host.obey(&Settings { max_memory: Some(1 << 20), ..Settings::default() });
    let handle = world.call("hostOpenForReading", ["/dev/zero".into()]);
    assert_eq!(world.shown("hostGetLine", [handle]), "OutOfMemory { limit: 1048576 }");
}

#[test]
fn the_directory_may_be_renamed() {
    let mut world = World::new();
    world.call("hostCreateDirectory", ["draft".into()]);
    world.call("hostSetDirectory", ["draft".into()]);
    world.call("hostRename", ["../draft".into(), "../final".into()]);
    world.call("hostSystem", ["printf kept >note".into()]);
    assert_eq!((world.file("final/note"), world.shown("hostFileSize", ["note".into()])), ("kept".into(), "4".into()));
}

#[test]
fn sockets_carry_lines_unchanged() {
    let mut world = World::new();
    let [port, socket] = <[Term; 2]>::try_from(world.call("hostListen", [0.into()]).subterms()).unwrap();
    assert_eq!(world.shown("hostAccept", [socket.clone(), 0.into()]), "Nothing");
    let client = world.call("hostConnect", ["127.0.0.1".into(), port]);
    let server = world.call("hostAccept", [socket, (-1).into()]).subterms()[0].subterms().remove(1);
    world.write(&client, "hello\r\n");
    assert_eq!(world.shown("hostGetLine", [server]), r#""hello\r""#);
}

#[test]
fn terms_read_back_as_they_are_shown() {
    let mut world = World::new();
    world.host.declare_type([(Name::new("M", "Leaf"), 0), (Name::new("M", ":+"), 2)]);
    let any = world.call("hostType", ["?".into(), Term::list([])]);
    let mut read = |text: &str| {
        world.call("hostReadsTerm", [any.clone(), Term::list(["Prelude".into(), "M".into()]), text.into()])
    };
    let text = r#"((Just ((:+) Leaf (-1))),[1.5e-3,(-2.0)],"a\"\955\&7\SOH",'\n',(),[],99999999999999999999)"#;
    let parse = read(&format!(" {text} rest")).elements().unwrap().remove(0).subterms();
    assert_eq!((parse[0].prefix_notation(), parse[1].text().unwrap()), (text.to_string(), " rest".to_string()));
    for malformed in ["", "Branch", "Just", "[1,", "(1,2", "\"open", "'ab'", "-", "\"\\q\""] {
        assert_eq!(read(malformed).to_string(), "[]", "{malformed}");
    }
    let deep = format!("{}Leaf{}", "(Just ".repeat(50_000), ")".repeat(50_000));
    assert_eq!(read(&deep).elements().unwrap().len(), 1);
}
