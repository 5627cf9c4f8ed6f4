//! Messages on standard input and output. One that cannot be read gets an error, and the session goes on.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};

use crossbeam_channel::unbounded;
use lsp_server::{Connection, ErrorCode, Message};
use serde_json::{Value, json};

use super::position::escaped_uri;

/// The URIs that the editor does not escape in full: its own spelling, by the proper one.
#[derive(Clone, Default)]
struct Spellings(Arc<Mutex<BTreeMap<String, String>>>);

/// The thread ends once the connection is dropped and all has been written.
pub fn stdio() -> io::Result<(Connection, JoinHandle<io::Result<()>>)> {
    let ((sender, outgoing), (incoming, receiver)) = (unbounded::<Message>(), unbounded());
    let spellings = Spellings::default();
    let known = spellings.clone();
    thread::Builder::new().spawn(move || -> io::Result<()> {
        while let Some(body) = read_body(&mut io::stdin().lock())? {
            match parse(&body, &known) {
                Ok(Some(message)) => _ = incoming.send(message),
                Ok(None) => {}
                Err(refusal) => write(refusal)?,
            }
        }
        Ok(())
    })?;
    let writer = thread::Builder::new().spawn(move || {
        outgoing.into_iter().try_for_each(|message| {
            let mut message = serde_json::to_value(message)?;
            spellings.restore(&mut message);
            write(message)
        })
    })?;
    Ok((Connection { sender, receiver }, writer))
}

fn write(mut message: Value) -> io::Result<()> {
    message["jsonrpc"] = "2.0".into();
    let (body, mut out) = (message.to_string(), io::stdout().lock());
    write!(out, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    out.flush()
}

/// It is empty if the header gives no length. `None` at the end of the input.
fn read_body(input: &mut impl BufRead) -> io::Result<Option<String>> {
    let (mut length, mut bytes) = (0, Vec::new());
    loop {
        if input.read_until(b'\n', &mut bytes)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&std::mem::take(&mut bytes)).to_ascii_lowercase();
        // After a wrong length, the rest of that message stands in front of the next header.
        match line.rsplit_once("content-length:") {
            Some((_, number)) => length = number.trim().parse().unwrap_or(0),
            None if line.trim().is_empty() => break,
            None => {}
        }
    }
    input.take(length).read_to_end(&mut bytes)?;
    Ok(Some(String::from_utf8_lossy(&bytes).into_owned()))
}

/// The message, unless it can be ignored, or else the answer to it.
fn parse(body: &str, spellings: &Spellings) -> Result<Option<Message>, Value> {
    let refusal =
        |id: Value, code: ErrorCode, why: String| json!({ "id": id, "error": { "code": code as i32, "message": why } });
    let value = serde_json::from_str(body).or_else(|_| serde_json::from_str(&without_lone_surrogates(body)));
    let mut value: Value = value
        .map_err(|error| refusal(Value::Null, ErrorCode::ParseError, format!("the message is not JSON: {error}")))?;
    if value.get("method").is_none() && value.get("result").or(value.get("error")).is_some() {
        return Ok(None);
    }
    spellings.escape(&mut value);
    let id = value.get("id").cloned().unwrap_or_default();
    match serde_json::from_value(value) {
        Ok(message) if id.is_null() || matches!(message, Message::Request(_)) => Ok(Some(message)),
        _ => Err(refusal(id, ErrorCode::InvalidRequest, "the message is neither a request nor a notification".into())),
    }
}

/// JSON in which each half of a surrogate pair that stands alone is the replacement character. That has the same width in
/// UTF-16, so the editor's columns stay right.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |text: &str| u16::from_str_radix(text.strip_prefix("\\u")?.get(..4)?, 16).ok();
    let (mut repaired, mut rest) = (String::new(), json);
    while let Some(at) = rest.find('\\') {
        repaired.push_str(&rest[..at]);
        rest = &rest[at..];
        let (length, is_lone) = match (unit(rest), rest.get(6..).and_then(unit)) {
            (Some(0xD800..0xDC00), Some(0xDC00..0xE000)) => (12, false),
            (Some(0xD800..0xE000), _) => (6, true),
            _ => (1 + usize::from(rest[1..].starts_with('\\')), false),
        };
        repaired.push_str(if is_lone { "\\ufffd" } else { &rest[..length] });
        rest = &rest[length..];
    }
    repaired + rest
}

impl Spellings {
    fn known(&self) -> MutexGuard<'_, BTreeMap<String, String>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn escape(&self, value: &mut Value) {
        match value {
            Value::Array(items) => items.iter_mut().for_each(|item| self.escape(item)),
            Value::Object(fields) => fields.iter_mut().for_each(|(name, field)| match field {
                Value::String(uri) if name == "uri" || name == "rootUri" => {
                    if let Some(escaped) = escaped_uri(uri) {
                        self.known().insert(escaped.clone(), std::mem::replace(uri, escaped));
                    }
                }
                _ => self.escape(field),
            }),
            _ => {}
        }
    }

    /// The edits of a rename have URIs for keys.
    fn restore(&self, value: &mut Value) {
        let restored = |text: String| self.known().get(&text).cloned().unwrap_or(text);
        match value {
            _ if self.known().is_empty() => {}
            Value::String(text) => *text = restored(std::mem::take(text)),
            Value::Array(items) => items.iter_mut().for_each(|item| self.restore(item)),
            Value::Object(fields) => {
                fields.values_mut().for_each(|field| self.restore(field));
                *fields = std::mem::take(fields).into_iter().map(|(name, field)| (restored(name), field)).collect();
            }
            _ => {}
        }
    }
}
