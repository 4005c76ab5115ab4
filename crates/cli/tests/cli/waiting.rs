//! Programs on pipes: limits hold while they wait, and nothing is lost.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::Stdio;

use crate::{Project, finish};

#[test]
fn the_time_limit_holds_while_a_pipe_opens_or_is_full() {
    let project = Project::new(&[]);
    project.write_endless("pipe");
    for goal in ["readFile \"pipe\"", "writeFile \"pipe\" \"x\""] {
        project.tadka(&["run", "-e", goal, "--timeout", "0.3"]).complains(1, "out of time");
    }
    let mut command = project.command(&["run", "-e", "putStr (repeat 'x')", "--timeout", "0.5"]);
    let mut unread = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
    assert_eq!(unread.wait().unwrap().code(), Some(1));
}

#[test]
fn a_pipe_is_read_on_demand() {
    let project = Project::new(&[]);
    let mut command =
        project.command(&["run", "System.IO", "-e", "getContents >>= mapM_ (putStrLn . reverse) . lines"]);
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for (question, answer) in [("né\n", "én"), ("two\n", "owt")] {
        child.stdin.as_mut().unwrap().write_all(question.as_bytes()).unwrap();
        assert_eq!(answers.next().unwrap().unwrap(), answer);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn nothing_is_lost_on_a_stream_that_does_not_block() {
    let (mut ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    let project = Project::new(&[]);
    let mut command =
        project.command(&["run", "-e", "putStrLn \"?\" >> getLine >>= \\n -> putStr (replicate (read n) 'x')"]);
    let mut child =
        command.stdin(OwnedFd::from(theirs.try_clone().unwrap())).stdout(OwnedFd::from(theirs)).spawn().unwrap();
    drop(command);
    ours.read_exact(&mut [0; 2]).unwrap();
    ours.write_all(b"2000000\n").unwrap();
    assert_eq!(ours.read_to_end(&mut Vec::new()).unwrap(), 2_000_000);
    assert!(child.wait().unwrap().success());
}

#[test]
fn the_standard_streams_are_files_like_any_other() {
    let project = Project::new(&[]);
    let run = |goal, input| finish(&mut project.command(&["run", "System.IO", "-e", goal]), input);
    run("putStr \"1\" >> appendFile \"/dev/stdout\" \"2\" >> putStr \"3\"", "").prints("123");
    run("getLine >> hSeek stdin RelativeSeek 4 >> getLine", "first\nskipkept\n").prints("\"kept\"\n");
}
