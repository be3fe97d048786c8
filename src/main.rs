//! The `pvas` command.

#[global_allocator]
static ALLOCATOR: pvas::command::Allocator = pvas::command::Allocator;

fn main() {
    pvas::command::main(std::env::args_os(), &[])
}
