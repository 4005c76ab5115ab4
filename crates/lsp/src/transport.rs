//! Reading messages. A malformed one is reported and passed over, where `lsp-server`'s own reader would give up.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};
use std::sync::mpsc::{Receiver, channel};

use lsp_server::{ErrorCode, Message, RequestId};
use serde::Deserialize;
use serde_json::{Value, json};
use tadka_syntax::limits::SOURCE_BYTES;

/// A message, or else the reply that it gets for being none.
pub(crate) type Incoming = Result<Message, Value>;

/// Room for the largest source, with every character escaped once.
const LONGEST_MESSAGE: u64 = 2 * SOURCE_BYTES as u64;
const LONGEST_HEADER: u64 = 4096;

/// The messages that have arrived and are not yet dealt with.
pub(crate) struct Inbox {
    arrivals: Receiver<Incoming>,
    waiting: VecDeque<Incoming>,
}

impl Inbox {
    pub fn reading(input: impl Read + Send + 'static) -> Self {
        let (sender, arrivals) = channel();
        std::thread::spawn(move || {
            let mut input = BufReader::new(input);
            while read(&mut input).is_some_and(|message| sender.send(message).is_ok()) {}
        });
        Inbox { arrivals, waiting: VecDeque::new() }
    }

    /// Waits for a message. There is none once the input has ended.
    pub fn next(&mut self) -> Option<Incoming> {
        self.waiting.pop_front().or_else(|| self.arrivals.recv().ok())
    }

    fn waiting(&mut self) -> &VecDeque<Incoming> {
        self.waiting.extend(self.arrivals.try_iter());
        &self.waiting
    }

    pub fn is_empty(&mut self) -> bool {
        self.waiting().is_empty()
    }

    pub fn starts_with_request(&mut self) -> bool {
        matches!(self.waiting().front(), Some(Ok(Message::Request(_))))
    }

    /// Whether a message is waiting that takes this request back.
    pub fn cancels(&mut self, request: &RequestId) -> bool {
        self.waiting().iter().any(|message| {
            matches!(message, Ok(Message::Notification(note))
                if note.method == "$/cancelRequest" && note.params["id"] == json!(request))
        })
    }

    pub fn starts_with_edit(&mut self) -> bool {
        matches!(self.waiting().front(), Some(Ok(Message::Notification(note))) if note.method == "textDocument/didChange")
    }
}

fn refusal(id: &Value, code: ErrorCode, message: impl ToString) -> Value {
    json!({ "jsonrpc": "2.0", "id": id, "error": { "code": code as i32, "message": message.to_string() } })
}

/// Passes over everything up to the next headers that give a length. They may start in the middle of a line, since
/// nothing ends the body of a message whose length was missing or too small.
fn content_length(input: &mut impl BufRead) -> Option<u64> {
    let mut length = None;
    loop {
        let mut line = Vec::new();
        input.by_ref().take(LONGEST_HEADER).read_until(b'\n', &mut line).ok().filter(|count| *count > 0)?;
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once("content-length:") {
            length = number.trim().parse().ok();
        } else if line.trim().is_empty() && length.is_some() {
            return length;
        }
    }
}

fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let length = content_length(input)?;
    if length > LONGEST_MESSAGE {
        return Some(Err(refusal(&Value::Null, ErrorCode::ParseError, "the message is too long")));
    }
    let mut body = Vec::new();
    input.by_ref().take(length).read_to_end(&mut body).ok().filter(|count| *count as u64 == length)?;
    Some(decode(&body))
}

fn decode(body: &[u8]) -> Incoming {
    let value: Value =
        serde_json::from_slice(body).map_err(|fault| refusal(&Value::Null, ErrorCode::ParseError, fault))?;
    let id = Some(&value["id"]).filter(|id| id.is_number() || id.is_string()).unwrap_or(&Value::Null);
    let message = match (value.get("method"), value.get("id")) {
        (Some(_), Some(_)) => Deserialize::deserialize(&value).map(Message::Request),
        (Some(_), None) => Deserialize::deserialize(&value).map(Message::Notification),
        _ if value.get("result").or(value.get("error")).is_some() => {
            Deserialize::deserialize(&value).map(Message::Response)
        }
        _ => return Err(refusal(id, ErrorCode::InvalidRequest, "the message has no method")),
    };
    message.map_err(|fault| refusal(id, ErrorCode::InvalidRequest, fault))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_request_is_cancelled_by_a_message_behind_it() {
        let (sender, arrivals) = channel();
        let mut inbox = Inbox { arrivals, waiting: VecDeque::new() };
        sender.send(decode(br#"{"method": "$/cancelRequest", "params": {"id": 7}}"#)).unwrap();
        assert!(inbox.cancels(&7.into()) && !inbox.cancels(&8.into()) && !inbox.cancels(&"7".to_owned().into()));
    }
}
