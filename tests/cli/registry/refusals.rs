//! Registries, locks and caches that are not as they should be.

use std::fs;

use super::Person;

fn published() -> Person {
    let ann = Person::new("");
    ann.publish("alpha 1.0.0", "--registry reg").ok();
    ann
}

fn assert_untouched(person: &Person) {
    assert_eq!(person.project.read("perspect.toml"), "format = 1\n");
    assert!(!person.project.path("perspect.lock").exists());
}

#[test]
fn a_changed_artifact_is_refused_in_the_registry_and_mended_in_the_cache() {
    let ann = published();
    let only_file =
        |folder| fs::read_dir(ann.project.path(folder)).unwrap().next().unwrap().unwrap().path();
    let artifact = only_file("reg/artifacts/alpha");
    let good = fs::read(&artifact).unwrap();
    fs::write(&artifact, [&good[..], b"\0"].concat()).unwrap();
    ann.run("plugin add alpha --registry reg").fails_with(&[
        "alpha 1.0.0",
        "has changed",
        "SHA-256",
    ]);
    assert_untouched(&ann);

    fs::write(&artifact, &good).unwrap();
    ann.run("plugin add alpha --registry reg").ok();
    let cached = only_file("cache/plugins");
    fs::write(&cached, "other").unwrap();
    ann.run("ops --offline").fails_with(&["alpha 1.0.0 has changed in the cache"]);
    ann.run("ops").ok();
    assert!(fs::read(cached).unwrap() == good);
}

#[test]
fn the_signature_covers_version_digest_and_dependencies() {
    let ann = published();
    let edits = [
        ("version", "1.0.1".into()),
        ("sha256", "0".repeat(64).into()),
        ("signature", "0".repeat(128).into()),
        ("signature", "".into()),
        ("dependencies", serde_json::json!({ "alpha": "1" })),
        ("bundled", serde_json::json!({ "ifc": "*" })),
    ];
    for (field, value) in edits {
        ann.with_index_field("alpha", field, value, || {
            ann.run("plugin add alpha --registry reg")
                .fails_with(&["signature of alpha", "is wrong"]);
        });
        assert_untouched(&ann);
    }
}

#[test]
fn a_changed_key_is_refused_until_it_is_accepted() {
    let (ann, bob, carol) = (published(), Person::new(""), Person::new(""));
    let registry = format!("--registry {}", ann.project.path("reg").display());
    ann.run("plugin add alpha --registry reg").ok();
    bob.publish("alpha 1.1.0", &registry).fails_with(&["another key", "--new-key"]);
    let release = bob.publish("alpha 1.1.0", &format!("{registry} --new-key --json")).ok().json();
    let key = release["key"].as_str().unwrap();

    // The lock pins the key for someone who has never used the plugin.
    carol.project.define(&format!(
        "plugins.alpha = {{ version = '1', registry = {:?} }}",
        ann.project.path("reg")
    ));
    let lock = ann.project.read("perspect.lock");
    carol.project.write(
        "perspect.lock",
        lock.replace("\"./reg\"", &format!("{:?}", ann.project.path("reg"))),
    );
    carol.run("plugin update").fails_with(&["key has changed", "perspect.lock pins", key]);

    // And the user's configuration pins it where there is no lock.
    fs::remove_file(ann.project.path("perspect.lock")).unwrap();
    ann.run("ops").fails_with(&["key has changed", "pins", "--accept-key"]);
    ann.run(&format!("plugin update --accept-key {key}")).ok();
    assert_eq!(ann.installed(), "alpha 1.1.0");
}

#[test]
fn a_name_or_path_that_leaves_its_folder_is_refused() {
    let ann = published();
    let add = || ann.run("plugin add alpha --registry reg");
    ann.run("plugin add ../alpha --registry reg").fails_with(&["not a plugin name"]);
    ann.run("plugin yank ../alpha@1.0.0 --registry reg").fails_with(&["not a plugin name"]);
    for (field, value, cause) in [
        ("name", "../alpha".into(), "not a plugin name"),
        ("name", "other".into(), "another plugin"),
        ("sha256", "../../alpha".into(), "faulty `sha256`"),
        ("dependencies", serde_json::json!({ "../x": "1" }), "not a plugin name"),
    ] {
        ann.with_index_field("alpha", field, value, || {
            drop(add().fails_with(&["index/alpha.json", cause]))
        });
    }
    add().ok();
    let lock = ann.project.read("perspect.lock");
    for (field, cause) in [("name = \"", "not a plugin name"), ("sha256 = \"", "faulty `sha256`")] {
        ann.project.write("perspect.lock", lock.replace(field, &format!("{field}../")));
        ann.run("ops").fails_with(&["perspect.lock", cause]);
    }
    ann.project.write("reg/registry.json", r#"{"format": 1, "plugins": ["../x"]}"#);
    ann.run("plugin search").fails_with(&["registry.json", "not a plugin name"]);
    #[cfg(unix)]
    {
        fs::rename(ann.project.path("reg/index"), ann.project.path("outside")).unwrap();
        std::os::unix::fs::symlink("../outside", ann.project.path("reg/index")).unwrap();
        ann.run("plugin info alpha --registry reg").fails_with(&["is a link"]);
    }
}

#[test]
fn what_is_not_a_registry_is_named_as_such() {
    let ann = published();
    for (registry, cause) in [
        ("nowhere", "there is no registry at"),
        ("git+--version", "begins with `-`"),
        ("git+helper::address", "remote helpers"),
        ("other://registry.invalid/a.git", "is none of"),
        ("https://ann:secret@registry.invalid", "must not hold a user or a password"),
    ] {
        let run = ann.run(&format!("plugin add alpha --registry {registry}")).fails_with(&[cause]);
        assert!(!run.stderr.contains("secret"));
    }
    ann.run("plugin add alpha").fails_with(&["--registry"]);
    ann.run("plugin add gamma --registry reg").fails_with(&["has no plugin `gamma`"]);
    ann.project.write("reg/index/alpha.json", r#"{"format": 2}"#);
    ann.run("plugin add alpha --registry reg").fails_with(&["format 2", "upgrade"]);
    assert_untouched(&ann);
}
