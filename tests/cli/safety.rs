//! Kills, full disks, rival builds and damage.

use std::fs;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::project::{Project, Run};
use crate::revisions::{deck, revise};
use crate::weights::{MODEL, define, project, statuses, view, weights};

const DATABASE: &str = ".perspect/knowledge.db";
const EXPORT: &str = "out/attachments.csv";

/// A built project, and two models with the export that each must give. The first is in place.
fn two_models() -> (Project, [(String, String); 2]) {
    let project = deck();
    let models = ["--lower 200", ""].map(|options| {
        revise(&project, options);
        fs::remove_dir_all(project.path(".perspect")).ok();
        project.build();
        (project.read("models/frame.ifc"), project.read(EXPORT))
    });
    let [second, first] = models;
    (project, [first, second])
}

#[test]
fn a_build_killed_at_any_moment_is_followed_by_a_right_one() {
    let (project, models) = two_models();
    let mut rng = fastrand::Rng::with_seed(3);
    let (mut span, mut killed) = (Duration::from_millis(100), 0);
    for round in 1..=24 {
        let (model, export) = &models[round % 2];
        project.write("models/frame.ifc", model);
        if round % 6 == 0 {
            fs::remove_dir_all(project.path(".perspect")).unwrap();
        }
        let mut build = project.command().arg("build").stdout(Stdio::null()).spawn().unwrap();
        std::thread::sleep(span.mul_f64(rng.f64()));
        build.kill().unwrap();
        killed += u32::from(!build.wait().unwrap().success());
        assert!(models.iter().any(|(_, whole)| *whole == project.read(EXPORT)), "half an export");

        let started = Instant::now();
        project.build();
        span = span.max(started.elapsed());
        assert!(project.read(EXPORT) == *export, "round {round}");
        assert_eq!(
            fs::read_dir(project.path("out"))
                .unwrap()
                .filter(|f| f.as_ref().unwrap().file_name().to_string_lossy().starts_with('.'))
                .count(),
            0
        );
        project.run(&["verify"]).ok();
    }
    assert!(killed > 0);
}

#[test]
fn builds_at_once_take_turns() {
    let (project, models) = two_models();
    project.write("models/frame.ifc", &models[1].0);
    let reports: Vec<_> = std::thread::scope(|scope| {
        [(); 3].map(|()| scope.spawn(|| project.build())).map(|build| build.join().unwrap()).into()
    });
    assert!(reports.iter().all(|report| report["revision"] == 2));
    assert_eq!(
        reports.iter().filter(|report| report["views"]["beams"]["changed"] == 200).count(),
        1
    );
    assert!(project.read(EXPORT) == models[1].1);
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_store_and_the_export_as_they_were() {
    let (project, models) = two_models();
    project.write("models/frame.ifc", &models[1].0);
    // A cap on the size of files makes writes fail as on a full disk.
    let cramped = || {
        let (perspect, mut shell) = (project.command(), Command::new("bash"));
        shell
            .args(["-c", "trap '' XFSZ; ulimit -f 40; exec \"$0\" build"])
            .arg(perspect.get_program());
        Run::of(
            shell
                .current_dir(project.root())
                .envs(perspect.get_envs().filter_map(|(name, value)| Some((name, value?)))),
        )
    };
    cramped().fails_with(&["is the disk full?"]);
    assert_eq!(project.run(&["verify", "--json"]).ok().json()["revisions"], 1);
    project.build();
    project.write(EXPORT, "older");
    cramped().fails_with(&["cannot write", EXPORT]);
    assert_eq!(project.read(EXPORT), "older");
    project.build();
    assert!(project.read(EXPORT) == models[1].1);
}

#[test]
fn a_failed_view_keeps_its_last_good_result() {
    let project = project(&view("all", "sum-all", "model", ""));
    project.build();
    project.write("model.weights", &MODEL[..20]);
    project.run(&["build"]).fails_with(&["truncated"]);
    assert_eq!(statuses(&project), "all=not-integrated model=failed");
    assert_eq!(
        [weights(&project, "model"), weights(&project, "all")],
        ["A=1 B=2 C=4 D=8", "all=15"]
    );
    project.write("model.weights", MODEL);
    assert_eq!(project.build()["views"]["model"]["units_run"], 0);
    assert_eq!(statuses(&project), "all=integrated model=integrated");
}

#[test]
fn status_sees_a_build_in_progress() {
    let project = project("");
    define(&project, &view("slow", "misbehave", "model", "how = 'loop', on = 'A'"));
    let mut build = project.command().arg("build").stdout(Stdio::null()).spawn().unwrap();
    let started = Instant::now();
    let seen = std::iter::repeat_with(|| statuses(&project))
        .take_while(|_| started.elapsed().as_secs() < 50)
        .any(|now| now.contains("slow=being-integrated"));
    build.kill().unwrap();
    build.wait().unwrap();
    assert!(seen);
    assert_eq!(statuses(&project), "model=not-integrated slow=not-integrated");
}

#[test]
fn damage_is_found_and_comes_with_a_way_out() {
    let project = deck();
    project.build();
    let sound = fs::read(project.path(DATABASE)).unwrap();
    let mut flipped = sound.clone();
    flipped.iter_mut().skip(sound.len() / 2).step_by(5000).for_each(|byte| *byte ^= 1);
    for damaged in [&flipped[..], &sound[..sound.len() / 2], &[b'x'; 4096]] {
        project.write(DATABASE, damaged);
        project.run(&["verify"]).fails_with(&["is damaged", "delete it and run `perspect build`"]);
    }
    project.run(&["build"]).fails_with(&["is damaged"]);
}

#[test]
fn a_store_of_a_newer_format_is_refused_untouched() {
    let project = project("");
    project.build();
    let mut newer = fs::read(project.path(DATABASE)).unwrap();
    // SQLite's header holds `user_version` at bytes 60 to 63.
    newer[63] = 99;
    project.write(DATABASE, &newer);
    for command in ["build", "status", "gc", "verify"] {
        project.run(&[command]).fails_with(&["format 99", "upgrade Perspect"]);
    }
    assert!(fs::read(project.path(DATABASE)).unwrap() == newer);
}
