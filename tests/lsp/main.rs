//! `eva --lsp`, as an editor uses it.

#![cfg(all(unix, feature = "cli"))]

mod assistance;
mod client;
mod navigation;

use client::Client;
use serde_json::{Value, json};

fn range(line: u32, start: u32, end: u32) -> Value {
    json!({ "start": { "line": line, "character": start }, "end": { "line": line, "character": end } })
}

#[test]
fn diagnostics_follow_the_edits_and_count_utf16() {
    let name = "a [b] é#%/main.scm";
    let mut client = Client::start(&[(name, "saved")]);
    let found = client.open(name, "(define total 1)\r\n(list \"😀\" totl)\r\n");
    assert_eq!(found.len(), 1);
    assert_eq!(found[0]["range"], range(1, 11, 15));
    assert_eq!(
        found[0]["message"],
        "unbound variable: totl\nhelp: did you mean `total`?"
    );
    let change = json!({ "range": range(1, 14, 14), "text": "a" });
    let document = json!({ "uri": client.uri(name), "version": 1 });
    let params = json!({ "textDocument": document, "contentChanges": [change] });
    client.notify("textDocument/didChange", params);
    assert!(client.diagnostics(name).is_empty());
}

#[test]
fn the_unsaved_text_of_another_file_counts() {
    let mut client = Client::start(&[("part.scm", "")]);
    assert_eq!(client.open("main.scm", "(load \"part.scm\") (f)").len(), 1);
    client.open("part.scm", "(define (f) 1)");
    assert!(client.diagnostics("main.scm").is_empty());
}

#[test]
fn an_included_file_is_checked_within_its_library() {
    let library = "(define-library (a) (import (scheme base) (srfi 151)) (include \"body.scm\"))";
    let mut client = Client::start(&[("a.sld", library), ("body.scm", "")]);
    let found = client.open("body.scm", "(bit-count 1)\n(display 1)");
    assert_eq!(
        Vec::from_iter(found.iter().map(|it| &it["range"])),
        [&range(1, 1, 8)]
    );
}

#[test]
fn opening_a_file_has_no_effects_and_ends() {
    let mut client = Client::start(&[]);
    for text in [
        "(display \"Content-Length: 9\") (with-output-to-file \"out\" newline) (read) (exit 3)",
        "(defmacro (m) (display 1) (with-output-to-file \"out\" newline)) (m)",
        "(defmacro (m) (read-line) (exit 3)) (m)",
        "1 (import (eva os)) (defmacro (m) (sleep 1000)) (m)",
        "(defmacro (m) (let spin () (spin))) (m)",
    ] {
        assert!(client.open("main.scm", text).is_empty(), "{text}");
    }
    assert_eq!(client.folder.path().read_dir().unwrap().count(), 0);
}

#[test]
fn a_malformed_message_does_not_end_the_server() {
    let mut client = Client::with("(car¦ 1)");
    client.write(b"Content-Length: 3\r\n\r\n{\xff]");
    assert_eq!(client.receive(|_| true)["error"]["code"], -32700);
    client.write(b"Content-Length: 2\r\n\r\n[]");
    assert_eq!(client.receive(|_| true)["error"]["code"], -32600);
    client.write(b"nonsense\n\nContent-Length: 99999999999999\r\n\r\nContent-Length: x\r\n\r\n{}");
    client.notify("textDocument/didChange", json!(7));
    assert!(client.request("textDocument/hover", json!({})).is_err());
    assert!(client.request("unknown", json!({})).is_err());
    assert!(client.ask("hover", json!({})).unwrap().is_object());
    assert_eq!(client.request("shutdown", Value::Null), Ok(Value::Null));
    client.notify("exit", Value::Null);
    assert!(client.process.wait().unwrap().success());
}
