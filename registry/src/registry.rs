//! The index: reading it, publishing to it and yanking from it.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use semver::Version;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::git::Checkout;
use crate::http::Server;
use crate::location::{Kind, origin};
use crate::release::sha256;
use crate::{FORMAT, Location, PublisherKey, Release, User, check_name, disk};

const LISTING: &str = "registry.json";
const LARGEST_INDEX: u64 = 16 << 20;
pub const LARGEST_ARTIFACT: u64 = 512 << 20;

pub struct Registry {
    location: Location,
    files: Files,
}

enum Files {
    Folder(PathBuf),
    Git(Checkout),
    Http(Server),
}

/// A release as the index lists it.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Entry {
    #[serde(flatten)]
    pub release: Release,
    #[serde(default)]
    pub description: String,
    #[serde(default)]
    pub operators: Vec<String>,
    #[serde(default)]
    pub yanked: bool,
    /// What a later Perspect wrote, which must outlive a publish by this one.
    #[serde(flatten)]
    unknown: Map<String, Value>,
}

#[derive(Default, Serialize, Deserialize)]
struct Listing {
    plugins: BTreeSet<String>,
}

#[derive(Default, Serialize, Deserialize)]
struct Index {
    releases: Vec<Entry>,
}

impl Entry {
    pub fn new(release: Release, description: String, operators: Vec<String>) -> Self {
        Self { release, description, operators, yanked: false, unknown: Map::new() }
    }
}

impl Registry {
    pub fn open(location: &Location, user: &User) -> Result<Self> {
        let open = || -> Result<Files> {
            Ok(match &location.kind {
                Kind::Folder(path) => Files::Folder(path.clone()),
                Kind::GitFolder(path) => Files::Git(Checkout::new(path.as_os_str(), None)?),
                Kind::Git(url) if url.starts_with("http://") || url.starts_with("https://") => {
                    Files::Git(Checkout::new(url.as_ref(), user.token(&origin(url)?)?)?)
                }
                Kind::Git(url) => Files::Git(Checkout::new(url.as_ref(), None)?),
                Kind::Http(url) => Files::Http(Server::new(url, user)?),
            })
        };
        let files = open().with_context(|| format!("cannot open the registry {location}"))?;
        Ok(Self { location: location.clone(), files })
    }

    pub fn names(&self) -> Result<Vec<String>> {
        let location = &self.location;
        let listing: Listing = self
            .read_json(LISTING)?
            .with_context(|| format!("there is no registry at {location}: it has no {LISTING}"))?;
        for name in &listing.plugins {
            check_name(name).with_context(|| format!("{LISTING} of {location} cannot be used"))?;
        }
        Ok(listing.plugins.into_iter().collect())
    }

    /// Newest first, and none for an unknown name. Their signatures are not checked yet.
    pub fn releases(&self, name: &str) -> Result<Vec<Entry>> {
        let mut releases = self.index(name)?.releases;
        if releases.is_empty() {
            // A mistyped location must not pass for a registry that lacks the plugin.
            self.names()?;
        }
        releases.sort_by(|a, b| b.release.version.cmp(&a.release.version));
        Ok(releases)
    }

    /// Signs and adds a release, making the registry if need be. Only with `new_key` may the key
    /// differ from that of the release before.
    pub fn publish(
        location: &Location,
        user: &User,
        mut entry: Entry,
        artifact: &[u8],
        key: &PublisherKey,
        new_key: bool,
    ) -> Result<Release> {
        entry.release.check()?;
        entry.release.sign(key);
        let release = &entry.release;
        ensure!(sha256(artifact) == release.sha256, "the artifact is not that of {release}");
        ensure!(artifact.len() as u64 <= LARGEST_ARTIFACT, "{release} is larger than 512 MiB");
        if let Kind::Folder(path) = &location.kind {
            fs::create_dir_all(path).with_context(|| format!("cannot make {location}"))?;
        }
        Self::change(location, user, &format!("Publish {release}"), |registry| {
            let mut index = registry.index(&release.name)?;
            let same = |old: &Entry| old.release.version.cmp_precedence(&release.version).is_eq();
            ensure!(
                !index.releases.iter().any(same),
                "{release} is already in {location}, and a release never changes: raise the version"
            );
            if let Some(last) = index.releases.last().map(|last| &last.release) {
                ensure!(
                    new_key || last.key == release.key,
                    "{last} was signed with another key than the one in {}: use that key, or give \
                     --new-key, which every user of the plugin will have to accept",
                    key.file.display()
                );
            }
            index.releases.push(entry.clone());
            let mut listing: Listing = registry.read_json(LISTING)?.unwrap_or_default();
            // The index comes last, so that it never names what is not there.
            Ok((!listing.plugins.insert(release.name.clone())
                || registry.write_json(LISTING, &listing)?)
                && registry.write(&artifact_file(release), artifact)?
                && registry.write_json(&index_file(&release.name), &index)?)
        })?;
        Ok(entry.release)
    }

