//! Shell completions and the man page, made from the definition of the command line.

use clap::{Command, Subcommand};
use clap_mangen::Man;

use super::console::Console;
use super::status::BAD_INPUT;
use cifmodal_core::pipeline::Failure;

#[derive(Subcommand)]
pub enum Request {
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
    /// Print the man page
    Man,
}

/// Gives the exit status.
pub fn print(request: Request, mut command: Command) -> u8 {
    let mut text = Vec::new();
    match request {
        Request::Completions { shell } => clap_complete::generate(shell, &mut command, "cifmodal", &mut text),
        Request::Man => write_man_page(command, &mut text).expect("a vector takes all that is written to it"),
    }
    let console = Console::default();
    match console.print(&String::from_utf8_lossy(&text)) {
        Err(Failure::Invalid(errors)) => {
            console.report(&errors);
            BAD_INPUT
        }
        _ => 0,
    }
}

/// One page for all commands, so that there is one file to install.
fn write_man_page(command: Command, page: &mut Vec<u8>) -> std::io::Result<()> {
    let mut command = command.disable_help_subcommand(true);
    command.build();
    let whole = Man::new(command.clone());
    whole.render_title(page)?;
    whole.render_name_section(page)?;
    whole.render_synopsis_section(page)?;
    for subcommand in command.get_subcommands() {
        let (mut part, man) = (Vec::new(), Man::new(subcommand.clone()));
        man.render_synopsis_section(&mut part)?;
        man.render_description_section(&mut part)?;
        man.render_options_section(&mut part)?;
        let part = String::from_utf8_lossy(&part).replace(".SH ", ".SS ");
        page.extend(format!(".SH {}\n{part}", subcommand.get_name().to_uppercase()).bytes());
    }
    whole.render_extra_section(page)
}
