//! One firm publishes a view, and another imports it.

use std::fs;
use std::process::Command;

use serde_json::{Value, json};

use crate::project::{Project, Run, repository, skip};
use crate::watch::Running;
use crate::weights::{MODEL, column, project, view, weights};

/// A project with a cache of its own, and the address of any S3 server.
struct Firm {
    project: Project,
    endpoint: Option<String>,
}

impl Firm {
    fn new(project: Project, endpoint: Option<&str>) -> Self {
        // Compiled plugins are shared, so that only what was published has to be fetched.
        #[cfg(unix)]
        for part in ["compiled", "descriptions"] {
            let shared = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("cache").join(part);
            fs::create_dir_all(&shared)
                .and_then(|()| fs::create_dir_all(project.path("cache")))
                .unwrap();
            std::os::unix::fs::symlink(shared, project.path("cache").join(part)).unwrap();
        }
        Self { project, endpoint: endpoint.map(String::from) }
    }

    fn publisher(endpoint: Option<&str>) -> Self {
        let firm = Self::new(project(&view("capped", "cap", "model", "most = 5")), endpoint);
        firm.project.build();
        firm
    }

    fn importer(url: &str, endpoint: Option<&str>) -> Self {
        let lighter = view("lighter", "cap", "theirs", "most = 4");
        Self::new(project(&format!("[views.theirs]\nimport = '{url}'\n{lighter}")), endpoint)
    }

    fn command(&self, words: &str) -> Command {
        let mut command = self.project.command();
        command
            .args(words.split_whitespace())
            .env("PERSPECT_CACHE_DIR", self.project.path("cache"));
        for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("AWS_")) {
            command.env_remove(name);
        }
        if let Some(endpoint) = &self.endpoint {
            command.env("AWS_ENDPOINT_URL", endpoint).env("NO_PROXY", "127.0.0.1");
            command.env("AWS_ACCESS_KEY_ID", "test").env("AWS_SECRET_ACCESS_KEY", "test");
        }
        command
    }

    #[track_caller]
    fn run(&self, words: &str) -> Run {
        Run::of(&mut self.command(words))
    }

    #[track_caller]
    fn json(&self, words: &str) -> Value {
        self.run(&format!("{words} --json")).ok().json()
    }

    fn revise(&self, model: &str) {
        self.project.write("model.weights", model);
        self.project.build();
    }
}

fn folder(of: &Firm) -> String {
    of.project.path("shelf").display().to_string()
}

/// Publishes, imports, revises and updates. `between` is called just before the update.
fn check_round(ann: &Firm, bob: &Firm, url: &str, between: impl Fn()) {
    let publish = format!("publish capped {url}");
    bob.run("build").fails_with(&[url]);
    assert_eq!(ann.json(&publish)["added"], 4);
    assert_eq!(ann.json(&publish)["is_new"], false);
    bob.run("build --locked").fails_with(&["--locked"]);
    bob.run("build").ok();
    assert_eq!(bob.project.show("theirs"), ann.project.show("capped"));
    assert!(bob.project.read("perspect.lock").contains("revision = 1"));

    ann.revise(&MODEL.replace("1 2", "1 3"));
    let published = ann.json(&publish);
    assert_eq!((&published["revision"], &published["changed"]), (&json!(2), &json!(1)));
    bob.run("build").ok();
    assert_eq!(weights(&bob.project, "lighter"), "A=1 B=2 C=4 D=4");
    let status = &bob.json("status")["views"]["theirs"];
    assert_eq!(status["published"], json!({ "url": url, "revision": 1, "latest": 2 }));
    assert!(status["reasons"][0].as_str().unwrap().contains("perspect update"));

    between();
    bob.run("update --locked").fails_with(&["--locked"]);
    assert_eq!(column(&bob.json("update"), "units_run"), "lighter=1 model=0 theirs=1");
    assert_eq!(weights(&bob.project, "lighter"), "A=1 B=3 C=4 D=4");
}

#[test]
fn a_view_goes_through_a_folder_with_its_provenance() {
    let ann = Firm::publisher(None);
    let url = folder(&ann);
    let bob = Firm::importer(&url, None);
    check_round(&ann, &bob, &url, || ());

    let theirs = &bob.json("why lighter B")["sources"][0]["published"];
    assert_eq!((&theirs["revision"], &theirs["why"]["view"]), (&json!(2), &json!("capped")));
    assert_eq!(theirs["why"]["steps"][0]["params"]["most"], 5.0);
    assert_eq!(theirs["why"]["sources"][0]["files"], json!(["model.weights"]));
    assert!(bob.run("why lighter B").ok().stdout.contains("published in revision 2 as capped"));
    assert!(bob.run("diff lighter").ok().stdout.contains("because of theirs: B changed"));

    bob.run("update theirs --to 1").ok();
    assert_eq!(weights(&bob.project, "theirs"), "A=1 B=2 C=4 D=5");
    bob.run("update theirs --to 9").fails_with(&["000009.json is missing"]);
    bob.run("update lighter").fails_with(&["these do: theirs"]);
    ann.run(&format!("publish model file://{url}")).fails_with(&["holds the view `capped`"]);
    ann.project.write("model.weights", "a A 0 1 ground");
    ann.run(&format!("publish capped {url}")).fails_with(&["not-integrated", "perspect build"]);
}

