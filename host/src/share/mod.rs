//! Views that one project publishes and another imports. `docs/sharing.md` gives the format.

mod format;
pub mod pins;
mod provenance;
mod publish;
mod remote;

pub use format::Publication;
pub use publish::publish;
pub use remote::Remote;
