//! The loop that takes the editor's messages, and tells it what has changed.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use crossbeam_channel::select_biased;
use lsp_server::{Connection, ErrorCode, Message, Notification, Request, Response};
use lsp_types::notification::{self, Notification as _};
use lsp_types::request::{Request as _, Shutdown};
use lsp_types::{DiagnosticSeverity, MarkupKind, MessageType, PublishDiagnosticsParams, Range, ShowMessageParams, Uri};
use serde::Serialize;
use serde_json::Value;

use super::live::{Live, News};
use super::publish::{self, Shown};
use super::requests::Answerer;
use super::settings::Settings;
use super::watching::Watching;
use super::workspace::Workspace;
use cifmodal_core::source::{Code, Diagnostic, Span};
use cifmodal_core::syntax::{Tokens, blank_comments};

/// The notification `cifmodal/live`, which an editor can show in its status bar.
#[derive(Clone, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
struct Status {
    uri: Uri,
    version: i32,
    summary: String,
    is_final: bool,
}

pub struct Server<'a> {
    connection: &'a Connection,
    workspace: Workspace,
    live: Live,
    markup: MarkupKind,
    watching: Watching,
    /// What the editor was last told of each file, and for which version of it.
    published: BTreeMap<Uri, (Option<i32>, Vec<lsp_types::Diagnostic>)>,
    statuses: Vec<Status>,
    is_shut_down: bool,
}

impl<'a> Server<'a> {
    pub fn new(
        connection: &'a Connection,
        workspace: Workspace,
        live: Live,
        markup: MarkupKind,
        watching: Watching,
    ) -> Self {
        Self {
            connection,
            workspace,
            live,
            markup,
            watching,
            published: BTreeMap::new(),
            statuses: Vec::new(),
            is_shut_down: false,
        }
    }

    /// Says whether the editor ended it as the protocol asks.
    pub fn run(mut self) -> bool {
        loop {
            // Keys that come faster than the model is read are taken together.
            if self.connection.receiver.is_empty() {
                self.refresh();
            }
            select_biased! {
                recv(self.connection.receiver) -> message => match message {
                    Ok(Message::Request(request)) => self.request(request),
                    Ok(Message::Notification(told)) if told.method != notification::Exit::METHOD => self.notified(told),
                    Ok(Message::Response(_)) => {}
                    _ => return self.is_shut_down,
                },
                recv(self.live.news) -> news => match news {
                    Ok(News::Answer(response)) => self.send(response),
                    Ok(News::Results(model, results)) => {
                        if self.live.accept(&model, results) && !self.workspace.is_stale {
                            self.publish();
                        }
                    }
                    Err(_) => return false,
                },
            }
        }
    }

    /// If the editor is gone, the loop sees that next.
    fn send(&self, message: impl Into<Message>) {
        let _ = self.connection.sender.send(message.into());
    }

    fn warn(&self, message: String) {
        let shown = ShowMessageParams { typ: MessageType::WARNING, message: format!("cifmodal: {message}") };
        self.send(Notification::new(notification::ShowMessage::METHOD.into(), shown));
    }

    fn request(&mut self, request: Request) {
        let id = request.id.clone();
        if self.is_shut_down {
            return self.send(Response::new_err(
                id,
                ErrorCode::InvalidRequest as i32,
                "the server is shut down".into(),
            ));
        } else if request.method == Shutdown::METHOD {
            self.is_shut_down = true;
            self.live.keep(&[]);
            return self.send(Response::new_ok(id, ()));
        }
        self.workspace.is_stale |= self.workspace.models.iter().any(|model| model.is_changed_on_disk());
        self.refresh();
        let answerer = Answerer { workspace: &self.workspace, live: &self.live, markup: &self.markup };
        let failed = |_| Some(Response::new_err(id, ErrorCode::InternalError as i32, "internal error".into()));
        if let Some(response) = catch_unwind(AssertUnwindSafe(|| answerer.answer(request))).unwrap_or_else(failed) {
            self.send(response);
        }
    }

    fn notified(&mut self, Notification { method, params }: Notification) {
        use notification::{
            DidChangeConfiguration, DidChangeTextDocument, DidChangeWatchedFiles, DidCloseTextDocument,
            DidOpenTextDocument, DidSaveTextDocument, Initialized,
        };
        fn read<N: notification::Notification>(params: Value) -> serde_json::Result<N::Params> {
            serde_json::from_value(params)
        }
        let workspace = &mut self.workspace;
        let taken = match &*method {
            DidOpenTextDocument::METHOD => {
                read::<DidOpenTextDocument>(params).map(|it| workspace.open(it.text_document))
            }
            DidChangeTextDocument::METHOD => read::<DidChangeTextDocument>(params)
                .map(|it| workspace.change(&it.text_document.uri, it.text_document.version, it.content_changes)),
            DidCloseTextDocument::METHOD => {
                read::<DidCloseTextDocument>(params).map(|it| workspace.close(&it.text_document.uri))
            }
            DidChangeConfiguration::METHOD => {
                read::<DidChangeConfiguration>(params).map(|it| self.configure(&it.settings))
            }
            DidSaveTextDocument::METHOD | DidChangeWatchedFiles::METHOD => return workspace.is_stale = true,
            Initialized::METHOD => return self.watching.workspace().into_iter().for_each(|request| self.send(request)),
            _ => return,
        };
        if let Err(error) = taken {
            self.warn(format!("cannot read `{method}`: {error}"));
        }
        self.live.keep(&self.workspace.models);
    }