    /// Keeps a release from being chosen anew, or undoes that. It still serves lock files.
    pub fn yank(
        location: &Location,
        user: &User,
        name: &str,
        version: &Version,
        yanked: bool,
    ) -> Result<()> {
        let message = format!("{} {name} {version}", if yanked { "Yank" } else { "Restore" });
        Self::change(location, user, &message, |registry| {
            let mut index = registry.index(name)?;
            let entry = index.releases.iter_mut().find(|entry| entry.release.version == *version);
            entry.with_context(|| format!("{location} has no {name} {version}"))?.yanked = yanked;
            registry.write_json(&index_file(name), &index)
        })
    }

    pub(crate) fn artifact(&self, release: &Release) -> Result<Vec<u8>> {
        let (file, location) = (artifact_file(release), &self.location);
        let bytes = self
            .read(&file, LARGEST_ARTIFACT)?
            .with_context(|| format!("{location} lacks the artifact of {release}, {file}"))?;
        let found = sha256(&bytes);
        ensure!(
            found == release.sha256,
            "the artifact of {release} in {location} has changed: its SHA-256 digest is {found}, not {}",
            release.sha256
        );
        Ok(bytes)
    }

    /// Makes an edit, again from the start whenever it or the push finds that another came first.
    fn change(
        location: &Location,
        user: &User,
        message: &str,
        edit: impl Fn(&Self) -> Result<bool>,
    ) -> Result<()> {
        for attempt in 1..=12 {
            let registry = Self::open(location, user)?;
            let done = match &registry.files {
                Files::Folder(folder) => {
                    let path = registry.inside(folder, ".lock")?;
                    let lock = File::options().create(true).append(true).open(path);
                    let _held = lock
                        .and_then(|file| file.lock().map(|()| file))
                        .with_context(|| format!("cannot write to the registry {location}"))?;
                    edit(&registry)?
                }
                Files::Git(checkout) => edit(&registry)? && checkout.push(message)?,
                Files::Http(_) => edit(&registry)?,
            };
            if done {
                return Ok(());
            }
            let pause = u64::from(getrandom::u32().unwrap_or(25) % 50) * attempt;
            std::thread::sleep(Duration::from_millis(pause));
        }
        bail!("others keep changing {location}: try again")
    }

    fn index(&self, name: &str) -> Result<Index> {
        check_name(name)?;
        let file = index_file(name);
        let index: Index = self.read_json(&file)?.unwrap_or_default();
        let mut seen = BTreeSet::new();
        let checked = index.releases.iter().try_for_each(|Entry { release, .. }| {
            release.check()?;
            ensure!(release.name == name, "it lists another plugin, {release}");
            ensure!(seen.insert(&release.version), "it lists {release} twice");
            Ok(())
        });
        checked.with_context(|| format!("{file} of {} cannot be used", self.location))?;
        Ok(index)
    }

    fn read_json<T: DeserializeOwned>(&self, file: &str) -> Result<Option<T>> {
        let parse = |bytes: Vec<u8>| -> Result<T> {
            serde_json::from_slice::<disk::Header>(&bytes)?.check()?;
            Ok(serde_json::from_slice(&bytes)?)
        };
        let parsed = self.read(file, LARGEST_INDEX)?.map(parse).transpose();
        parsed.with_context(|| format!("{file} of {} cannot be used", self.location))
    }

    fn write_json(&self, file: &str, content: &impl Serialize) -> Result<bool> {
        #[derive(Serialize)]
        struct Versioned<T> {
            format: u32,
            #[serde(flatten)]
            content: T,
        }
        let text = serde_json::to_string_pretty(&Versioned { format: FORMAT, content })? + "\n";
        ensure!(text.len() as u64 <= LARGEST_INDEX, "{file} would be larger than 16 MiB");
        self.write(file, text.as_bytes())
    }

    fn read(&self, file: &str, most: u64) -> Result<Option<Vec<u8>>> {
        match &self.files {
            Files::Folder(folder) => disk::read(&self.inside(folder, file)?, most),
            Files::Git(checkout) => disk::read(&self.inside(checkout.path(), file)?, most),
            Files::Http(server) => server.get(file, most),
        }
    }

    /// False if the file has changed since it was read.
    fn write(&self, file: &str, bytes: &[u8]) -> Result<bool> {
        let folder = match &self.files {
            Files::Folder(folder) => folder,
            Files::Git(checkout) => checkout.path(),
            Files::Http(server) => return server.put(file, bytes),
        };
        disk::write(&self.inside(folder, file)?, bytes).map(|()| true)
    }

    /// The path of a file, unless a link on the way could lead out of the folder.
    fn inside(&self, folder: &Path, file: &str) -> Result<PathBuf> {
        let linked = Path::new(file)
            .ancestors()
            .find(|part| *part != Path::new("") && folder.join(part).is_symlink());
        if let Some(link) = linked {
            bail!(
                "{} of {} is a link, which could leave the registry's folder",
                link.display(),
                self.location
            );
        }
        Ok(folder.join(file))
    }
}

fn index_file(name: &str) -> String {
    format!("index/{name}.json")
}

fn artifact_file(release: &Release) -> String {
    format!("artifacts/{}/{}", release.name, release.sha256)
}
