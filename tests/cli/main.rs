//! End-to-end tests, through the command line. They are one binary, so that it links once.

mod author;
mod bim;
mod c_plugin;
mod decisions;
mod deck;
mod drawings;
mod faults;
mod frozen;
mod graph;
mod history;
mod ifc;
mod incremental;
mod meshes;
mod native;
mod project;
mod project_file;
mod refusals;
mod registry;
mod reload;
mod revisions;
mod safety;
mod select;
mod sheets;
mod tables;
mod watch;
mod weights;
