//! End-to-end tests, through the command line. They are one binary, so that it links once.

mod deck;
mod faults;
mod graph;
mod ifc;
mod project;
mod project_file;
mod select;
mod tables;
mod weights;
