//! The conversation with the editor.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::time::Duration;

use anyhow::{anyhow, ensure};
use lsp_server::{Connection, ErrorCode, Message, Response};
use lsp_types::{self as lsp, LspNotificationMethod, LspRequestMethod, MessageType, Notification, Request};
use serde_json::{Value, from_value, json};

use crate::features::{completion, definition, diagnostics, formatting, hover, references, rename, symbols};
use crate::text::Text;
use crate::workspace::{Document, Workspace};
use crate::{Project, uri};

/// How long the editor must be quiet before a file is checked.
const PAUSE: Duration = Duration::from_millis(10);

/// Serves an editor on standard input and output until it asks the server to exit.
///
/// It is an error if the editor leaves without a `shutdown` request, or does not speak the protocol.
pub fn serve(project: &dyn Project) -> anyhow::Result<()> {
    let api = Rc::new(project.api()?);
    let (connection, threads) = Connection::stdio();
    let workspace = Workspace { project, api, folders: Vec::new(), documents: BTreeMap::new() };
    let mut server = Server { connection, workspace, stage: Stage::Starting, unchecked: Vec::new() };
    let stage = server.run();
    drop(server);
    // On an error, return without joining the I/O threads: the reader would block while the editor keeps
    // standard input open.
    let stage = stage?;
    threads.join()?;
    ensure!(stage == Stage::ShutDown, "the editor left without a `shutdown` request");
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Starting,
    Running,
    ShutDown,
}

struct Server<'a> {
    connection: Connection,
    workspace: Workspace<'a>,
    stage: Stage,
    /// The open files whose diagnostics may be out of date, the most urgent last.
    unchecked: Vec<String>,
}

type Answer = Result<Value, (ErrorCode, String)>;

