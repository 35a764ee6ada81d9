//! The `perspect` command: the host, with the bundled plugins, the SDK and the page embedded.

use perspect_host::{Bundle, Bundled, Page};

static BUNDLE: Bundle = Bundle {
    plugins: include!(concat!(env!("OUT_DIR"), "/bundled.rs")),
    sdk: include!(concat!(env!("OUT_DIR"), "/sdk.rs")),
    cargo_lock: include_str!("../../Cargo.lock"),
    page: Page {
        script: include_str!(concat!(env!("OUT_DIR"), "/workbench.js")),
        style: include_str!(concat!(env!("OUT_DIR"), "/workbench.css")),
    },
};

fn main() -> std::process::ExitCode {
    perspect_host::main(&BUNDLE)
}
