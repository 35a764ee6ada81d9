//! End-to-end tests, through the command line. They are one binary, so that it links once.

mod faults;
mod graph;
mod project;
mod project_file;
mod select;
mod tables;
mod weights;
