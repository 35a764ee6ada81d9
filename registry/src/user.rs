//! What belongs to the user and to no project: the signing key, pinned keys, tokens and the cache.

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow, ensure};
use ed25519_dalek::SigningKey;
use serde::{Deserialize, Serialize};

use crate::location::origin;
use crate::release::{hex, sha256, unhex};
use crate::{FORMAT, Location, Release, disk};

const TOKENS: &str = "PERSPECT_REGISTRY_TOKENS";

pub struct User {
    pub config: PathBuf,
    pub cache: PathBuf,
}

pub struct PublisherKey {
    pub(crate) secret: SigningKey,
    pub file: PathBuf,
    /// Whether it was made just now.
    pub is_new: bool,
}

impl PublisherKey {
    pub fn public(&self) -> String {
        hex(self.secret.verifying_key().as_bytes())
    }
}

#[derive(Serialize, Deserialize)]
struct Pin {
    format: u32,
    registry: String,
    /// The first key seen, then those accepted since.
    keys: Vec<String>,
}

impl User {
    /// The user's signing key, which is made if there is none.
    pub fn publisher_key(&self) -> Result<PublisherKey> {
        #[derive(Deserialize)]
        struct Stored {
            secret: String,
        }
        let file = self.config.join("signing-key.toml");
        let is_new = !file.exists() && {
            let mut secret = [0; 32];
            getrandom::fill(&mut secret).map_err(|why| anyhow!("no random numbers: {why}"))?;
            let text = format!("format = {FORMAT}\nsecret = \"{}\"\n", hex(&secret));
            disk::create_private(&file, text.as_bytes())?
        };
        let faulty = || format!("{} does not hold a key", file.display());
        let stored: Stored = disk::read_toml(&file)?.with_context(faulty)?;
        let secret = SigningKey::from_bytes(&unhex(&stored.secret).with_context(faulty)?);
        Ok(PublisherKey { secret, file, is_new })
    }

    /// Refuses a key other than those pinned for this plugin. The first one seen is pinned.
    pub(crate) fn pin(&self, registry: &Location, release: &Release, accepted: bool) -> Result<()> {
        let registry = registry.identity();
        let name = format!("{}-{}.toml", release.name, &sha256(registry.as_bytes())[..32]);
        let file = self.config.join("pins").join(name);
        let unseen = Pin { format: FORMAT, registry, keys: Vec::new() };
        let mut pin = disk::read_toml(&file)?.unwrap_or(unseen);
        match pin.keys.last() {
            _ if pin.keys.contains(&release.key) => return Ok(()),
            Some(pinned) if !accepted => return Err(changed_key(release, pinned, &file.display())),
            _ => pin.keys.push(release.key.clone()),
        }
        disk::write(&file, toml_edit::ser::to_string(&pin)?.as_bytes())
    }

    pub(crate) fn token(&self, wanted: &str) -> Result<Option<String>> {
        #[derive(Deserialize)]
        struct Stored {
            tokens: BTreeMap<String, String>,
        }
        let file = self.config.join("tokens.toml");
        let mut known = Vec::new();
        for pair in std::env::var(TOKENS).unwrap_or_default().split_whitespace() {
            let (url, token) =
                pair.split_once('=').with_context(|| format!("{TOKENS} must hold ORIGIN=TOKEN"))?;
            known.push((TOKENS.to_owned(), url.to_owned(), token.to_owned()));
        }
        let stored = disk::read_toml::<Stored>(&file)?.into_iter().flat_map(|file| file.tokens);
        known.extend(stored.map(|(url, token)| (file.display().to_string(), url, token)));
        for (source, url, token) in known {
            if origin(&url).with_context(|| format!("{source} has a faulty origin"))? == wanted {
                ensure!(
                    token.bytes().all(|byte| byte.is_ascii_graphic()),
                    "{source}: the token for {wanted} must be ASCII with no spaces"
                );
                return Ok(Some(token));
            }
        }
        Ok(None)
    }

    pub(crate) fn token_advice(&self, origin: &str) -> String {
        let file = self.config.join("tokens.toml");
        format!("set {TOKENS} to `{origin}=TOKEN`, or put the token in {}", file.display())
    }
}

pub(crate) fn changed_key(
    release: &Release,
    pinned: &str,
    by: &dyn std::fmt::Display,
) -> anyhow::Error {
    let Release { name, key, .. } = release;
    anyhow!(
        "the publisher's key has changed: {release} is signed with {key}, but {by} pins {pinned}\n\
         If the publisher confirms the new key, give `--accept-key {key}` to `perspect plugin update {name}` or `add`"
    )
}
