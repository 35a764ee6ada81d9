//! The exchange file, in both of its forms.

use std::f64::consts::PI;

use fastrand::Rng;
use serde_json::{Value, json};

use crate::project::Project;

const FORMS: [&str; 2] = ["kgn", "kgnx"];

/// A circle of radius 2, its offset of radius 3, and a cylinder 5 high on that.
const TUBE: &str = r#"
settings.deflection = "5 cm"
[views]
rim = { op = "circle", params = { radius = 2, name = "rim" } }
lip = { op = "offset-curve", from = ["rim"], params = { distance = 1, name = "lip" } }
wall = { op = "extruded-surface", from = ["lip"], params = { vector = [0, 0, 5], name = "wall" } }
"#;

/// The text and XML files of some views.
fn export(tables: &str, views: &str) -> [String; 2] {
    let exports = FORMS.map(|form| format!("\"a.{form}\" = {views}")).join("\n");
    let project = Project::new(&format!("{tables}\n[exports]\n{exports}"));
    project.build();
    FORMS.map(|form| project.read(&format!("a.{form}")))
}

fn tube() -> [String; 2] {
    export(TUBE, r#"["rim", "lip", "wall"]"#)
}

/// The features of a file, and the warnings about it.
fn import(file: impl AsRef<[u8]>) -> (Vec<Value>, Vec<String>) {
    let project = Project::new("settings.deflection = \"5 cm\"\nviews.a.import = \"a.kgn\"");
    project.write("a.kgn", file);
    let warnings = warnings(&project.build(), "a");
    (project.run(&["show", "a", "--json", "--geometry"]).ok().json_lines(), warnings)
}

fn warnings(report: &Value, view: &str) -> Vec<String> {
    let own = report["diagnostics"].as_array().unwrap().iter().filter(|one| one["view"] == view);
    own.map(|one| one["message"].as_str().unwrap().into()).collect()
}

#[track_caller]
fn assert_warned(warnings: &[String], parts: &[&str]) {
    assert_eq!(warnings.len(), parts.len(), "{warnings:#?}");
    for part in parts {
        assert!(warnings.iter().any(|text| text.contains(part)), "{part}: {warnings:#?}");
    }
}

fn named<'a>(features: &'a [Value], name: &str) -> &'a Value {
    features.iter().find(|feature| feature["name"] == name).unwrap()
}

/// Changes the first `from` after the start of a record, and returns the file and that line.
fn edit(file: &str, kind: &str, feature: &Value, from: &str, to: &str) -> (String, usize) {
    let id = &feature["id"];
    let head =
        file.find(&format!("{kind} {id}")).or(file.find(&format!("{kind} id={id}"))).unwrap();
    let at = head + file[head..].find(from).unwrap();
    (format!("{}{to}{}", &file[..at], &file[at + from.len()..]), file[..=at].lines().count())
}

fn random_number(rng: &mut Rng) -> f64 {
    let any = Some(f64::from_bits(rng.u64(..))).filter(|x| x.is_finite()).unwrap_or(0.0);
    *rng.choice(&[any, any, any, -0.0, 5e-324, f64::MAX, 1e21, 3.0]).unwrap()
}

/// A text as the file spells it, and as it is.
fn random_text(rng: &mut Rng) -> (String, Value) {
    const PIECES: [&str; 20] = [
        "a", " ", "\"", "\\", "\n", "\r", "\t", "\0", "<entity ", "&amp;", "]]>", "<!--",
        "_x0041_", "#", "}", "é", "梁", "😀", "\u{fffd}", "\u{ffff}",
    ];
    let text: String = (0..rng.usize(..6)).map(|_| PIECES[rng.usize(..PIECES.len())]).collect();
    (format!("\"{}\"", text.escape_unicode()), text.into())
}

