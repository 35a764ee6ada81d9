//! Where a registry is.

use std::fmt;
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use ureq::http::Uri;

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Location {
    /// As a project or a lock file writes it.
    text: String,
    pub(crate) kind: Kind,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Kind {
    Folder(PathBuf),
    GitFolder(PathBuf),
    Git(String),
    Http(String),
}

impl Location {
    /// A relative path starts at `base`.
    pub fn parse(text: &str, base: &Path) -> Result<Self> {
        let kind = Kind::parse(text, base).with_context(|| {
            // What precedes an `@` may be a password.
            format!("{:?} is not a registry", text.rsplit('@').next().unwrap_or(text))
        })?;
        Ok(Self { text: text.into(), kind })
    }

    /// The same place, with a relative path written to start at the absolute `base`.
    pub fn seen_from(&self, base: &Path) -> Self {
        let written = self.text.strip_prefix("git+").unwrap_or(&self.text);
        let (Kind::Folder(path) | Kind::GitFolder(path)) = &self.kind else { return self.clone() };
        if Path::new(written).is_absolute() || written.starts_with("file://") {
            return self.clone();
        }
        let base = tidy(base);
        let shared = base.components().zip(path.components()).take_while(|(a, b)| a == b).count();
        let up = base.components().skip(shared).map(|_| Component::ParentDir);
        let steps = up.chain(path.components().skip(shared));
        let steps: Vec<_> = steps.map(|step| step.as_os_str().to_string_lossy()).collect();
        let prefix = &self.text[..self.text.len() - written.len()];
        // With a slash, it cannot be taken for the name of a registry.
        let dot = if base.components().count() == shared { "./" } else { "" };
        Self { text: format!("{prefix}{dot}{}", steps.join("/")), kind: self.kind.clone() }
    }

    /// The same for every way of writing one place.
    pub fn identity(&self) -> String {
        match &self.kind {
            Kind::Folder(path) => path.display().to_string(),
            Kind::GitFolder(path) => format!("git+{}", path.display()),
            Kind::Git(url) => format!("git+{url}"),
            Kind::Http(url) => url.clone(),
        }
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Kind {
    fn parse(text: &str, base: &Path) -> Result<Self> {
        let place = text.strip_prefix("git+").unwrap_or(text);
        let git = place.len() < text.len() || text.trim_end_matches('/').ends_with(".git");
        ensure!(!place.is_empty(), "give a folder or a URL");
        ensure!(!place.contains(char::is_control), "it holds a control character");
        ensure!(!place.starts_with('-'), "it begins with `-`");
        let first = place.split(['/', '[']).next().unwrap_or_default();
        ensure!(!first.contains("::"), "git's remote helpers are not supported");
        let local = |path: &str| {
            let path = tidy(&base.join(path));
            if git { Self::GitFolder(path) } else { Self::Folder(path) }
        };
        let url = place.trim_end_matches('/').to_owned();
        Ok(match place.split_once("://") {
            Some(("file", path)) => local(path),
            Some(("http" | "https", _)) => {
                origin(place)?;
                if git { Self::Git(url) } else { Self::Http(url) }
            }
            Some(("ssh" | "git", rest)) => {
                ensure!(!rest.starts_with('-') && !rest.contains("@-"), "its host begins with `-`");
                Self::Git(url)
            }
            Some((scheme, _)) => bail!("`{scheme}` is none of http, https, ssh, git and file"),
            // `user@host:path`, as opposed to a drive's letter.
            None if git && first.find(':').is_some_and(|at| at > 1) => {
                ensure!(!first.contains("@-"), "its host begins with `-`");
                Self::Git(url)
            }
            None => local(place),
        })
    }
}

/// The scheme, host and port of an HTTP(S) URL.
pub(crate) fn origin(url: &str) -> Result<String> {
    let uri: Uri = url.parse().context("the URL is malformed")?;
    let (scheme, authority) =
        uri.scheme_str().zip(uri.authority()).context("the URL has no host")?;
    ensure!(
        !authority.as_str().contains('@'),
        "a URL must not hold a user or a password: put a token in tokens.toml"
    );
    ensure!(!url.contains(['?', '#']), "a URL must have no query or fragment");
    let usual = if scheme == "https" { ":443" } else { ":80" };
    let authority = authority.as_str().to_ascii_lowercase();
    Ok(format!("{scheme}://{}", authority.strip_suffix(usual).unwrap_or(&authority)))
}

/// Resolves links and `..`, also in a path whose end does not exist.
fn tidy(path: &Path) -> PathBuf {
    path.components().fold(PathBuf::new(), |mut tidy, step| {
        if step == Component::ParentDir {
            tidy.pop();
        } else {
            tidy.push(step);
        }
        tidy.canonicalize().unwrap_or(tidy)
    })
}
