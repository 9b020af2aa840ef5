//! `eva --lsp`: a language server on the standard input and output.
//!
//! One thread handles the messages in order, and checks the documents that have changed whenever none is
//! waiting. What a program means comes from `tooling::analyze`. This folder knows the protocol, the open
//! documents (`workspace`), and which other files belong with one (`neighbours`).

mod assistance;
mod diagnostics;
mod navigation;
mod neighbours;
mod positions;
mod transport;
mod uris;
mod workspace;

use std::io;
use std::sync::mpsc::RecvTimeoutError;
use std::time::Duration;

use eva::Builder;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{self, Request as _};
use serde_json::{Value, json};

use super::output::console;
use super::status::Status;
use workspace::Workspace;

/// An editor asks for completions right after a change. A check waits this long, so as not to delay them.
const QUIET_TIME: Duration = Duration::from_millis(3);

/// The result of a request, or the reason for refusing it, which the editor shows.
type Answer<T> = Result<Option<T>, String>;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    Starting,
    Serving,
    ShutDown,
}

struct Server<'a> {
    stage: Stage,
    workspace: Workspace<'a>,
}

/// Serves an editor until it leaves. `builder` gives the settings that programs are checked with.
pub fn serve(builder: &dyn Fn() -> Builder) -> Status {
    let mut server = Server {
        stage: Stage::Starting,
        workspace: Workspace::new(builder),
    };
    match server.run() {
        Ok(()) if server.stage == Stage::ShutDown => Status::SUCCESS,
        Ok(()) => Status::FAILURE,
        Err(error) => {
            console::warn(&format!("error: cannot talk to the editor: {error}"));
            Status::FAILURE
        }
    }
}

impl Server<'_> {
    fn run(&mut self) -> io::Result<()> {
        let inbox = transport::listen()?;
        loop {
            let unchecked = self
                .workspace
                .next_unchecked()
                .filter(|_| self.stage == Stage::Serving);
            let received = match unchecked {
                Some(_) => inbox.recv_timeout(QUIET_TIME),
                None => inbox.recv().map_err(Into::into),
            };
            match (received, unchecked) {
                (Ok(Ok(Message::Request(request))), _) => transport::send(self.respond(request))?,
                (Ok(Ok(Message::Notification(notice))), _) => match &*notice.method {
                    notification::Exit::METHOD => return Ok(()),
                    _ => self.take_notice(notice)?,
                },
                (Ok(Ok(Message::Response(_))), _) => {}
                (Ok(Err(mistake)), _) => transport::refuse(&mistake)?,
                (Err(RecvTimeoutError::Timeout), Some(path)) => {
                    diagnostics::publish(&mut self.workspace, &path)?
                }
                (Err(_), _) => return Ok(()),
            }
        }
    }

    fn respond(&mut self, Request { id, method, params }: Request) -> Response {
        let result = match (self.stage, &*method) {
            (Stage::Starting, request::Initialize::METHOD) => {
                self.stage = Stage::Serving;
                self.workspace.folders = uris::workspace_folders(&params);
                Ok(introduction())
            }
            (Stage::Starting, _) => {
                Err((ErrorCode::ServerNotInitialized, "not initialized".into()))
            }
            (Stage::ShutDown, _) | (_, request::Initialize::METHOD) => Err((
                ErrorCode::InvalidRequest,
                format!("it is too late for {method}"),
            )),
            (_, request::Shutdown::METHOD) => {
                self.stage = Stage::ShutDown;
                Ok(Value::Null)
            }
            _ => self.answer(&method, params),
        };
        match result {
            Ok(result) => Response {
                id,
                response_result: Ok(result),
            },
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Result<Value, (ErrorCode, String)> {
        macro_rules! dispatch {
            ($($kind:ident => $handler:path,)*) => {
                match method {
                    $(request::$kind::METHOD => {
                        let params = serde_json::from_value(params)
                            .map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
                        let result: <request::$kind as request::Request>::Result =
                            $handler(&mut self.workspace, params)
                                .map_err(|reason| (ErrorCode::RequestFailed, reason))?;
                        Ok(json!(result))
                    })*
                    _ => Err((ErrorCode::MethodNotFound, format!("no method {method}"))),
                }
            };
        }
        dispatch! {
            CodeActionRequest => diagnostics::quick_fixes,
            Completion => assistance::complete,
            DocumentSymbolRequest => navigation::symbols,
            Formatting => assistance::format,
            GotoDefinition => navigation::definition,
            HoverRequest => assistance::hover,
            PrepareRenameRequest => navigation::prepare_rename,
            References => navigation::references,
            Rename => navigation::rename,
            SignatureHelpRequest => assistance::signature_help,
        }
    }

    fn take_notice(&mut self, Notification { method, params }: Notification) -> io::Result<()> {
        let workspace = &mut self.workspace;
        let mut closed = None;
        let outcome = match &*method {
            _ if self.stage != Stage::Serving => Ok(()),
            notification::DidOpenTextDocument::METHOD => {
                serde_json::from_value(params).map(|params| workspace.open(params))
            }
            notification::DidChangeTextDocument::METHOD => {
                serde_json::from_value(params).map(|params| workspace.change(params))
            }
            notification::DidCloseTextDocument::METHOD => {
                serde_json::from_value(params).map(|params| closed = workspace.close(params))
            }
            notification::DidSaveTextDocument::METHOD
            | notification::DidChangeWatchedFiles::METHOD => {
                workspace.forget_files();
                Ok(())
            }
            _ => Ok(()),
        };
        if let Err(error) = outcome {
            console::warn(&format!("warning: {method} is ignored: {error}"));
        }
        closed.map_or(Ok(()), diagnostics::withdraw)
    }
}

/// The answer to `initialize`.
fn introduction() -> Value {
    json!({
        "serverInfo": { "name": "eva", "version": env!("CARGO_PKG_VERSION") },
        "capabilities": {
            "positionEncoding": lsp_types::PositionEncodingKind::UTF16,
            "textDocumentSync": {
                "openClose": true,
                "change": lsp_types::TextDocumentSyncKind::INCREMENTAL,
                "save": true,
            },
            "codeActionProvider": true,
            "completionProvider": {},
            "definitionProvider": true,
            "documentFormattingProvider": true,
            "documentSymbolProvider": true,
            "hoverProvider": true,
            "referencesProvider": true,
            "renameProvider": { "prepareProvider": true },
            "signatureHelpProvider": { "triggerCharacters": [" "] },
        },
    })
}
