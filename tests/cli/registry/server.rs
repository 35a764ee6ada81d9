//! A web server on loopback that serves one folder.

use std::collections::BTreeMap;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

#[derive(Clone, Default)]
pub struct Server {
    pub folder: PathBuf,
    pub token: Option<&'static str>,
    pub takes_put: bool,
    /// Where to send every request instead.
    pub redirect: Option<String>,
    /// The `Authorization` header of each request so far.
    pub seen: Arc<Mutex<Vec<Option<String>>>>,
}

impl Server {
    /// Gives the origin. The server lasts as long as the process.
    pub fn start(&self) -> String {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let (origin, server) = (format!("http://{}", listener.local_addr().unwrap()), self.clone());
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                server.answer(&stream).ok();
            }
        });
        origin
    }

    pub fn requests(&self) -> Vec<Option<String>> {
        self.seen.lock().unwrap().clone()
    }

    fn answer(&self, mut stream: &TcpStream) -> io::Result<()> {
        let mut reader = BufReader::new(stream);
        let lines = reader.by_ref().lines().map_while(Result::ok);
        let lines: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
        let Some(first) = lines.first() else { return Ok(()) };
        let (method, path) = (first.split(' ').next().unwrap(), first.split(' ').nth(1).unwrap());
        let headers = lines.iter().filter_map(|line| line.split_once(": "));
        let headers: BTreeMap<_, _> =
            headers.map(|(k, v)| (k.to_lowercase(), v.to_owned())).collect();
        let given = headers.get("authorization").cloned();
        self.seen.lock().unwrap().push(given.clone());

        let file = self.folder.join(&path[1..]);
        let content = fs::read(&file).ok();
        let mut hasher = DefaultHasher::new();
        content.hash(&mut hasher);
        let tag = format!("\"{}\"", hasher.finish());
        let stale = headers.get("if-match").is_some_and(|expected| *expected != tag)
            || headers.contains_key("if-none-match") && content.is_some();
        let (mut extra, mut body) = (String::new(), Vec::new());
        let status = match (method, &self.redirect, content) {
            _ if self.token.is_some_and(|token| given != Some(format!("Bearer {token}"))) => 401,
            (_, Some(other), _) => {
                extra = format!("Location: {other}{path}\r\n");
                302
            }
            ("GET", _, Some(content)) => {
                (extra, body) = (format!("ETag: {tag}\r\n"), content);
                200
            }
            ("GET", ..) => 404,
            _ if !self.takes_put => 405,
            _ if stale => 412,
            _ => {
                stream.write_all(b"HTTP/1.1 100 Continue\r\n\r\n")?;
                let mut sent = vec![0; headers["content-length"].parse().unwrap()];
                reader.read_exact(&mut sent)?;
                fs::create_dir_all(file.parent().unwrap())?;
                fs::write(file, sent)?;
                201
            }
        };
        let length = body.len();
        let head = format!(
            "HTTP/1.1 {status} X\r\n{extra}Content-Length: {length}\r\nConnection: close\r\n\r\n"
        );
        stream.write_all(&[head.into_bytes(), body].concat())
    }
}
