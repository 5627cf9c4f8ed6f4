//! The `cifmodal` command.

mod heap;

#[global_allocator]
static HEAP: heap::Heap = heap::Heap;

fn main() -> std::process::ExitCode {
    cifmodal::run_command_line()
}
