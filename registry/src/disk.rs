//! Files on this machine, and the check of their format's version.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use crate::FORMAT;

/// `None` if there is no such file.
pub fn read(path: &Path, most: u64) -> Result<Option<Vec<u8>>> {
    let failed = || format!("cannot read {}", path.display());
    let metadata = match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
        other => other.with_context(failed)?,
    };
    ensure!(metadata.is_file(), "{} is not a file", path.display());
    ensure!(metadata.len() <= most, "{} is larger than {most} bytes", path.display());
    let mut bytes = Vec::new();
    let file = File::open(path);
    file.and_then(|file| file.take(most).read_to_end(&mut bytes)).with_context(failed)?;
    Ok(Some(bytes))
}

/// Replaces a file in one step.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || -> io::Result<()> {
        let folder = path.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        // Unlike a temporary file's, the usual permissions let a web server read it.
        let mut draft = tempfile::Builder::new().make_in(folder, |name| File::create_new(name))?;
        draft.write_all(bytes)?;
        draft.as_file().sync_data()?;
        draft.persist(path).map(drop).map_err(|failure| failure.error)
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

/// Writes a file that only its owner can read. False if the file is already there.
pub fn create_private(path: &Path, bytes: &[u8]) -> Result<bool> {
    let create = || -> io::Result<bool> {
        let folder = path.parent().unwrap_or(Path::new("."));
        fs::create_dir_all(folder)?;
        let mut draft = tempfile::NamedTempFile::new_in(folder)?;
        draft.write_all(bytes)?;
        draft.as_file().sync_data()?;
        match draft.persist_noclobber(path) {
            Ok(_) => Ok(true),
            Err(failure) if failure.error.kind() == io::ErrorKind::AlreadyExists => Ok(false),
            Err(failure) => Err(failure.error),
        }
    };
    create().with_context(|| format!("cannot write {}", path.display()))
}

/// Read before the rest of a file, which a newer format may lay out otherwise.
#[derive(Deserialize)]
pub struct Header {
    format: u32,
}

impl Header {
    pub fn check(&self) -> Result<()> {
        ensure!(
            self.format == FORMAT,
            "it has format {}, and this Perspect reads format {FORMAT}: upgrade Perspect",
            self.format
        );
        Ok(())
    }
}

/// An error gives the line but does not quote it, since it may hold a secret.
pub fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<Option<T>> {
    let Some(bytes) = read(path, 16 << 20)? else { return Ok(None) };
    let explain = |error: toml_edit::de::Error| {
        let before = &bytes[..error.span().map_or(0, |span| span.start.min(bytes.len()))];
        let line = before.split(|&byte| byte == b'\n').count();
        anyhow::anyhow!("line {line}: {}", error.message().trim())
    };
    let parse = || -> Result<T> {
        toml_edit::de::from_slice::<Header>(&bytes).map_err(explain)?.check()?;
        toml_edit::de::from_slice(&bytes).map_err(explain)
    };
    parse().map(Some).with_context(|| format!("{} cannot be used", path.display()))
}