#[test]
fn a_view_goes_through_s3_and_an_update_fetches_only_what_changed() {
    let Some(python) = std::env::var_os("PERSPECT_PEERS") else {
        return skip("PERSPECT_PEERS is not set: use scripts/test").unwrap_or(());
    };
    let (home, script) = (Project::empty(), repository().join("tests/peers/s3_server.py"));
    let server = Running::start(Command::new(python).arg(script).current_dir(home.root()));
    let endpoint = server.until("port ").replace("port ", "http://127.0.0.1:");
    let url = "s3://shared/tower/weights";
    let (ann, bob) = (Firm::publisher(Some(&endpoint)), Firm::importer(url, Some(&endpoint)));
    check_round(&ann, &bob, url, || home.write("requests.log", ""));
    let log = home.read("requests.log");
    assert_eq!(log.matches("/parts/").count(), 1, "{log}");

    // The parts arrive, and then the publisher is cut off.
    ann.revise(&MODEL.replace("0 1", "0 2"));
    home.write("refuse", "");
    ann.run(&format!("publish capped {url}")).fails_with(&[url, "403"]);
    assert!(home.read("requests.log").contains("PUT /shared/tower/weights/parts/"));
    assert_eq!(bob.json("status")["views"]["theirs"]["published"]["latest"], 2);
    fs::remove_file(home.path("refuse")).unwrap();
    assert_eq!(ann.json(&format!("publish capped {url}"))["revision"], 3);

    let mut keyless = bob.command("status");
    Run::of(keyless.env_remove("AWS_ACCESS_KEY_ID").env_remove("AWS_SECRET_ACCESS_KEY")).ok();
    assert!(home.read("requests.log").ends_with("anonymous\n"));

    drop(server);
    fs::remove_dir_all(bob.project.path(".perspect")).unwrap();
    bob.run("build --offline").ok();
    assert_eq!(weights(&bob.project, "theirs"), "A=1 B=3 C=4 D=5");
    assert!(bob.run("status").ok().stderr.contains("warning: theirs: s3://shared"));
}

#[test]
fn any_sequence_of_revisions_arrives_as_it_was_published() {
    let ann = Firm::publisher(None);
    let (url, mut random) = (folder(&ann), fastrand::Rng::with_seed(7));
    let bob = Firm::importer(&url, None);
    let mut rows = [Some(1); 12];
    let mut most_parts = 0;
    for _ in 0..16 {
        for _ in 0..3 {
            rows[random.usize(1..12)] = (random.u8(..4) > 0).then(|| random.u8(..9));
        }
        let row =
            |(i, weight): (usize, &Option<u8>)| Some(format!("{i} N{i} 0 {} a\n", (*weight)?));
        ann.revise(&rows.iter().enumerate().filter_map(row).collect::<String>());
        let revision = ann.json(&format!("publish capped {url}"))["revision"].as_u64().unwrap();
        bob.run("update").ok();
        assert_eq!(bob.project.show("theirs"), ann.project.show("capped"));
        let manifest = ann.project.read(&format!("shelf/revisions/{revision:06}.json"));
        let manifest: Value = serde_json::from_str(&manifest).unwrap();
        most_parts = most_parts.max(manifest["parts"].as_array().unwrap().len());
    }
    assert!((2..10).contains(&most_parts), "{most_parts} parts");
}

#[test]
fn a_publication_that_was_changed_or_is_newer_is_refused() {
    let ann = Firm::publisher(None);
    let url = folder(&ann);
    ann.run(&format!("publish capped {url}")).ok();
    let bob = Firm::importer(&url, None);
    bob.run("build").ok();
    let colleague = || {
        let firm = Firm::importer(&url, None);
        firm.project.copy(bob.project.path("perspect.lock"), "perspect.lock");
        firm
    };
    let (name, newer) = ("shelf/revisions/000001.json", "shelf/revisions/000002.json");
    let manifest = ann.project.read(name);
    ann.project.write(name, manifest.replace("\"cap\"", "\"cup\""));
    colleague().run("build").fails_with(&["000001.json has been changed"]);
    ann.project.write(name, &manifest);

    // What a publisher leaves that is killed in the middle of its last write.
    ann.project.write(&format!("{newer}#1"), &manifest[..40]);
    assert_eq!(bob.json("status")["views"]["theirs"]["published"]["latest"], 1);
    ann.project.write(newer, manifest.replace("\"format\": 1", "\"format\": 2"));
    bob.run("update").fails_with(&["format 2", "upgrade Perspect"]);
    assert!(bob.project.read("perspect.lock").contains("revision = 1"));

    let part = fs::read_dir(ann.project.path("shelf/parts")).unwrap().next().unwrap().unwrap();
    fs::write(part.path(), "x").unwrap();
    let run = colleague().run("build --json").fails_with(&["parts/", "changed or damaged"]);
    assert_eq!(
        column(&run.json(), "status"),
        "lighter=not-integrated model=integrated theirs=failed"
    );
}

#[test]
fn pins_and_plugins_share_the_lock_file() {
    let ann = Firm::publisher(None);
    ann.run("publish capped shelf").ok();
    let bob = Firm::new(Project::new(&format!("views.theirs.import = '{}'", folder(&ann))), None);
    bob.project.copy(ann.project.path("probe.wasm"), "probe.wasm");
    bob.run("build").ok();
    let pinned = bob.project.read("perspect.lock");
    bob.run("plugin publish probe.wasm --registry ./registry").ok();
    bob.run("plugin add probe --registry ./registry").ok();
    bob.run("update --locked").ok();
    let both = bob.project.read("perspect.lock");
    assert!(both.contains("[[plugin]]") && both.contains("[[import]]"), "{both}");
    bob.run("plugin remove probe").ok();
    assert_eq!(bob.project.read("perspect.lock"), pinned);
}
