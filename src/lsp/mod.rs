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
mod usage;
mod workspace;

use std::error::Error;

use lsp_server::Connection;
use lsp_types::{InitializeResult, ServerInfo, Uri, WorkspaceFolder};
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
}

/// Serves on standard input and output, and says whether the editor ended that as the protocol asks. Needs a large stack.
pub fn serve() -> Result<bool, Box<dyn Error + Send + Sync>> {
    let (connection, threads) = Connection::stdio();
    let (id, greeting) = connection.initialize_start()?;
    let Greeting { root_uri, workspace_folders, initialization_options } = serde_json::from_value(greeting)?;
    let info = ServerInfo { name: "cifmodal".into(), version: Some(env!("CARGO_PKG_VERSION").into()) };
    let result = InitializeResult { capabilities: requests::capabilities(), server_info: Some(info) };
    connection.initialize_finish(id, serde_json::to_value(result)?)?;

    let folders = workspace_folders.map_or(Vec::from_iter(root_uri), |all| all.into_iter().map(|it| it.uri).collect());
    let workspace =
        workspace::Workspace { folders: folders.iter().map(position::path_of).collect(), ..Default::default() };
    let mut server = server::Server::new(&connection, workspace, live::Live::start()?);
    server.configure(&initialization_options);
    let is_orderly = server.run();
    drop(connection);
    threads.join()?;
    Ok(is_orderly)
}
