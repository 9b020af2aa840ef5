//! A scripted client of the language server.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use percent_encoding::percent_decode_str;
use serde_json::{Value, json};
use tempfile::TempDir;

/// Marks the cursor in the texts of the tests.
pub const CURSOR: char = '¦';

pub struct Client {
    pub process: Child,
    pub folder: TempDir,
    output: BufReader<ChildStdout>,
    /// The file that was opened last, and the place of its cursor.
    pub place: Value,
    texts: Vec<(String, String)>,
}

impl Client {
    /// Starts a server in a workspace that has `files`.
    pub fn start(files: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = folder.path().join(name);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, text).unwrap();
        }
        let mut process = Command::new(env!("CARGO_BIN_EXE_eva"))
            .args(["--lsp", "--max-steps", "1000000"])
            .current_dir(folder.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut client = Self {
            output: BufReader::new(process.stdout.take().unwrap()),
            process,
            folder,
            place: Value::Null,
            texts: Vec::from_iter(files.iter().map(|&(name, text)| (name.into(), text.into()))),
        };
        let root = client.uri("");
        let answer = client.request("initialize", json!({ "rootUri": root, "capabilities": {} }));
        assert_eq!(answer.unwrap()["serverInfo"]["name"], "eva");
        client
    }

    /// Starts a server, and opens `text` as a file that has never been saved.
    pub fn with(text: &str) -> Self {
        let mut client = Self::start(&[]);
        client.open("work/main.scm", text);
        client
    }

    /// Like some editors, this escapes too little.
    pub fn uri(&self, name: &str) -> String {
        let path = self.folder.path().canonicalize().unwrap().join(name);
        format!("file://{}", path.display())
            .replace('%', "%25")
            .replace('#', "%23")
    }

    pub fn write(&mut self, bytes: &[u8]) {
        self.process
            .stdin
            .as_mut()
            .unwrap()
            .write_all(bytes)
            .unwrap();
    }

    fn send(&mut self, message: Value) {
        let body = message.to_string();
        self.write(format!("Content-Length: {}\r\n\r\n{body}", body.len()).as_bytes());
    }

    pub fn receive(&mut self, is_wanted: impl Fn(&Value) -> bool) -> Value {
        loop {
            let mut header = String::new();
            self.output.read_line(&mut header).unwrap();
            let length: usize = header
                .trim()
                .strip_prefix("Content-Length: ")
                .unwrap()
                .parse()
                .unwrap();
            let mut body = vec![0; length + "\r\n".len()];
            self.output.read_exact(&mut body).unwrap();
            let message = serde_json::from_slice(&body).unwrap();
            if is_wanted(&message) {
                return message;
            }
        }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.send(json!({ "jsonrpc": "2.0", "method": method, "params": params }));
    }

    pub fn request(&mut self, method: &str, params: Value) -> Result<Value, String> {
        self.send(json!({ "jsonrpc": "2.0", "id": 1, "method": method, "params": params }));
        let answer = self.receive(|message| message["id"] == 1);
        match answer["error"]["message"].as_str() {
            Some(reason) => Err(reason.into()),
            None => Ok(answer["result"].clone()),
        }
    }

    /// Opens `text` as the file `name`, and returns its diagnostics.
    pub fn open(&mut self, name: &str, text: &str) -> Vec<Value> {
        let before = text.split(CURSOR).next().unwrap();
        let column = before.rsplit('\n').next().unwrap().encode_utf16().count();
        let position = json!({ "line": before.matches('\n').count(), "character": column });
        let (uri, text) = (self.uri(name), text.replace(CURSOR, ""));
        self.place = json!({ "textDocument": { "uri": uri }, "position": position });
        let document = json!({ "uri": uri, "languageId": "scheme", "version": 0, "text": text });
        self.notify("textDocument/didOpen", json!({ "textDocument": document }));
        self.texts.insert(0, (name.into(), text));
        self.diagnostics(name)
    }

    pub fn diagnostics(&mut self, name: &str) -> Vec<Value> {
        let is_its = |uri: &str| percent_decode_str(uri).decode_utf8_lossy().ends_with(name);
        let message = self.receive(|message| message["params"]["uri"].as_str().is_some_and(is_its));
        message["params"]["diagnostics"].as_array().unwrap().clone()
    }

    /// Makes a request at the cursor.
    pub fn ask(&mut self, method: &str, more: Value) -> Result<Value, String> {
        let mut params = self.place.clone();
        params
            .as_object_mut()
            .unwrap()
            .extend(more.as_object().unwrap().clone());
        self.request(&format!("textDocument/{method}"), params)
    }

    /// The text of the file `uri` after `edits`, which are in order.
    pub fn edited(&self, uri: &str, edits: &Value) -> String {
        let path = percent_decode_str(uri).decode_utf8_lossy();
        let (_, text) = self
            .texts
            .iter()
            .find(|(name, _)| path.ends_with(name))
            .unwrap();
        let units = |line: &str| Vec::from_iter(line.encode_utf16());
        let mut lines = Vec::from_iter(text.split_inclusive('\n').map(units));
        for edit in edits.as_array().unwrap().iter().rev() {
            let at = |end: &str, part: &str| edit["range"][end][part].as_u64().unwrap() as usize;
            let range = at("start", "character")..at("end", "character");
            lines[at("start", "line")].splice(range, units(edit["newText"].as_str().unwrap()));
        }
        String::from_utf16(&lines.concat()).unwrap()
    }

    /// Renames the name at the cursor, and returns the new texts in the order of their paths.
    pub fn rename(&mut self, new_name: &str) -> Result<Vec<String>, String> {
        let edit = self.ask("rename", json!({ "newName": new_name }))?;
        let changes = edit["changes"].as_object().unwrap().iter();
        Ok(changes
            .map(|(uri, edits)| self.edited(uri, edits))
            .collect())
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}
