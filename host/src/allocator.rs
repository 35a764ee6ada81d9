//! The process's allocator. It is here because the binary's own crate is built without optimisation.

#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// Keeps freed memory for ten seconds and not one. A build frees and asks again all the time, and
/// the kernel clears each page that it hands back.
#[allow(unsafe_code, reason = "mimalloc's options have no safe interface")]
pub fn tune() {
    /// `mi_option_purge_delay`, which the bindings lack.
    const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;
    // SAFETY: this sets one integer, before any other thread is started.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 10_000) };
}
