//! The `cifmodal` command.

fn main() -> std::process::ExitCode {
    cifmodal::run_command_line()
}
