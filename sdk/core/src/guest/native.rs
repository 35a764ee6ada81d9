//! The native transport.
#![allow(unsafe_code, reason = "calls to the host through its function pointers")]

use std::cell::Cell;
use std::panic;

pub use perspect_abi::abi_stable::library::{CheckTypeLayout, LibHeader, RootModuleResult};
use perspect_abi::abi_stable::prefix_type::PrefixTypeTrait;
pub use perspect_abi::abi_stable::std_types::RSlice;
pub use perspect_abi::{Answer, Guest, GuestRef, Host};

use super::detached;

#[cfg(panic = "abort")]
compile_error!(
    "a native plugin must catch its panics: remove `panic = \"abort\"` from its profile"
);

const _: () = assert!(perspect_abi::INTERFACE.eq_ignore_ascii_case(crate::wire::INTERFACE));

thread_local! {
    /// Set only while [`answer`] runs on this thread, which is what makes its functions safe to call.
    static HOST: Cell<Option<Host>> = const { Cell::new(None) };
    static PANIC: Cell<Option<String>> = const { Cell::new(None) };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __export_native {
    ($call:path) => {
        const _: () = {
            use $crate::__private::native as abi;

            extern "C" fn call(host: abi::Host, request: abi::RSlice<'_, u8>) -> abi::Answer {
                abi::answer(host, &request, $call)
            }

            extern "C" fn root() -> abi::RootModuleResult {
                abi::root(abi::Guest { call })
            }

            // SAFETY: `root` returns a `GuestRef`.
            #[unsafe(export_name = "perspect_plugin")]
            static HEADER: abi::LibHeader = unsafe {
                abi::LibHeader::from_constructor::<abi::GuestRef>(root, abi::CheckTypeLayout::Yes)
            };
        };
    };
}

pub fn root(guest: Guest) -> RootModuleResult {
    use perspect_abi::abi_stable::prefix_type::PrefixRefTrait;
    // SAFETY: the host casts it back to the type that the header names.
    RootModuleResult::ROk(unsafe { guest.leak_into_prefix().to_prefix_ref().cast() })
}

/// A panic that left the library would end the host's process.
pub fn answer(host: Host, request: &[u8], call: fn(&[u8]) -> Vec<u8>) -> Answer {
    static HOOK: std::sync::Once = std::sync::Once::new();
    // The library has its own copy of `std`, so this is not the host's hook.
    HOOK.call_once(|| {
        let standard = panic::take_hook();
        panic::set_hook(Box::new(move |panic| match HOST.get() {
            Some(_) => PANIC.set(Some(super::panic_text(panic))),
            None => standard(panic),
        }));
    });
    HOST.set(Some(host));
    let reply = panic::catch_unwind(|| call(request));
    HOST.set(None);
    match (reply, PANIC.take()) {
        (Ok(reply), _) => Answer::ROk(reply.into()),
        (Err(_), text) => Answer::RErr(text.as_deref().unwrap_or("no message").into()),
    }
}

pub(super) fn log(level: u8, message: &str) {
    let Some(host) = HOST.get() else { return detached::log(level, message) };
    // SAFETY: see `HOST`.
    unsafe { (host.log)(host.context, level, message.into()) }
}

pub(super) fn begin_unit(index: u32) {
    let Some(host) = HOST.get() else { return detached::begin_unit(index) };
    // SAFETY: see `HOST`.
    unsafe { (host.begin_unit)(host.context, index) }
}

pub(super) fn file_size(name: &str) -> Result<u64, String> {
    let Some(host) = HOST.get() else { return detached::file_size(name) };
    // SAFETY: see `HOST`.
    unsafe { (host.file_size)(host.context, name.into()) }.into_result().map_err(String::from)
}

pub(super) fn read_file(name: &str, offset: u64, length: u32) -> Result<Vec<u8>, String> {
    let Some(host) = HOST.get() else { return detached::read_file(name, offset, length) };
    // SAFETY: see `HOST`.
    let read = unsafe { (host.read_file)(host.context, name.into(), offset, length) };
    read.into_result().map(Vec::from).map_err(String::from)
}