fn random_value(rng: &mut Rng, depth: u32) -> (String, Value) {
    let (number, whole) = (random_number(rng), rng.i64(..));
    match rng.u32(..if depth == 0 { 6 } else { 9 }) {
        0 => ("null".into(), Value::Null),
        1 => ((whole < 0).to_string(), (whole < 0).into()),
        2 => (whole.to_string(), whole.into()),
        3 => (format!("{number:.20e}"), number.into()),
        4 => {
            let unit = rng.choice(["m", "1/m", "kg/m3", "rad", "N*m", "money/m2", "m9*m3/s9/s"]);
            (format!("{number:e} {}", unit.unwrap()), number.into())
        }
        5 => random_text(rng),
        6 | 7 => {
            let (spelt, items): (Vec<_>, Vec<_>) =
                (0..rng.usize(..4)).map(|_| random_value(rng, depth - 1)).unzip();
            (format!("[{}]", spelt.join(",")), items.into())
        }
        _ => {
            let ((spelt_key, key), (spelt, item)) =
                (random_text(rng), random_value(rng, depth - 1));
            (format!("{{{spelt_key}={spelt}}}"), json!({ key.as_str().unwrap(): item }))
        }
    }
}

#[test]
fn random_features_come_back_bit_for_bit_through_both_forms() {
    let (mut rng, mut file, mut expected) =
        (Rng::with_seed(9), "perspect-kgn 1\n".to_owned(), vec![]);
    for id in 0..200 {
        let [(name, plain_name), (role, plain_role)] = [(); 2].map(|()| random_text(&mut rng));
        let [(a, plain_a), (b, plain_b), (c, plain_c)] =
            [(); 3].map(|()| random_value(&mut rng, 3));
        let [x, y, z] = [(); 3].map(|()| random_number(&mut rng));
        let weight = rng.f64() - 0.5;
        file += &format!(
            r#"entity "{id}" {{
                name = {name}
                classes = ["Thing", {name}]
                attribute "a" = {a}
                component "Needs" {{
                    aspect = "functional"
                    attribute "b" = {b}
                }}
                relation {role} {{
                    target = {name}
                    param "c" = {c}
                }}
            }}
            geometry "{id}" {{
                point = [{x:e}, {y:e}, {z:e}]
                mesh {{
                    vertex = [0, 0, 0]
                    vertex = [{weight}, 0, 0]
                    vertex = [0, 1, 0]
                    triangle = [2, 0, 1]
                }}
                representation {role} {{
                    curve {{
                        degree = 1
                        knots = [0, 0, 0.1, 0.1]
                        control = [{z:e}, {y:e}, {x:e}, {weight}]
                        control = [1, 2, 3, 4]
                    }}
                }}
            }}
            "#
        );
        expected.push([
            format!(r#""name":{plain_name},"classes":["Thing",{plain_name}]"#),
            format!(r#""a":{plain_a},"Needs.b":{plain_b}"#),
            json!({ "role": plain_role, "target": plain_name, "params": { "c": plain_c } })
                .to_string(),
            format!(r#""points":{}"#, json!([[x, y, z]])),
            format!(
                r#""points":{},"weights":{}"#,
                json!([[z, y, x], [1., 2., 3.]]),
                json!([weight, 4.])
            ),
            r#""triangles":[[2,0,1]]"#.into(),
        ]);
    }
    let project =
        Project::new("views.a.import = 'in'\nexports = { 'a.kgn' = 'a', 'a.kgnx' = 'a' }");
    let mut written = Vec::new();
    for next in ["a.kgnx", "a.kgn", "a.kgn"] {
        project.write("in", file);
        assert_warned(&warnings(&project.build(), "a"), &[]);
        // The output is compared as text, because parsing JSON may round.
        let shown = project.run(&["show", "a", "--json", "--geometry"]).ok().stdout;
        for (id, parts) in expected.iter().enumerate() {
            let line =
                shown.lines().find(|line| line.contains(&format!(r#""id":"{id}""#))).unwrap();
            parts.iter().for_each(|part| assert!(line.contains(part), "{part}\n{line}"));
        }
        written.push(FORMS.map(|form| project.read(&format!("a.{form}"))));
        file = project.read(next);
    }
    assert!(written.iter().all(|files| *files == written[0]));
    for part in ["aspect = \"functional\"", " kg/m3", " money/m2", " 1/m", "\"origin\" = \"KGN\""] {
        assert!(written[0][0].contains(part), "{part}");
    }
}

#[test]
fn any_changed_byte_is_either_harmless_or_reported_and_spares_the_other_records() {
    let views: String = (0..60).map(|i| format!("views.v{i}.import = '{i}.kgn'\n")).collect();
    let project = Project::new(&format!("settings.deflection = '5 cm'\n{views}"));
    let (mut rng, files) = (Rng::with_seed(4), tube());
    let (sound, _) = import(&files[0]);
    for i in 0..60 {
        let mut bytes = files[i % 2].clone().into_bytes();
        let at = rng.usize(files[i % 2].find("entity").unwrap()..bytes.len());
        match rng.u8(..3) {
            0 => bytes[at] = rng.u8(..),
            1 => bytes.insert(at, *rng.choice(b"\"<>&{}[]#\n7").unwrap()),
            _ => drop(bytes.remove(at)),
        }
        project.write(&format!("{i}.kgn"), bytes);
    }
    let report = project.build();
    for view in (0..60).map(|i| format!("v{i}")) {
        let features = project.run(&["show", &view, "--json", "--geometry"]).ok().json_lines();
        let warnings = warnings(&report, &view);
        assert_eq!(features.len(), 3, "{warnings:?}");
        assert!(features.iter().zip(&sound).all(|(a, b)| a["geometry"] == b["geometry"]), "{view}");
        let changed = features.iter().zip(&sound).filter(|(a, b)| a != b).count();
        let placed = warnings.iter().any(|text| text.contains(".kgn: line "));
        assert!(changed == 0 || (changed == 1 && placed), "{view}: {warnings:?}");
    }
}

#[test]
fn damaged_entities_are_named_and_rebuilt_after_their_sources() {
    for file in tube() {
        let (sound, _) = import(&file);
        let (mut file, mut parts) = (file, Vec::new());
        for name in ["rim", "lip", "wall"] {
            let line;
            (file, line) = edit(&file, "geometry", named(&sound, name), "1.0", "l.0");
            let cause = "`l.0` is not a number";
            parts.push(format!(
                "a.kgn: line {line}: the geometry record of `{name}` is skipped: {cause}"
            ));
            parts.push(format!("`{name}` is rebuilt from its construction"));
        }
        let (features, warnings) = import(&file);
        assert_warned(&warnings, &Vec::from_iter(parts.iter().map(String::as_str)));
        assert!(features == sound);
        let area = named(&features, "wall")["measures"]["area"].as_f64().unwrap();
        assert!((area / (30.0 * PI) - 1.0).abs() < 1e-3);

        let (file, _) = edit(&file, "construction", named(&sound, "lip"), "offset", "offsat");
        let (features, warnings) = import(&file);
        for part in
            ["`lip` is not rebuilt: it has no construction", "`wall` is not rebuilt: its source"]
        {
            assert!(warnings.iter().any(|text| text.contains(part)), "{warnings:?}");
        }
        assert!(named(&features, "rim") == named(&sound, "rim"));
        assert_eq!(named(&features, "wall")["measures"]["bbox"], Value::Null);
    }
}

#[test]
fn an_entity_that_was_moved_after_its_construction_is_not_rebuilt_in_the_wrong_place() {
    let moved = r#"moved = { op = "transform", from = ["rim"], params.translate = [0, 0, 0.25] }"#;
    let [file, _] = export(&format!("{TUBE}{moved}"), "'moved'");
    let (features, warnings) = import(&file[..file.find("\ngeometry").unwrap()]);
    assert_warned(
        &warnings,
        &["`rim` has no geometry record", "a shape 0.25 m from the one that was sent"],
    );
    assert_eq!(features[0]["measures"]["bbox"], Value::Null);
}

#[test]
fn layout_and_encoding_do_not_matter_and_a_record_with_no_checksum_may_be_edited() {
    for (file, comment) in
        tube().into_iter().zip(["# geometry \"x\" {", "<!-- <geometry id=\"x\"> -->"])
    {
        let (sound, _) = import(&file);
        let spaced = format!("\u{feff}{}", file.replace('\n', &format!("\r\n\t{comment}\r\n")));
        let (features, warnings) =
            import(Vec::from_iter(spaced.encode_utf16().flat_map(u16::to_le_bytes)));
        assert!(features == sound && warnings.is_empty(), "{warnings:?}");

        let rim = named(&sound, "rim");
        let (renamed, line) = edit(&file, "entity", rim, "rim", "Brim");
        let (_, warnings) = import(&renamed);
        assert_warned(&warnings, &[&format!("line {}: the entity record", line - 1), "is rebuilt"]);
        let head = renamed.lines().nth(line - 2).unwrap();
        let checksum = &head[head.find(" checksum").unwrap()..head.len() - 1];
        let (features, warnings) = import(renamed.replace(checksum, ""));
        assert_warned(&warnings, &[]);
        assert_eq!(named(&features, "Brim")["id"], rim["id"]);
    }
}

#[test]
fn a_file_that_is_cut_short_says_so() {
    for file in tube() {
        let (features, warnings) = import(&file[..file.rfind("entity ").unwrap() - 1]);
        assert_warned(&warnings, &["the file announces 3 entities, and 2 are read"]);
        assert_eq!(features.len(), 2);
    }
}

#[test]
fn files_of_a_newer_version_or_another_format_are_refused() {
    let project = Project::new("views.a.import = 'a.kgn'");
    for (file, cause) in [
        ("perspect-kgn 2\n", "has format version 2, and this plugin reads version 1"),
        ("<perspect-kgn version='12'/>", "has format version 12, and this plugin reads version 1"),
        ("<perspect-kgn/>", "has no `version`"),
        ("<Model1></Model1>", "line 1: the root element must be"),
        ("\nhello", "line 2: an exchange file begins with"),
        ("# no records", "the file is empty"),
    ] {
        project.write("a.kgn", file);
        project.run(&["build"]).fails_with(&["a.kgn", cause]);
    }
}

#[test]
fn impossible_records_are_skipped_with_their_cause() {
    let curve = |degree: &str, weight: &str| {
        let controls = format!("control = [0, 0, 0, 1]\ncontrol = [1, 0, 0, {weight}]");
        format!(
            "curve {{\ndegree = {degree}\nknots = [0, 0, 1, 1]\n{controls}\n}}\ntessellate = [\"curves\"]"
        )
    };
    for (fields, cause) in [
        (curve("4294967295", "1"), "do not fit its degree"),
        (curve("1", "0"), "positive weights"),
        ("point = [0, 0, 1e999]".into(), "`1e999` is too large"),
        ("point = [0, 0, nan]".into(), "finite numbers"),
        ("point = [0, 0]".into(), "must have 3 numbers"),
        ("mesh {\ntriangle = [0, 1, 9]\n}".into(), "uses vertex 0 of a mesh that has 0"),
        (format!("point = {}", "[".repeat(100_000)), "nests more than 64 deep"),
        ("line {\n".repeat(100_000), "nest more than 64 deep"),
    ] {
        let file = format!("perspect-kgn 1\ngeometry \"A\" {{\n{fields}\n}}\nentity \"B\" {{\n}}");
        let (features, warnings) = import(file);
        assert_warned(&warnings, &[cause]);
        assert_eq!(features.len(), 1);
    }
    let deep = "<line>".repeat(100_000);
    let (_, warnings) = import(format!("<perspect-kgn version='1'><geometry id='A'>{deep}"));
    assert_warned(&warnings, &["nests more than 64 deep"]);

    let looped = [["A", "B"], ["B", "A"]].map(|[id, source]| {
        format!(
            r#"entity "{id}" {{
                records = ["geometry"]
            }}
            construction "{id}" {{
                attribute "function" = "offset-curve"
                attribute "version" = 1
                attribute "params" = {{"distance" = 1}}
                attribute "inputs" = [["{source}"]]
                attribute "key" = ""
            }}"#
        )
    });
    let (_, warnings) = import(format!("perspect-kgn 1\n{}", looped.join("\n")));
    let loops = "is not rebuilt: its sources are made from each other in a loop";
    assert_warned(&warnings, &["`A` has no geometry record", "`B` has no", loops, loops]);
}

#[test]
fn a_trimmed_face_is_tessellated_to_the_receivers_deflection_with_its_hole() {
    let rows =
        |rows: &[[f64; 4]]| String::from_iter(rows.iter().map(|r| format!("control = {r:?}\n")));
    let square =
        [[0., 0., 0., 1.], [1., 0., 0., 1.], [1., 1., 0., 1.], [0., 1., 0., 1.], [0., 0., 0., 1.]];
    // A circle of radius 1/4 about the middle, clockwise, on a square of side 4.
    let hole =
        [(3, 2), (3, 1), (2, 1), (1, 1), (1, 2), (1, 3), (2, 3), (3, 3), (3, 2)].map(|(u, v)| {
            let weight = if u == 2 || v == 2 { 1.0 } else { 0.5_f64.sqrt() };
            [f64::from(u) / 4.0, f64::from(v) / 4.0, 0.0, weight]
        });
    let corners = [[0., 0., 0., 1.], [0., 4., 0., 1.], [4., 0., 0., 1.], [4., 4., 0., 1.]];
    let [square, hole, corners] = [rows(&square), rows(&hole), rows(&corners)];
    let project = Project::new(
        r#"exports = { "b.kgn" = "fine" }
        views.coarse = { import = "a.kgn", params.deflection = "1 cm" }
        views.fine = { import = "a.kgn", params.deflection = "0.01 mm" }"#,
    );
    project.write(
        "a.kgn",
        format!(
            r#"perspect-kgn 1
            entity "plate" {{
            }}
            geometry "plate" {{
                surface {{
                    degrees = [1, 1]
                    knots-u = [0, 0, 1, 1]
                    knots-v = [0, 0, 1, 1]
                    {corners}
                    trim {{
                        curve {{
                            degree = 1
                            knots = [0, 0, 1, 2, 3, 4, 4]
                            {square}
                        }}
                    }}
                    trim {{
                        curve {{
                            degree = 2
                            knots = [0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 4]
                            {hole}
                        }}
                    }}
                }}
                tessellate = ["surfaces"]
            }}"#
        ),
    );
    project.build();
    let error = |view| project.show(view)[0]["measures"]["area"].as_f64().unwrap() - (16.0 - PI);
    // Chords leave at most the hole's perimeter times the deflection.
    assert!((0.0..2.0 * PI * 1e-5).contains(&error("fine")), "{}", error("fine"));
    assert!((error("fine") * 2.0..2.0 * PI * 1e-2).contains(&error("coarse")));
    let again = project.read("b.kgn");
    assert!(again.matches("trim {").count() == 2 && !again.contains("vertex"));
}

#[test]
fn a_mirrored_surface_still_faces_outwards_and_ids_that_clash_are_told_apart() {
    let views = r#"
        settings.deflection = "5 cm"
        views.ball = { op = "sphere", params.radius = 1 }
        views.image = { op = "transform", from = ["ball"], params.scale = [-1, 1, 1] }"#;
    let [file, _] = export(views, r#"["ball", "image"]"#);
    let (features, _) = import(file);
    assert_eq!(features[1]["id"], format!("{}~image", features[0]["id"].as_str().unwrap()));
    for feature in &features {
        let mesh = &feature["geometry"]["meshes"][0];
        let corner =
            |i: usize| &mesh["vertices"][mesh["triangles"][0][i].as_u64().unwrap() as usize];
        let at = |i: usize, axis: usize| corner(i % 3)[axis].as_f64().unwrap();
        let terms =
            (0..3).map(|i| at(i, 0) * (at(i + 1, 1) * at(i + 2, 2) - at(i + 2, 1) * at(i + 1, 2)));
        assert!(terms.sum::<f64>() > 0.0, "it winds clockwise seen from outside");
    }
}
