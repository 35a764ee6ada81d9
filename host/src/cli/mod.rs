//! The command line. Data goes to standard output, and progress and diagnostics to standard error.

mod build;
mod init;
mod ops;
mod plugin;
mod print;
mod progress;
mod show;
mod status;

use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::{Context as _, Result};
use clap::{Args, Parser, Subcommand};

use crate::graph::{Builder, Progress};
use crate::plan::Plan;
use crate::plugin::Bundled;
use crate::workspace::Workspace;

/// A build system for engineering views: derive views from building and CAD models, and when a
/// revision arrives, recompute only what changed.
#[derive(Parser)]
#[command(name = "perspect", version)]
struct Cli {
    #[command(flatten)]
    options: Options,
    #[command(subcommand)]
    command: Command,
}

#[derive(Args)]
#[command(next_help_heading = "Global options")]
struct Options {
    /// Run as if started in this folder
    #[arg(short = 'C', global = true, value_name = "DIR")]
    directory: Option<PathBuf>,
    /// Print JSON, with numbers in SI
    #[arg(long, global = true)]
    json: bool,
    /// How many threads to use [default: one for each core]
    #[arg(short, long, global = true, env = "PERSPECT_JOBS", value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Show every warning, and what plugins log
    #[arg(short, long, global = true)]
    verbose: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Start a project, from model files if any are given
    Init(init::Init),
    /// Integrate views and write exports
    Build(build::Build),
    /// Say which views are integrated, and why the others are not
    Status,
    /// List a view's features, or show one in full
    Show(show::Show),
    /// List the operators, or give one's full help
    Ops(ops::Ops),
    /// Write, test and install plugins
    #[command(subcommand)]
    Plugin(plugin::Command),
}

/// What every command has at hand.
struct Context<'a> {
    options: Options,
    folder: PathBuf,
    bundled: &'a [Bundled],
    out: BufWriter<io::Stdout>,
}

/// Runs the `perspect` command with the process's arguments and the given bundled plugins.
pub fn main(bundled: &[Bundled]) -> ExitCode {
    run(Cli::parse(), bundled).unwrap_or_else(|error| {
        // The reader has seen enough, as with `| head`.
        if error
            .downcast_ref::<io::Error>()
            .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
        {
            return ExitCode::SUCCESS;
        }
        print::error(&error);
        ExitCode::FAILURE
    })
}

fn run(Cli { options, command }: Cli, bundled: &[Bundled]) -> Result<ExitCode> {
    let here = std::env::current_dir().context("the current folder cannot be read")?;
    let folder = options.directory.as_ref().map_or(here.clone(), |directory| here.join(directory));
    if !matches!(command, Command::Init(_)) {
        anyhow::ensure!(folder.is_dir(), "{} is not a folder", folder.display());
    }
    let folder = folder.canonicalize().unwrap_or(folder);
    let cx = &mut Context { options, folder, bundled, out: BufWriter::new(io::stdout()) };
    let succeeded = match command {
        Command::Init(init) => init.run(cx).map(|()| true),
        Command::Build(build) => build.run(cx),
        Command::Status => status::run(cx).map(|()| true),
        Command::Show(show) => show.run(cx).map(|()| true),
        Command::Ops(ops) => ops.run(cx).map(|()| true),
        Command::Plugin(command) => command.run(cx),
    };
    cx.out.flush()?;
    Ok(if succeeded? { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

impl Context<'_> {
    fn workspace(&self) -> Result<Workspace> {
        Workspace::open(&self.folder, self.bundled)
    }

    fn builder<'a>(
        &self,
        workspace: &'a Workspace,
        plan: &'a Plan,
        progress: &'a dyn Progress,
    ) -> Builder<'a> {
        let threads = self
            .options
            .jobs
            .or_else(|| std::thread::available_parallelism().ok())
            .map_or(1, NonZeroUsize::get);
        let project = &workspace.project;
        Builder {
            root: &project.root,
            plan,
            limits: project.limits,
            threads,
            verbose: self.options.verbose,
            progress,
        }
    }

    /// Prints one line of JSON.
    fn emit(&mut self, value: &impl serde::Serialize) -> Result<()> {
        Ok(writeln!(self.out, "{}", serde_json::to_string(value)?)?)
    }
}
