use anyhow::Result;
use clap::Subcommand;

use super::Context;

#[derive(Subcommand)]
pub enum Command {}

impl Command {
    pub fn run(&self, _: &mut Context) -> Result<()> {
        match *self {}
    }
}
