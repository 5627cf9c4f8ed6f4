//! `cifmodal graph`.

use std::path::PathBuf;

use clap::Args;

use super::Answer;
use super::arguments::Common;
use super::console::Console;
use super::output::Destination;
use super::wording::counted;
use crate::emit::picture::dot;
use crate::limits::Limit;
use crate::pipeline::{self, Failure, Settings};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    pub common: Common,

    /// The DOT file to write [default: standard output]
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,

    /// Stop with exit status 3 if there are more states than this to draw
    #[arg(long, value_name = "COUNT", default_value_t = 200)]
    max_nodes: usize,
}

pub(super) fn run(arguments: &Arguments, settings: &Settings, console: &mut Console) -> Result<Answer, Failure> {
    let model = console.load(&arguments.common.model, &settings.budget)?;
    let destination = arguments.output.clone().map(|path| Destination::new(path, &console.sources)).transpose()?;
    let Some(drawing) = pipeline::draw(&model, &console.sources, arguments.max_nodes, settings)? else {
        let most = counted(arguments.max_nodes, "state");
        let message = format!("there is more to draw than {most}; raise `--max-nodes`, or use `cifmodal explain`");
        return Err(Limit::Size(message.into()).into());
    };
    if let Some(destination) = &destination {
        destination.write(|out| out.write_all(dot(&drawing).as_bytes()))?;
    }
    match destination {
        _ if arguments.common.json => console.print_json(&drawing)?,
        Some(destination) => console.print(&format!("Wrote {}", destination.path().display()))?,
        None => console.print(&dot(&drawing))?,
    }
    Ok(Answer::Positive)
}
