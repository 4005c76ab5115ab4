//! TCP sockets. A listening socket is a number of its own; a connection is an ordinary handle.

use std::net::{TcpListener, TcpStream};
use std::os::fd::AsRawFd;
use std::sync::mpsc;
use std::thread;

use tadka_common::Term;

use super::operand::{Patience, maybe};
use crate::error::Outcome;
use crate::handles::Stream;
use crate::limits::GLANCE;
use crate::reader::Reader;
use crate::standard::is_passing;
use crate::writer::Writer;
use crate::{Host, HostError};

host_functions! {
    // The port and the socket. Port 0 asks for a free one.
    effect "hostListen" (host, port: u16) {
        let cannot = |error| HostError::cannot(format!("listen on port {port}"), &error);
        let listener = TcpListener::bind((host.listen_address, port)).map_err(cannot)?;
        listener.set_nonblocking(true).map_err(cannot)?;
        let port = listener.local_addr().map_err(cannot)?.port();
        host.listeners.push(Some(listener));
        Ok(Term::tuple([i64::from(port).into(), (host.listeners.len() as i64 - 1).into()]))
    }

    // The client's address and the connection, if one comes in time.
    effect "hostAccept" (host, socket: usize, patience: Patience) {
        host.flush()?;
        let listener = host.listeners.get(socket).and_then(Option::as_ref);
        let listener = listener.ok_or_else(|| HostError::io("the socket is closed"))?;
        let (stream, client) = loop {
            if host.limits.wait(&[listener.as_raw_fd()], patience.0)?.is_none() {
                return Ok(maybe(None));
            }
            match listener.accept() {
                // The client has given up since.
                Err(error) if is_passing(&error) => {}
                result => break result.map_err(|error| HostError::cannot("accept a connection", &error))?,
            }
        };
        Ok(maybe(Some(Term::tuple([client.ip().to_string().into(), open(host, stream)?.into()]))))
    }

    effect "hostCloseSocket" (host, socket: usize) {
        if let Some(listener) = host.listeners.get_mut(socket) {
            *listener = None;
        }
        Ok(())
    }

    effect "hostConnect" (host, name: String, port: u16) {
        host.flush()?;
        // Looking up a name cannot be interrupted. If the run stops first, the system's own time limit ends the thread.
        let ((sender, receiver), address) = (mpsc::channel(), (name.clone(), port));
        thread::spawn(move || sender.send(TcpStream::connect(address)));
        let stream = host.limits.until(|| receiver.recv_timeout(GLANCE).ok())?;
        open(host, stream.map_err(|error| HostError::cannot(format!("connect to {name}:{port}"), &error))?)
    }
}

fn open(host: &mut Host, stream: TcpStream) -> Outcome<i64> {
    let twin = stream.try_clone().map_err(|error| HostError::cannot("open a connection", &error))?;
    let (reader, writer) = (Reader::channel("a socket", stream), Writer::channel("a socket", twin));
    Ok(host.handles.open(Stream { reader: Some(reader), writer: Some(writer) }))
}