impl Server<'_> {
    fn run(&mut self) -> anyhow::Result<Stage> {
        loop {
            // Checks wait for a pause, so that a burst of keys is checked once and delays no answer.
            let wait = if self.unchecked.is_empty() { None } else { Some(PAUSE) };
            let message = match wait.map(|wait| self.connection.receiver.recv_timeout(wait)) {
                Some(Err(error)) if error.is_timeout() => {
                    self.check_next()?;
                    continue;
                }
                Some(received) => received.ok(),
                None => self.connection.receiver.recv().ok(),
            };
            match message {
                None => return Ok(self.stage),
                Some(Message::Notification(notice)) if notice.method == "exit" => return Ok(self.stage),
                Some(Message::Notification(notice)) if self.stage == Stage::Running => {
                    if let Err(error) = self.note(&notice.method, notice.params) {
                        self.show(MessageType::Error, format!("{error:#}"))?;
                    }
                }
                Some(Message::Request(request)) => {
                    let answer = self.answer(&request.method, request.params);
                    self.send(match answer {
                        Ok(result) => Response::new_ok(request.id, result),
                        Err((code, message)) => Response::new_err(request.id, code as i32, message),
                    })?
                }
                Some(Message::Notification(_) | Message::Response(_)) => {}
            }
        }
    }

    fn answer(&mut self, method: &str, params: Value) -> Answer {
        use LspRequestMethod::*;
        match (self.stage, method.into()) {
            (Stage::Starting, Initialize) => Ok(self.initialize(&params)),
            (Stage::Starting, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first".into())),
            (Stage::ShutDown, _) => Err((ErrorCode::InvalidRequest, "the server is shut down".into())),
            (_, Initialize) => Err((ErrorCode::InvalidRequest, "the server is initialized already".into())),
            (_, Shutdown) => {
                self.stage = Stage::ShutDown;
                self.unchecked.clear();
                Ok(Value::Null)
            }
            (_, TextDocumentCompletion) => self.ask::<lsp::CompletionRequest>(params, completion::complete),
            (_, TextDocumentHover) => self.ask::<lsp::HoverRequest>(params, hover::hover),
            (_, TextDocumentDefinition) => self.ask::<lsp::DefinitionRequest>(params, definition::find),
            (_, TextDocumentReferences) => self.ask::<lsp::ReferencesRequest>(params, references::find),
            (_, TextDocumentPrepareRename) => self.ask::<lsp::PrepareRenameRequest>(params, rename::prepare),
            (_, TextDocumentRename) => self.ask::<lsp::RenameRequest>(params, |workspace, params| {
                let (edit, warning) = rename::rename(workspace, params)?;
                warning.map(|warning| self.show(MessageType::Warning, warning)).transpose()?;
                Ok(Some(edit))
            }),
            (_, TextDocumentDocumentSymbol) => {
                self.ask::<lsp::DocumentSymbolRequest>(params, symbols::of_document)
            }
            (_, WorkspaceSymbol) => self.ask::<lsp::WorkspaceSymbolRequest>(params, symbols::of_workspace),
            (_, TextDocumentFormatting) => {
                self.ask::<lsp::DocumentFormattingRequest>(params, formatting::format)
            }
            _ => Err((ErrorCode::MethodNotFound, format!("`{method}` is not supported"))),
        }
    }

    fn ask<R: Request>(
        &self,
        params: Value,
        feature: impl FnOnce(&Workspace, R::Params) -> anyhow::Result<R::Result>,
    ) -> Answer {
        let params = from_value(params).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))?;
        match guarded(|| feature(&self.workspace, params)) {
            Ok(Ok(result)) => Ok(json!(result)),
            Ok(Err(refusal)) => Err((ErrorCode::RequestFailed, format!("{refusal:#}"))),
            Err(fault) => Err((ErrorCode::InternalError, fault.to_string())),
        }
    }

    /// Reads only what it needs, so that no oddity among a client's many capabilities can stop the start.
    fn initialize(&mut self, params: &Value) -> Value {
        let listed = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let addresses = listed.chain([&params["rootUri"]]).filter_map(Value::as_str);
        self.workspace.folders = addresses.filter_map(|address| uri::to_path(&address.into())).collect();
        self.workspace.folders.sort();
        self.workspace.folders.dedup();
        self.stage = Stage::Running;
        json!({
            "serverInfo": { "name": "phi", "version": env!("CARGO_PKG_VERSION") },
            "capabilities": {
                "textDocumentSync": { "openClose": true, "change": lsp::TextDocumentSyncKind::Incremental, "save": true },
                "completionProvider": { "triggerCharacters": ["."] },
                "hoverProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "renameProvider": { "prepareProvider": true },
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "documentFormattingProvider": true,
                "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            },
        })
    }

    fn note(&mut self, method: &str, params: Value) -> anyhow::Result<()> {
        use LspNotificationMethod::*;
        match method.into() {
            TextDocumentDidOpen => {
                let lsp::TextDocumentItem { uri, version, text, .. } =
                    from_value::<lsp::DidOpenTextDocumentParams>(params)?.text_document;
                let name = self.workspace.name(&uri);
                let text = Rc::new(Text::of_editor(&name, &text));
                self.workspace.documents.insert(name.clone(), Document { uri, version, text });
                self.recheck(Some(name));
                self.workspace.api = Rc::new(self.workspace.project.api()?);
            }
            TextDocumentDidChange => self.change(from_value(params)?),
            TextDocumentDidSave | WorkspaceDidChangeWatchedFiles => {
                self.recheck(None);
                self.workspace.api = Rc::new(self.workspace.project.api()?);
            }
            TextDocumentDidClose => {
                let uri = from_value::<lsp::DidCloseTextDocumentParams>(params)?.text_document.uri;
                self.workspace.documents.remove(&self.workspace.name(&uri));
                self.recheck(None);
                let cleared = lsp::PublishDiagnosticsParams::new(uri, None, Vec::new());
                self.notify::<lsp::PublishDiagnosticsNotification>(cleared)?;
            }
            WorkspaceDidChangeWorkspaceFolders => {
                let event = from_value::<lsp::DidChangeWorkspaceFoldersParams>(params)?.event;
                let [added, removed] = [event.added, event.removed].map(|folders| {
                    folders.iter().filter_map(|folder| uri::to_path(&folder.uri)).collect::<Vec<_>>()
                });
                self.workspace.folders.retain(|folder| !removed.contains(folder));
                self.workspace.folders.extend(added);
            }
            _ => {}
        }
        Ok(())
    }

    fn change(&mut self, params: lsp::DidChangeTextDocumentParams) {
        use lsp::TextDocumentContentChangeEvent::*;
        let name = self.workspace.name(&params.text_document.text_document_identifier.uri);
        let Some(document) = self.workspace.documents.get_mut(&name) else { return };
        document.version = params.text_document.version;
        for change in params.content_changes {
            document.text = Rc::new(match change {
                TextDocumentContentChangeWholeDocument(whole) => Text::of_editor(&name, &whole.text),
                TextDocumentContentChangePartial(part) => {
                    document.text.edited([(document.text.span(part.range), part.text.as_str())])
                }
            });
        }
        self.recheck(Some(name));
    }

    /// Any open file may import the one that changed, so all are checked again, starting with `first`.
    fn recheck(&mut self, first: Option<String>) {
        let others = self.workspace.documents.keys().filter(|&name| Some(name) != first.as_ref());
        self.unchecked = others.cloned().collect();
        self.unchecked.extend(first);
    }

    fn check_next(&mut self) -> anyhow::Result<()> {
        let Some(document) = self.unchecked.pop().and_then(|name| self.workspace.documents.get(&name)) else {
            return Ok(());
        };
        match guarded(|| diagnostics::of(&self.workspace, &document.text)) {
            Ok(found) => self.notify::<lsp::PublishDiagnosticsNotification>(
                lsp::PublishDiagnosticsParams::new(document.uri.clone(), Some(document.version), found),
            ),
            Err(fault) => self.show(MessageType::Error, format!("{}: {fault}", document.text.name())),
        }
    }

    fn show(&self, kind: MessageType, message: String) -> anyhow::Result<()> {
        self.notify::<lsp::ShowMessageNotification>(lsp::ShowMessageParams::new(kind, message))
    }

    fn notify<N: Notification>(&self, params: N::Params) -> anyhow::Result<()> {
        self.send(lsp_server::Notification::new(N::METHOD.into(), params))
    }

    fn send(&self, message: impl Into<Message>) -> anyhow::Result<()> {
        self.connection.sender.send(message.into()).map_err(|_| anyhow!("the editor has stopped listening"))
    }
}

/// A bug in one answer must not end the session. Features only read the workspace, so it stays whole.
fn guarded<T>(work: impl FnOnce() -> T) -> anyhow::Result<T> {
    catch_unwind(AssertUnwindSafe(work))
        .map_err(|_| anyhow!("this is a bug in `phi lsp`; its log has the details"))
}
