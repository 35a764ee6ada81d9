//! End-to-end tests, through the command line. They are one binary, so that it links once.

mod author;
mod c_plugin;
mod decisions;
mod deck;
mod faults;
mod frozen;
mod graph;
mod history;
mod ifc;
mod incremental;
mod native;
mod project;
mod project_file;
mod registry;
mod refusals;
mod revisions;
mod safety;
mod select;
mod tables;
mod watch;
mod weights;
mod reload;
