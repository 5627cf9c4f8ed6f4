//! Has the editor report changes to files that it does not have open.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use lsp_server::Request;
use lsp_types::notification::{DidChangeWatchedFiles, Notification as _};
use lsp_types::request::{RegisterCapability, Request as _};
use serde_json::{Value, json};

use super::position::uri_of;
use super::workspace::Workspace;
use cifmodal_core::source::identity;

const MODELS: &str = "**/*.cif";

pub struct Watching {
    /// Whether the editor takes requests to watch the workspace, and other folders.
    can_watch: bool,
    can_watch_outside: bool,
    folders: BTreeSet<PathBuf>,
}

impl Watching {
    /// `capabilities` are the editor's.
    pub fn new(capabilities: &Value) -> Self {
        let has = |name: &str| capabilities["workspace"]["didChangeWatchedFiles"][name] == true;
        let can_watch = has("dynamicRegistration");
        Self { can_watch, can_watch_outside: can_watch && has("relativePatternSupport"), folders: BTreeSet::new() }
    }

    pub fn workspace(&self) -> Option<Request> {
        self.can_watch.then(|| registration("workspace".into(), MODELS.into()))
    }

    /// For the folders outside the workspace that models have come to import from.
    pub fn outside(&mut self, workspace: &Workspace) -> Vec<Request> {
        let inside = Vec::from_iter(workspace.folders.iter().map(|folder| identity(folder)));
        let imports = workspace.shown().flat_map(|model| model.identities());
        let imports = imports.filter(|file| self.can_watch_outside && !workspace.documents.contains_key(*file));
        let folders =
            imports.filter(|file| !inside.iter().any(|folder| file.starts_with(folder))).filter_map(Path::parent);
        let new = Vec::from_iter(folders).into_iter().filter(|folder| self.folders.insert(folder.to_path_buf()));
        new.map(uri_of)
            .map(|uri| registration(uri.to_string(), json!({ "baseUri": uri, "pattern": "*.cif" })))
            .collect()
    }
}

fn registration(id: String, pattern: Value) -> Request {
    let options = json!({ "watchers": [{ "globPattern": pattern }] });
    let registration = json!({ "id": id, "method": DidChangeWatchedFiles::METHOD, "registerOptions": options });
    Request::new(id.into(), RegisterCapability::METHOD.into(), json!({ "registrations": [registration] }))
}
