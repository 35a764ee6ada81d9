//! End-to-end tests, through the command line. They are one binary, so that it links once.

mod project;
