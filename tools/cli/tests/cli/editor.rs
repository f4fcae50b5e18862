//! A small editor that talks to `phi lsp` over its standard input and output.
//!
//! In the texts it is given, `‸` is the cursor. The ranges it gets back are shown as `«…»` in the text.

use std::collections::BTreeMap;
use std::io::{BufReader, Read};
use std::process::{Child, ChildStdin};
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::folder::Folder;

pub struct Editor {
    pub folder: Folder,
    /// What the server has asked to be shown to the user.
    pub messages: Vec<String>,
    server: Child,
    input: ChildStdin,
    output: Receiver<Message>,
    open: BTreeMap<String, String>,
    /// The file and position of the last `‸`.
    cursor: Value,
    /// The last version and request number used.
    count: i32,
}

impl Editor {
    /// Starts a server, with these further arguments, on a folder of these files.
    pub fn start(files: &[(&str, &str)], args: &[&str]) -> Self {
        let folder =
            Folder::with(&files.iter().map(|&(name, text)| (name, text.as_bytes())).collect::<Vec<_>>());
        let mut server = folder.command(env!("CARGO_BIN_EXE_phi")).arg("lsp").args(args).spawn().unwrap();
        let (input, mut stdout) =
            (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
        let (sender, output) = channel();
        std::thread::spawn(move || {
            while Message::read(&mut stdout).unwrap().is_some_and(|message| sender.send(message).is_ok()) {}
        });
        let (messages, open, cursor) = Default::default();
        let mut editor = Self { folder, messages, server, input, output, open, cursor, count: 0 };
        editor.request("initialize", json!({ "rootUri": editor.uri(""), "capabilities": {} })).unwrap();
        editor.notify("initialized", json!({}));
        editor
    }

    pub fn uri(&self, name: &str) -> String {
        let path = self.folder.path().join(name).to_str().unwrap().replace('\\', "/");
        let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"/._-".contains(&byte) {
            true => char::from(byte).to_string(),
            false => format!("%{byte:02X}"),
        };
        format!("file:///{}", path.trim_start_matches('/').bytes().map(escape).collect::<String>())
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        Message::from(Notification::new(method.into(), params)).write(&mut self.input).unwrap();
    }

    /// The result, or the code and message of the error.
    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, (i32, String)> {
        self.count += 1;
        Message::from(Request::new(self.count.into(), method.into(), params)).write(&mut self.input).unwrap();
        loop {
            if let Message::Response(response) = self.receive() {
                assert_eq!(response.id, self.count.into());
                return response.response_result.map_err(|error| (error.code, error.message));
            }
        }
    }

    fn receive(&mut self) -> Message {
        let message = self.output.recv_timeout(Duration::from_secs(60)).expect("the server does not answer");
        if let Message::Notification(notice) = &message
            && notice.method == "window/showMessage"
        {
            self.messages.push(notice.params["message"].as_str().unwrap().to_owned());
        }
        message
    }

    /// Opens a file with this text, or replaces its text. The disk is not touched.
    pub fn edit(&mut self, name: &str, marked: &str) -> &mut Self {
        let (uri, text) = (self.uri(name), marked.replace('‸', ""));
        if let Some((before, _)) = marked.split_once('‸') {
            let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
            let position = json!({ "line": before.matches('\n').count(), "character": character });
            self.cursor = json!({ "textDocument": { "uri": uri }, "position": position });
        }
        self.count += 1;
        let document = json!({ "uri": uri, "version": self.count, "languageId": "phi", "text": text });
        let method =
            if self.open.insert(name.into(), text.clone()).is_some() { "didChange" } else { "didOpen" };
        let params = json!({ "textDocument": document, "contentChanges": [{ "text": text }] });
        self.notify(&format!("textDocument/{method}"), params);
        self
    }

    /// Asks `textDocument/METHOD` at the cursor.
    pub fn ask(&mut self, method: &str, mut params: Value) -> Result<Value, (i32, String)> {
        params.as_object_mut().unwrap().extend(self.cursor.as_object().unwrap().clone());
        self.request(&format!("textDocument/{method}"), params)
    }

    /// The next diagnostics for a file that are published after all that has been sent so far.
    pub fn diagnostics_after(&mut self, name: &str, change: impl FnOnce(&mut Self)) -> Vec<Value> {
        change(self);
        loop {
            if let Message::Notification(notice) = self.receive()
                && notice.params["uri"] == self.uri(name)
            {
                return notice.params["diagnostics"].as_array().unwrap().clone();
            }
        }
    }

    pub fn text(&self, name: &str) -> String {
        self.open.get(name).cloned().unwrap_or_else(|| String::from_utf8(self.folder.read(name)).unwrap())
    }

    /// A file after these edits. One that has no `newText` marks its range.
    pub fn apply<'a>(&self, name: &str, edits: impl IntoIterator<Item = &'a Value>) -> String {
        let original = self.text(name);
        let range = |edit: &Value| ["start", "end"].map(|side| offset(&original, &edit["range"][side]));
        let mut edits: Vec<_> = edits.into_iter().collect();
        edits.sort_by_key(|edit| range(edit));
        let mut text = original.clone();
        for edit in edits.into_iter().rev() {
            let [start, end] = range(edit);
            let marked = format!("«{}»", &original[start..end]);
            text.replace_range(start..end, edit["newText"].as_str().unwrap_or(&marked));
        }
        text
    }

    /// A file with those of the locations that are in it marked.
    pub fn marked(&self, name: &str, locations: &Value) -> String {
        let locations = locations.as_array().into_iter().flatten();
        self.apply(name, locations.filter(|location| location["uri"] == self.uri(name)))
    }

    /// Tells the server to exit, and gives its status and its log.
    pub fn exit(mut self) -> (i32, String) {
        self.notify("exit", Value::Null);
        let mut log = String::new();
        self.server.stderr.take().unwrap().read_to_string(&mut log).unwrap();
        (self.server.wait().unwrap().code().unwrap(), log)
    }
}

impl Drop for Editor {
    fn drop(&mut self) {
        _ = self.server.kill();
        _ = self.server.wait();
    }
}

/// The byte offset of a position, which must be a real one.
fn offset(text: &str, position: &Value) -> usize {
    let [line, character] = ["line", "character"].map(|part| position[part].as_u64().unwrap() as usize);
    let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
    let units: Vec<_> = text[start..].split('\n').next().unwrap().encode_utf16().collect();
    start + String::from_utf16(&units[..character]).unwrap().len()
}
