//! Perspect's host: it knows features, views, operators and files, and no engineering.
//!
//! The stable interfaces are the command line, the project file and the plugin interface.
//! This library is not one: it offers only what the `perspect` binary needs.

mod allocator;
mod ask;
mod author;
mod bundle;
mod changes;
mod cli;
mod design;
mod digest;
mod files;
mod graph;
mod plan;
mod plugin;
mod problem;
mod project;
mod share;
mod store;
mod watcher;
mod workbench;
mod workspace;

pub use bundle::{Bundle, Page};
pub use cli::main;
pub use plugin::Bundled;
