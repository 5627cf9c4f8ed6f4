//! As much of an editor as the tests need.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Stdio};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::support::Folder;

/// Only a server that hangs takes this long.
const PATIENCE: Duration = Duration::from_secs(120);

pub struct Editor {
    pub folder: Folder,
    server: Child,
    input: ChildStdin,
    output: Receiver<Value>,
    counter: i32,
    /// By the names of the files.
    buffers: BTreeMap<String, (i32, String)>,
    diagnostics: BTreeMap<String, Value>,
    statuses: BTreeMap<String, Value>,
    pub messages: Vec<String>,
    /// The patterns of the files that the server wants watched.
    pub watched: Vec<Value>,
}

pub fn position(text: &str, offset: usize) -> Value {
    let line = text[..offset].rsplit('\n').next().unwrap();
    json!({ "line": text[..offset].matches('\n').count(), "character": line.encode_utf16().count() })
}

fn offset(text: &str, wanted: &Value) -> usize {
    let start: usize = text.split_inclusive('\n').take(wanted["line"].as_u64().unwrap() as usize).map(str::len).sum();
    let columns = text[start..].encode_utf16().take(wanted["character"].as_u64().unwrap() as usize);
    start + String::from_utf16(&Vec::from_iter(columns)).unwrap().len()
}

fn name(uri: &str) -> String {
    uri.rsplit('/').next().unwrap().replace("%20", " ")
}

/// An error may have no id, which `Message::read` does not take.
fn read(from: &mut impl BufRead) -> Option<Value> {
    let header = Vec::from_iter(from.lines().take(2).map_while(Result::ok));
    let length = header.first()?.strip_prefix("Content-Length: ")?.parse().ok()?;
    serde_json::from_reader(from.take(length)).ok()
}

impl Editor {
    pub fn start(folder: Folder, settings: Value) -> Self {
        Self::with(folder, "", settings, json!({ "textDocument": { "hover": { "contentFormat": ["markdown"] } } }))
    }

