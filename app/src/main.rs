//! The `perspect` command: the host, with the bundled plugins embedded.

use perspect_host::Bundled;

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

static BUNDLED: &[Bundled] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

fn main() -> std::process::ExitCode {
    perspect_host::main(BUNDLED)
}
