//! A registry in a git repository, reached through the `git` command.

use std::ffi::OsStr;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

const SETTINGS: [&str; 9] = [
    "protocol.allow=never",
    "protocol.file.allow=always",
    "protocol.git.allow=always",
    "protocol.http.allow=always",
    "protocol.https.allow=always",
    "protocol.ssh.allow=always",
    "core.symlinks=false",
    "core.autocrlf=false",
    "advice.detachedHead=false",
];

/// A shallow copy of the default branch, which lasts for one command.
pub struct Checkout {
    folder: TempDir,
    token: Option<String>,
}

impl Checkout {
    pub fn new(remote: &OsStr, token: Option<String>) -> Result<Self> {
        let checkout = Self { folder: TempDir::new().context("no temporary folder")?, token };
        run(checkout.git().args(["clone", "--quiet", "--depth=1", "--"]).arg(remote).arg("."))?;
        Ok(checkout)
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// Commits and pushes what was written. False if someone else pushed first.
    pub fn push(&self, message: &str) -> Result<bool> {
        run(self.git().args(["add", "--all", "--force"]))?;
        let mut commit = self.git();
        if run(self.git().args(["var", "GIT_COMMITTER_IDENT"])).is_err() {
            commit.args(["-c", "user.name=Perspect", "-c", "user.email=perspect@invalid"]);
        }
        run(commit.args(["commit", "--quiet", "--allow-empty", "--message", message]))?;
        let races = [
            "fetch first",
            "non-fast-forward",
            "cannot lock ref",
            "failed to update ref",
            "reference already exists",
            "incorrect old value",
        ];
        match run(self.git().args(["push", "--quiet", "origin", "HEAD"])) {
            Err(error) if races.iter().any(|race| error.to_string().contains(race)) => Ok(false),
            other => other.map(|()| true),
        }
    }

    fn git(&self) -> Command {
        let mut git = Command::new("git");
        git.current_dir(self.path()).stdin(Stdio::null());
        git.args(SETTINGS.iter().flat_map(|setting| ["-c", setting]));
        // Set inside a git hook, where they would point at the user's own repository.
        for name in ["GIT_DIR", "GIT_WORK_TREE", "GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY"] {
            git.env_remove(name);
        }
        git.envs([("LC_ALL", "C"), ("GIT_TERMINAL_PROMPT", "0")]);
        git.envs([("SSH_ASKPASS_REQUIRE", "force"), ("SSH_ASKPASS", "false")]);
        if let Some(token) = &self.token {
            // Not an argument, which other users could see; and no redirect may carry it off.
            git.env("PERSPECT_GIT_HEADER", format!("Authorization: Bearer {token}"));
            git.arg("--config-env=http.extraHeader=PERSPECT_GIT_HEADER");
            git.args(["-c", "http.followRedirects=false"]);
        }
        git
    }
}

fn run(git: &mut Command) -> Result<()> {
    let output = git.output().context("a git registry needs the `git` command")?;
    ensure!(output.status.success(), "git: {}", String::from_utf8_lossy(&output.stderr).trim());
    Ok(())
}
