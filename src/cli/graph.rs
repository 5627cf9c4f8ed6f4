//! `cifmodal graph`.

use std::path::PathBuf;

use clap::Args;

use super::common::Common;
use super::console::Console;
use super::output::Destination;
use super::status::Answer;
use cifmodal_core::emit::picture::dot;
use cifmodal_core::limits::Limit;
use cifmodal_core::pipeline::{Failure, Intent, Settings, Solved};
use cifmodal_core::present::wording::counted;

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
    let model = console.load(&arguments.common.models, &settings.budget)?;
    let destination = arguments.output.clone().map(|path| Destination::for_text(path, &console.sources)).transpose()?;
    let mut solved = Solved::new(&model, settings, Intent::Ask)?;
    console.warn_of_doubts(&mut solved)?;
    let Some(states) = solved.state_space(arguments.max_nodes)? else {
        let most = counted(arguments.max_nodes, "state");
        let message = format!("there is more to draw than {most}; raise `--max-nodes`, or use `cifmodal explain`");
        return Err(Limit::Size(message.into()).into());
    };
    let drawing = console.names(&model, &solved.system).drawing(&states);
    if let Some(destination) = &destination {
        destination.write(|out| out.write_all(dot(&drawing).as_bytes()))?;
    }
    let text = || destination.as_ref().map_or_else(|| dot(&drawing), |it| format!("Wrote {}", it.path().display()));
    console.answer(|| &drawing, text)?;
    Ok(Answer::Positive)
}
