//! `perspect plugin`

mod author;
mod install;
mod trust;

use anyhow::Result;
use clap::Subcommand;

use super::Context;

#[derive(Subcommand)]
pub enum Command {
    #[command(flatten)]
    Author(author::Command),
    #[command(flatten)]
    Install(install::Command),
    #[command(flatten)]
    Trust(trust::Command),
}

impl Command {
    pub fn run(&self, cx: &mut Context) -> Result<bool> {
        match self {
            Self::Author(command) => command.run(cx),
            Self::Install(command) => command.run(cx).map(|()| true),
            Self::Trust(command) => command.run(cx).map(|()| true),
        }
    }
}