    /// Some editors send nothing, or an empty object, where the user has set nothing.
    pub fn configure(&mut self, settings: &Value) {
        if settings.as_object().is_none_or(|settings| settings.is_empty()) {
            return;
        }
        match Settings::read(settings) {
            Ok(settings) if settings == self.workspace.settings => return,
            Ok(settings) => self.workspace.configure(settings),
            Err(problem) => return self.warn(format!("the settings are not taken: {problem}")),
        }
        for (main, _) in self.workspace.main_files().filter(|(_, found)| found.is_empty()) {
            self.warn(format!("the main file {} is in no folder of the workspace", main.display()));
        }
    }

    fn refresh(&mut self) {
        if !self.workspace.is_stale || self.is_shut_down {
            return;
        }
        // A fault in reading one text must not end the session.
        if catch_unwind(AssertUnwindSafe(|| self.workspace.refresh())).is_err() {
            self.workspace.is_stale = false;
            self.warn("internal error in reading this text".into());
        }
        let shown: Vec<_> = self.workspace.shown().cloned().collect();
        self.watching.outside(&self.workspace).into_iter().for_each(|request| self.send(request));
        self.live.keep(&shown);
        shown.iter().for_each(|model| self.live.follow(model, &self.workspace.settings));
        self.publish();
    }

    fn gather(&self) -> (Shown, Vec<Status>) {
        let Workspace { documents, settings, too_slow, .. } = &self.workspace;
        let mut shown: Shown = documents.values().map(|document| (document.uri.clone(), Vec::new())).collect();
        let mut statuses = Vec::new();
        for model in self.workspace.shown() {
            let (results, own) = (self.live.results(model), &model.analysis.diagnostics);
            let is_explained = own.iter().any(|it| it.code == Code::NoMarkedLocation);
            let is_new = |it: &&Diagnostic| {
                !(settings.allowed.contains(&it.code)
                    || model.analysis.model.allowed.contains(&it.code)
                    || is_explained && it.code == Code::NoMarkedState)
            };
            let found = || results.iter().flat_map(|it| &it.findings);
            // A doubt from reading comes back as an error, once there is a supervisor for it to stop.
            let own = own.iter().filter(|it| !it.code.stops_success() || found().all(|other| other.code != it.code));
            publish::add(&mut shown, model, own.chain(found().filter(is_new)));
            let is_home = |uri| self.workspace.find(uri).filter(|(home, _)| std::sync::Arc::ptr_eq(home, model));
            for (document, (_, file)) in documents.values().filter_map(|it| Some((it, is_home(&it.uri)?))) {
                let summary = results.map_or("Solving…", |results| &results.summary).to_owned();
                if results.is_some_and(|results| results.was_tried) {
                    let text = blank_comments(model.sources.text(file));
                    let (start, end) =
                        Tokens::new(&text, 0).next().map_or((0, 0), |first| (first.start as u32, first.end() as u32));
                    let note = publish::plain(
                        model.range(Span { file, start, end }),
                        DiagnosticSeverity::INFORMATION,
                        "live",
                        summary.clone(),
                    );
                    shown.entry(document.uri.clone()).or_default().push(note);
                }
                let is_final = results.is_some_and(|results| results.is_final);
                statuses.push(Status { uri: document.uri.clone(), version: document.version, summary, is_final });
            }
        }
        for uri in too_slow {
            let message = "this model takes too long to read while it is typed; `cifmodal lint` has no such limit";
            let note =
                publish::plain(Range::default(), DiagnosticSeverity::WARNING, Code::Limit.name(), message.into());
            shown.entry(uri.clone()).or_default().push(note);
        }
        (shown, statuses)
    }

    fn publish(&mut self) {
        let (shown, statuses) = self.gather();
        let version = |uri: &Uri| self.workspace.documents.values().find(|it| it.uri == *uri).map(|it| it.version);
        let now: BTreeMap<_, _> = shown.into_iter().map(|(uri, all)| (uri.clone(), (version(&uri), all))).collect();
        let cleared = self.published.keys().filter(|uri| !now.contains_key(uri)).map(|uri| (uri, (None, Vec::new())));
        let changed = now.iter().filter(|&(uri, new)| self.published.get(uri) != Some(new));
        for (uri, (version, diagnostics)) in changed.map(|(uri, new)| (uri, new.clone())).chain(cleared) {
            let params = PublishDiagnosticsParams { uri: uri.clone(), diagnostics, version };
            self.send(Notification::new(notification::PublishDiagnostics::METHOD.into(), params));
        }
        for status in statuses.iter().filter(|status| !self.statuses.contains(status)) {
            self.send(Notification::new("cifmodal/live".into(), status));
        }
        (self.published, self.statuses) = (now, statuses);
    }
}
