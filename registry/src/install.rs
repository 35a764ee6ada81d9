//! From what a project asks for to checked artifacts in the cache.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, bail, ensure};

use crate::registry::LARGEST_ARTIFACT;
use crate::release::{sha256, this_platform};
use crate::resolve::{Candidate, resolve};
use crate::user::changed_key;
use crate::{Location, Lock, Locked, Registry, Requirement, User, disk};

/// Opens a registry only when the lock and the cache do not suffice.
pub struct Installer {
    /// The lock must not change.
    pub locked: bool,
    /// No registry may be asked.
    pub offline: bool,
    /// Keys that may take the place of a pinned one.
    pub accepted_keys: Vec<String>,
    user: User,
    open: BTreeMap<String, Registry>,
}

/// Which plugins move to their newest version. The others stay as locked if they can.
#[derive(Clone, Copy)]
pub enum Update<'a> {
    Only(&'a [String]),
    All,
}

impl Installer {
    pub fn new(user: User) -> Self {
        Self {
            locked: false,
            offline: false,
            accepted_keys: Vec::new(),
            user,
            open: BTreeMap::new(),
        }
    }

    /// The lock that meets `roots`. Dependencies named in `provided` come from no registry.
    pub fn resolve(
        &mut self,
        roots: &[Requirement],
        provided: &[String],
        old: &Lock,
        update: Update,
    ) -> Result<Lock> {
        let locked =
            |need: &Requirement| old.0.get(&need.name).filter(|one| one.is_from(&need.registry));
        let kept = |need: &Requirement| {
            let stays = matches!(update, Update::Only(names) if !names.contains(&need.name));
            let one = locked(need).filter(|_| stays)?;
            Some(Candidate { release: one.release.clone(), yanked: false })
        };
        let mut new = match resolve(roots, provided, &mut |need| Ok(Vec::from_iter(kept(need))))? {
            Ok(new) => new,
            Err(_) if self.locked && matches!(update, Update::Only([])) => return Err(outdated()),
            Err(_) => {
                let mut indexes = BTreeMap::new();
                resolve(roots, provided, &mut |need| {
                    let key = (need.registry.identity(), need.name.clone());
                    if !indexes.contains_key(&key) {
                        let entries = self
                            .registry(&need.registry)
                            .and_then(|registry| registry.releases(&need.name));
                        indexes.insert(
                            key.clone(),
                            entries.with_context(|| format!("cannot look up `{}`", need.name))?,
                        );
                    }
                    let first = kept(need);
                    let skipped = first.as_ref().map(|one| one.release.version.clone());
                    let rest = indexes[&key]
                        .iter()
                        .filter(|entry| Some(&entry.release.version) != skipped.as_ref());
                    let rest = rest.map(|entry| Candidate {
                        release: entry.release.clone(),
                        yanked: entry.yanked,
                    });
                    Ok(first.into_iter().chain(rest).collect())
                })??
            }
        };
        for (name, Locked { release, registry }) in &mut new.0 {
            // A project may write one place in several ways. The lock must not depend on their order.
            let spellings = roots.iter().map(|root| &root.registry);
            if let Some(first) = spellings.filter(|other| other.kind == registry.kind).min() {
                *registry = first.clone();
            }
            release.verify()?;
            let Some(before) = old.0.get(name).filter(|one| one.is_from(registry)) else {
                continue;
            };
            let before = &before.release;
            if before.key != release.key && !self.accepted_keys.contains(&release.key) {
                return Err(changed_key(release, &before.key, &"perspect.lock"));
            }
            ensure!(
                before.version != release.version || before.sha256 == release.sha256,
                "{release} in {registry} has changed since perspect.lock pinned its digest"
            );
        }
        if self.locked && new != *old {
            return Err(outdated());
        }
        Ok(new)
    }

    /// The artifact's file in the cache. Signature, key and digest are checked every time.
    pub fn fetch(&mut self, Locked { release, registry }: &Locked) -> Result<PathBuf> {
        release.check()?;
        release.verify()?;
        ensure!(
            !release.is_native() || release.platform == this_platform(),
            "{release} is a native library for {}, and this is {}",
            release.platform,
            this_platform()
        );
        let extension = if release.is_native() { std::env::consts::DLL_EXTENSION } else { "wasm" };
        let file = self.user.cache.join("plugins").join(format!("{}.{extension}", release.sha256));
        let cached =
            disk::read(&file, LARGEST_ARTIFACT)?.map(|bytes| sha256(&bytes) == release.sha256);
        if cached != Some(true) {
            let why = if cached.is_some() { "has changed in" } else { "is not in" };
            let bytes = self.registry(registry).and_then(|registry| registry.artifact(release));
            disk::write(&file, &bytes.with_context(|| format!("{release} {why} the cache"))?)?;
        }
        self.user.pin(registry, release, self.accepted_keys.contains(&release.key))?;
        Ok(file)
    }

    pub fn registry(&mut self, location: &Location) -> Result<&Registry> {
        if self.offline {
            bail!("--offline forbids asking {location}");
        }
        let identity = location.identity();
        if !self.open.contains_key(&identity) {
            self.open.insert(identity.clone(), Registry::open(location, &self.user)?);
        }
        Ok(&self.open[&identity])
    }
}

fn outdated() -> anyhow::Error {
    anyhow::anyhow!(
        "perspect.lock would have to change, which --locked forbids: run once without it"
    )
}
