//! The `perspect` command: the host, with the bundled plugins and the SDK embedded.

use perspect_host::{Bundle, Bundled};

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

static BUNDLE: Bundle = Bundle {
    plugins: include!(concat!(env!("OUT_DIR"), "/bundled.rs")),
    sdk: include!(concat!(env!("OUT_DIR"), "/sdk.rs")),
    cargo_lock: include_str!("../../Cargo.lock"),
};

fn main() -> std::process::ExitCode {
    perspect_host::main(&BUNDLE)
}
