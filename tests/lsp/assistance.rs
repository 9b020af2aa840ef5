//! Completion, documentation, quick fixes and formatting.

use serde_json::json;

use super::client::Client;

fn completions(text: &str) -> Vec<String> {
    let list = Client::with(text).ask("completion", json!({})).unwrap();
    let items = list["items"].as_array().into_iter().flatten();
    items
        .map(|item| item["label"].as_str().unwrap().into())
        .collect()
}

#[test]
fn completion_offers_what_is_in_scope() {
    let others = "(define qq-data (list 1)) (define (g qq-other) 1)";
    let text = format!("{others}\n(define (f qq-own)\n  (let ((qq-inner 1))\n    (list qq¦");
    assert_eq!(completions(&text), ["qq-inner", "qq-own", "qq-data"]);
    assert_eq!(completions("(let ((qq-a 1) (qq-b qq¦)) qq-a)"), [""; 0]);
    assert_eq!(completions("(let ((a 1)) ¦ 2 (list))")[0], "a");
    assert_eq!(
        completions("(import (only (scheme base) car cdr)) (ca¦)"),
        ["car"]
    );
    assert!(completions("(string-app¦)").contains(&"string-append".into()));
    assert_eq!(completions("; string-app¦"), [""; 0]);
}

#[test]
fn hover_describes_the_binding() {
    for (text, expected) in [
        ("(c¦ar '(1))", "(car pair)"),
        ("(lambda (car) (c¦ar 1))", "car\n\nIs a local variable."),
        (
            "(define (f a . b) \"Adds.\" a) (¦f 1)",
            "(f a . b)\n\nAdds.",
        ),
        (
            "(let () (define (f a) \"Adds.\" a) (¦f 1))",
            "(f a)\n\nAdds.",
        ),
        (
            "(import (rename (scheme base) (car head))) ¦head",
            "(car pair)",
        ),
    ] {
        let hover = Client::with(text).ask("hover", json!({})).unwrap();
        assert!(
            hover["contents"]["value"]
                .as_str()
                .unwrap()
                .starts_with(expected),
            "{hover}"
        );
    }
}

#[test]
fn signature_help_marks_the_operand() {
    for (text, expected) in [
        ("(define (f a b) a) (f (car 1) ¦)", "b"),
        ("(define (f a . more) a) (f 1 2 3 ¦", "more"),
        ("(string-copy \"a\" 1¦)", "start"),
    ] {
        let help = Client::with(text).ask("signatureHelp", json!({})).unwrap();
        let signature = &help["signatures"][0];
        let parameter =
            &signature["parameters"][help["activeParameter"].as_u64().unwrap() as usize];
        let [start, end] = [0, 1].map(|index| parameter["label"][index].as_u64().unwrap() as usize);
        assert_eq!(&signature["label"].as_str().unwrap()[start..end], expected);
    }
}

#[test]
fn a_quick_fix_adds_an_import_that_mends_the_fault() {
    for (text, expected) in [
        (
            "(import (scheme base))\n(display 1)",
            "(import (scheme base) (scheme write))",
        ),
        (
            "(define-library (a) (import (scheme base)) (begin (display 1)))",
            "base) (scheme write))",
        ),
        ("1\n(list (bit-count 1))", "1\n(import (srfi 151))\n(list"),
        (
            "(display (bit-count 1))",
            "(begin (import (srfi 151)))\n(display",
        ),
    ] {
        let mut client = Client::start(&[]);
        let found = client.open("main.scm", text);
        let params = json!({ "range": found[0]["range"], "context": { "diagnostics": found } });
        let (fixes, uri) = (
            client.ask("codeAction", params).unwrap(),
            client.uri("main.scm"),
        );
        let fixed = client.edited(&uri, &fixes[0]["edit"]["changes"][&uri]);
        assert!(fixed.contains(expected), "{fixed}");
        assert!(client.open("main.scm", &fixed).is_empty());
    }
}

#[test]
fn formatting_changes_only_indentation() {
    let formatted = |text: &str| {
        let mut client = Client::with(text);
        let options = json!({ "options": { "tabSize": 8, "insertSpaces": false } });
        let edits = client.ask("formatting", options).unwrap();
        edits
            .is_array()
            .then(|| client.edited("work/main.scm", &edits))
    };
    let text = " (define (f x)\r\n\t(if x\r\n; Why.\r\n\"a\r\n b\"\r\n\r\n(list 1\r\n2)))\r\n";
    let expected = "(define (f x)\r\n  (if x\r\n      ; Why.\r\n      \"a\r\n b\"\r\n\r\n      (list 1\r\n            2)))\r\n";
    assert_eq!(formatted(text).unwrap(), expected);
    assert_eq!(formatted(expected).unwrap(), expected);
    assert_eq!(formatted("(f\n(g)"), None);
}
