//! The sandboxed transport.
#![allow(unsafe_code, reason = "the component model's glue, which wit-bindgen generates")]

wit_bindgen::generate!({ path: "wit", world: "plugin", pub_export_macro: true });

pub use self::exports::perspect::plugin::guest::Guest;
pub(super) use self::perspect::plugin::host::{begin_unit, file_size, log, read_file};

/// A panic reaches the host as a bare trap, so its text has to go first.
pub fn report_panics() {
    static HOOK: std::sync::Once = std::sync::Once::new();
    HOOK.call_once(|| {
        std::panic::set_hook(Box::new(|panic| log(0, &super::panic_text(panic))));
    });
}
