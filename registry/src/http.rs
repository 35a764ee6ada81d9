//! A registry on a web server: GET to read and PUT to write.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail};
use ureq::config::RedirectAuthHeaders;
use ureq::{Agent, RequestBuilder};

use crate::User;
use crate::location::origin;

pub struct Server {
    agent: Agent,
    url: String,
    token: Option<String>,
    /// How to give a token.
    advice: String,
    /// For each file that was read, the header that makes a PUT fail if it has changed since.
    conditions: RefCell<BTreeMap<String, (&'static str, String)>>,
}

impl Server {
    pub fn new(url: &str, user: &User) -> Result<Self> {
        let origin = origin(url)?;
        let mut config = Agent::config_builder()
            .http_status_as_error(false)
            .https_only(url.starts_with("https:"))
            .redirect_auth_headers(RedirectAuthHeaders::Never)
            .timeout_connect(Some(Duration::from_secs(15)))
            .timeout_recv_response(Some(Duration::from_secs(60)))
            .timeout_global(Some(Duration::from_secs(900)));
        let uri: ureq::http::Uri = url.parse()?;
        if matches!(uri.host(), Some("localhost" | "127.0.0.1" | "[::1]")) {
            config = config.proxy(None);
        }
        Ok(Self {
            agent: config.build().into(),
            url: url.into(),
            token: user.token(&origin)?,
            advice: user.token_advice(&origin),
            conditions: RefCell::default(),
        })
    }

    pub fn get(&self, file: &str, most: u64) -> Result<Option<Vec<u8>>> {
        let url = format!("{}/{file}", self.url);
        let request = self.authorized(self.agent.get(&url)).header("Cache-Control", "no-cache");
        let mut reply = request.call().with_context(|| format!("cannot reach {url}"))?;
        let mut conditions = self.conditions.borrow_mut();
        match reply.status().as_u16() {
            200 => {
                let tag = reply.headers().get("ETag").and_then(|tag| tag.to_str().ok());
                match tag.filter(|tag| !tag.starts_with("W/")) {
                    Some(tag) => conditions.insert(file.into(), ("If-Match", tag.into())),
                    None => conditions.remove(file),
                };
                let mut bytes = Vec::new();
                // Counted after decompression.
                let mut body = std::io::Read::take(reply.body_mut().as_reader(), most + 1);
                std::io::copy(&mut body, &mut bytes)
                    .with_context(|| format!("cannot read {url}"))?;
                anyhow::ensure!(bytes.len() as u64 <= most, "{url} is larger than {most} bytes");
                Ok(Some(bytes))
            }
            404 | 410 => {
                conditions.insert(file.into(), ("If-None-Match", "*".into()));
                Ok(None)
            }
            401 | 403 => Err(self.denied(&url, reply.status())),
            _ => bail!("{url} answered {}", reply.status()),
        }
    }

    /// False if the file has changed since it was read.
    pub fn put(&self, file: &str, bytes: &[u8]) -> Result<bool> {
        const NO_PUT: &str =
            "publish to the folder or repository that it serves, or let it accept PUT";
        let url = format!("{}/{file}", self.url);
        // A server that refuses can then say so before it is sent the body.
        let mut request = self.authorized(self.agent.put(&url)).header("Expect", "100-continue");
        if let Some((header, value)) = self.conditions.borrow().get(file) {
            request = request.header(*header, value);
        }
        let reply = request.config().max_redirects(0).build().send(bytes);
        let reply = reply.map_err(|error| anyhow!("PUT of {url} failed ({error}): {NO_PUT}"))?;
        match reply.status().as_u16() {
            200..=299 => Ok(true),
            412 => Ok(false),
            401 | 403 => Err(self.denied(&format!("PUT of {url}"), reply.status())),
            _ => bail!("the server refuses PUT of {url} ({}): {NO_PUT}", reply.status()),
        }
    }

    fn authorized<B>(&self, request: RequestBuilder<B>) -> RequestBuilder<B> {
        match &self.token {
            Some(token) => request.header("Authorization", format!("Bearer {token}")),
            None => request,
        }
    }

    fn denied(&self, what: &str, status: ureq::http::StatusCode) -> anyhow::Error {
        let why = if self.token.is_some() { "the token was refused" } else { "it needs a token" };
        anyhow!("{what} answered {status}: {why}: {}", self.advice)
    }
}
