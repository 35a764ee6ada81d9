//! One version of a plugin, and what its publisher's signature covers.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::{Context, Result, ensure};
use ed25519_dalek::{Signature, Signer, VerifyingKey};
use semver::{Version, VersionReq};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use crate::PublisherKey;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Release {
    pub name: String,
    pub version: Version,
    /// Of the artifact.
    pub sha256: String,
    /// `wasm`, or a native library's system and processor, such as `linux-x86_64`.
    pub platform: String,
    /// The publisher's public key.
    pub key: String,
    pub signature: String,
    /// Plugins of the same registry. The requirements stay as written, because they are signed.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub dependencies: BTreeMap<String, String>,
    /// Dependencies that come with Perspect, and are never looked for in a registry.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub bundled: BTreeMap<String, String>,
}

impl Release {
    /// A release that is not signed yet. Anything but WebAssembly is taken to be for this machine.
    pub fn new(name: &str, version: Version, artifact: &[u8]) -> Self {
        Self {
            name: name.into(),
            version,
            sha256: sha256(artifact),
            platform: if artifact.starts_with(b"\0asm") { "wasm".into() } else { this_platform() },
            key: String::new(),
            signature: String::new(),
            dependencies: BTreeMap::new(),
            bundled: BTreeMap::new(),
        }
    }

    pub fn is_native(&self) -> bool {
        self.platform != "wasm"
    }

    pub(crate) fn sign(&mut self, key: &PublisherKey) {
        self.key = key.public();
        self.signature = hex(&key.secret.sign(self.message().as_bytes()).to_bytes());
    }

    /// Checks all that becomes part of a path or of the signed message.
    pub(crate) fn check(&self) -> Result<()> {
        check_name(&self.name)?;
        unhex::<32>(&self.sha256).with_context(|| format!("{self} has a faulty `sha256`"))?;
        ensure!(
            self.platform.bytes().all(|byte| byte.is_ascii_graphic()),
            "{self} has a faulty `platform`"
        );
        for (name, versions) in self.dependencies.iter().chain(&self.bundled) {
            check_name(name).with_context(|| format!("{self} has a faulty dependency"))?;
            VersionReq::parse(versions).with_context(|| {
                format!("{self} needs {name} {versions:?}, which is not a version requirement")
            })?;
        }
        Ok(())
    }

    pub(crate) fn verify(&self) -> Result<()> {
        let verify = || {
            let key = VerifyingKey::from_bytes(&unhex(&self.key).ok()?).ok()?;
            let signature = Signature::from_bytes(&unhex(&self.signature).ok()?);
            key.verify_strict(self.message().as_bytes(), &signature).ok()
        };
        verify().with_context(|| {
            format!("the signature of {self} is wrong: this is not what its publisher released")
        })
    }

    fn message(&self) -> String {
        let Self { name, version, sha256, platform, .. } = self;
        let mut message = format!(
            "perspect release 1\nname {name}\nversion {version}\nsha256 {sha256}\nplatform {platform}\n"
        );
        for (word, needs) in [("dependency", &self.dependencies), ("bundled", &self.bundled)] {
            message
                .extend(needs.iter().map(|(name, versions)| format!("{word} {name} {versions}\n")));
        }
        message
    }
}

impl fmt::Display for Release {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.name, self.version)
    }
}

/// Refuses what cannot be a plugin's name in a registry, where names become paths.
pub fn check_name(name: &str) -> Result<()> {
    let allowed = |byte: u8| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'-' | b'_');
    ensure!(
        name.len() <= 64
            && name.starts_with(|first: char| first.is_ascii_alphanumeric())
            && name.bytes().all(allowed),
        "{name:?} is not a plugin name: use up to 64 of a-z, 0-9, `-` and `_`, with a letter or digit first"
    );
    Ok(())
}

pub fn this_platform() -> String {
    format!("{}-{}", std::env::consts::OS, std::env::consts::ARCH)
}

pub fn sha256(bytes: &[u8]) -> String {
    hex(&Sha256::digest(bytes))
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn unhex<const N: usize>(text: &str) -> Result<[u8; N]> {
    ensure!(
        text.len() == 2 * N && text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'a'..=b'f')),
        "expected {} lower-case hexadecimal digits",
        2 * N
    );
    let mut bytes = [0; N];
    for (at, byte) in bytes.iter_mut().enumerate() {
        *byte = u8::from_str_radix(&text[2 * at..2 * at + 2], 16)?;
    }
    Ok(bytes)
}
