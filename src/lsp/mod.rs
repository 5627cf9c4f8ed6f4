//! The language server. It reads a model anew after each change, which is fast enough to need nothing incremental.

// A `Uri` has a cell inside that plays no part in its order or its hash.
#![allow(clippy::mutable_key_type)]

mod colours;
mod completion;
mod hover;
mod live;
mod outline;
mod position;
mod publish;
mod rename;
mod requests;
mod server;
mod settings;
mod snapshot;
mod solving;
mod transport;
mod usage;
mod watching;
mod workspace;

use std::error::Error;

use lsp_server::{Connection, ErrorCode, Response};
use lsp_types::{InitializeResult, MarkupKind, ServerInfo, Uri, WorkspaceFolder};
use serde::Deserialize;
use serde_json::Value;

/// Of all that an editor says of itself, this is what matters here.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Greeting {
    root_uri: Option<Uri>,
    workspace_folders: Option<Vec<WorkspaceFolder>>,
    #[serde(default)]
    initialization_options: Value,
    #[serde(default)]
    capabilities: Value,
}

/// Serves on standard input and output, and says whether the editor ended that as the protocol asks. Needs a large stack.
pub fn serve() -> Result<bool, Box<dyn Error + Send + Sync>> {
    let (connection, writer) = transport::stdio()?;
    let outcome = converse(&connection);
    drop(connection);
    writer.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
    outcome
}

fn converse(connection: &Connection) -> Result<bool, Box<dyn Error + Send + Sync>> {
    let (id, Greeting { root_uri, workspace_folders, initialization_options, capabilities }) = loop {
        let (id, greeting) = connection.initialize_start()?;
        match serde_json::from_value(greeting) {
            Ok(greeting) => break (id, greeting),
            Err(error) => connection
                .sender
                .send(Response::new_err(id, ErrorCode::InvalidParams as i32, error.to_string()).into())?,
        }
    };
    let info = ServerInfo { name: "cifmodal".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    let result = InitializeResult { capabilities: requests::capabilities(), server_info: Some(info) };
    connection.sender.send(Response::new_ok(id, result).into())?;

    let folders = workspace_folders.map_or(Vec::from_iter(root_uri), |all| all.into_iter().map(|it| it.uri).collect());
    let workspace =
        workspace::Workspace { folders: folders.iter().map(position::path_of).collect(), ..Default::default() };
    // The editor lists the formats that it prefers first.
    let mut formats = capabilities["textDocument"]["hover"]["contentFormat"].as_array().into_iter().flatten();
    let markup = formats.find_map(|format| MarkupKind::deserialize(format).ok()).unwrap_or(MarkupKind::PlainText);
    let mut server = server::Server::new(
        connection,
        workspace,
        live::Live::start()?,
        markup,
        watching::Watching::new(&capabilities),
    );
    server.configure(&initialization_options);
    Ok(server.run())
}