    /// `root` is the workspace, within the folder.
    pub fn with(folder: Folder, root: &str, settings: Value, capabilities: Value) -> Self {
        let mut server = folder.command("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let (input, mut from_server) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, output) = channel();
        std::thread::spawn(move || {
            std::iter::from_fn(|| read(&mut from_server)).try_for_each(|it| sender.send(it).ok())
        });
        let (buffers, diagnostics, statuses, messages, watched) = Default::default();
        let mut editor =
            Self { folder, server, input, output, counter: 0, buffers, diagnostics, statuses, messages, watched };
        let greeting =
            json!({ "capabilities": capabilities, "rootUri": editor.uri(root), "initializationOptions": settings });
        editor.request("initialize", greeting).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, file: &str) -> String {
        let path = self.folder.path(file).display().to_string().replace('\\', "/").replace(' ', "%20");
        format!("file:///{}", path.trim_start_matches('/'))
    }

    pub fn text(&self, file: &str) -> String {
        self.buffers.get(file).map_or_else(|| self.folder.read(file), |buffer| buffer.1.clone())
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    fn receive(&mut self) -> Option<Result<Value, String>> {
        let message = self.output.recv_timeout(PATIENCE).expect("the server is silent");
        if let Some(error) = message["error"]["message"].as_str() {
            return Some(Err(error.into()));
        }
        match serde_json::from_value(message).unwrap() {
            Message::Response(response) => return Some(response.response_result.map_err(|error| error.message)),
            Message::Notification(Notification { method, params }) => match &*method {
                "cifmodal/live" => _ = self.statuses.insert(name(params["uri"].as_str().unwrap()), params),
                "window/showMessage" => self.messages.push(params["message"].as_str().unwrap().into()),
                _ => _ = self.diagnostics.insert(name(params["uri"].as_str().unwrap()), params["diagnostics"].clone()),
            },
            Message::Request(request) => {
                assert_eq!(request.method, "client/registerCapability");
                self.watched
                    .push(request.params["registrations"][0]["registerOptions"]["watchers"][0]["globPattern"].clone());
            }
        }
        None
    }

    /// Sends a body as it is.
    pub fn send(&mut self, body: &str) {
        write!(self.input, "Content-Length: {}\r\n\r\n{body}", body.len()).unwrap();
    }

    pub fn answer(&mut self) -> Result<Value, String> {
        std::iter::repeat_with(|| self.receive()).flatten().next().unwrap()
    }

    /// Takes what the server says of its own accord, until a file has a diagnostic.
    pub fn await_marks(&mut self, file: &str) -> Vec<String> {
        while self.marks(file).is_empty() {
            self.receive();
        }
        self.marks(file)
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.counter += 1;
        Message::from(Request::new(self.counter.into(), method.into(), params)).write(&mut self.input).unwrap();
        self.answer()
    }

    /// Opens a file with this text, or changes it to that by one edit. Nothing is saved.
    pub fn set(&mut self, file: &str, text: &str) {
        self.counter += 1;
        let (uri, version) = (self.uri(file), self.counter);
        let Some((_, old)) = self.buffers.insert(file.into(), (version, text.into())) else {
            let document = json!({ "uri": uri, "languageId": "cif", "version": version, "text": text });
            return self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        };
        let same: usize =
            old.chars().zip(text.chars()).take_while(|(old, new)| old == new).map(|it| it.0.len_utf8()).sum();
        let change = json!({ "range": { "start": position(&old, same), "end": position(&old, old.len()) }, "text": text[same..] });
        self.notify(
            "textDocument/didChange",
            json!({ "textDocument": { "uri": uri, "version": version }, "contentChanges": [change] }),
        );
    }

    pub fn open(&mut self, file: &str) {
        self.set(file, &self.folder.read(file));
    }

    pub fn close(&mut self, file: &str) {
        self.buffers.remove(file);
        self.notify("textDocument/didClose", json!({ "textDocument": { "uri": self.uri(file) } }));
    }

    /// Asks with the parameters that any request about a place takes.
    pub fn ask_at(&mut self, method: &str, file: &str, offset: usize, new_name: &str) -> Result<Value, String> {
        let at = position(&self.text(file), offset);
        let params = json!({
            "textDocument": { "uri": self.uri(file) }, "position": at, "range": { "start": at, "end": at },
            "context": { "includeDeclaration": true, "diagnostics": [], "triggerKind": 1 }, "newName": new_name,
        });
        self.request(&format!("textDocument/{method}"), params)
    }

    /// The offset of the `|` in some text of a file.
    pub fn cursor(&self, file: &str, marked: &str) -> usize {
        self.text(file).find(&marked.replace('|', "")).expect(marked) + marked.find('|').unwrap()
    }

    pub fn ask(&mut self, method: &str, file: &str, marked: &str) -> Value {
        self.ask_at(method, file, self.cursor(file, marked), "").unwrap()
    }

    /// A range as `LINE:TEXT`.
    pub fn covered(&self, file: &str, range: &Value) -> String {
        let text = self.text(file);
        format!(
            "{}:{}",
            range["start"]["line"].as_u64().unwrap() + 1,
            &text[offset(&text, &range["start"])..offset(&text, &range["end"])]
        )
    }

    pub fn places(&self, locations: &Value) -> Vec<String> {
        let place = |location: &Value| {
            let file = name(location["uri"].as_str().unwrap());
            format!("{file}:{}", self.covered(&file, &location["range"]))
        };
        locations.as_array().unwrap().iter().map(place).collect()
    }

    /// Waits until nothing more is to come for an open file, and gives the summary.
    pub fn settle(&mut self, file: &str) -> String {
        self.ask_at("documentSymbol", file, 0, "").unwrap();
        while self.statuses.get(file).is_none_or(|it| it["version"] != self.buffers[file].0 || it["isFinal"] != true) {
            self.receive();
        }
        self.statuses[file]["summary"].as_str().unwrap().into()
    }

    /// Each diagnostic as its code, its line, the text that it covers, and then its message.
    pub fn shown(&self, file: &str) -> Vec<(String, String)> {
        let all = self.diagnostics.get(file).and_then(Value::as_array).into_iter().flatten();
        let place = |it: &Value| format!("{} {}", it["code"].as_str().unwrap(), self.covered(file, &it["range"]));
        all.map(|it| (place(it), it["message"].as_str().unwrap().into())).collect()
    }

    pub fn marks(&self, file: &str) -> Vec<String> {
        self.shown(file).into_iter().map(|it| it.0).collect()
    }

    /// The new text of each file that an edit touches.
    pub fn edited(&self, edit: &Value) -> BTreeMap<String, String> {
        let apply = |(uri, edits): (&String, &Value)| {
            let (old, mut edits) = (self.text(&name(uri)), edits.as_array().unwrap().clone());
            edits.sort_by_key(|edit| std::cmp::Reverse(offset(&old, &edit["range"]["start"])));
            let mut text = old.clone();
            for edit in edits {
                let range = offset(&old, &edit["range"]["start"])..offset(&old, &edit["range"]["end"]);
                text.replace_range(range, edit["newText"].as_str().unwrap());
            }
            (name(uri), text)
        };
        edit["changes"].as_object().unwrap().iter().map(apply).collect()
    }

    /// Ends the session as the protocol asks, and sees that the server had nothing to complain of.
    pub fn quit(mut self) {
        self.request("shutdown", Value::Null).unwrap();
        self.notify("exit", Value::Null);
        assert_eq!((self.server.wait().unwrap().code(), &self.messages), (Some(0), &Vec::new()));
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        let _ = self.server.kill();
        let _ = self.server.wait();
    }
}
