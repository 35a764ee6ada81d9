//! Operators whose results are easy to work out by hand.

use perspect_sdk::prelude::*;
use perspect_sdk::wire::Element;
use serde::Deserialize;

fn weight(feature: &Feature) -> f64 {
    let factor = if cfg!(feature = "doubled") { 2.0 } else { 1.0 };
    factor * feature.get("weight").and_then(Value::as_f64).unwrap_or(0.0)
}

fn total(like: &Feature, members: &[&Feature]) -> Feature {
    let mut total = like.derive(like.geometry.clone());
    total.set("weight", members.iter().map(|member| weight(member)).fold(0.0, |a, b| a + b));
    total.set("members", members.iter().map(|member| member.name.clone()).collect::<Vec<_>>());
    total
}

/// Gives each feature's weight, or `most` if that is less.
///
/// ```toml example
/// params = { most = 2 }
/// given = [{ name = "light", attributes = { weight = 1 } }, { name = "heavy", attributes = { weight = 5 } }]
/// expect = [{ name = "light", attributes = { weight = 1 } }, { name = "heavy", attributes = { weight = 2 } }]
/// ```
#[derive(Deserialize, Params)]
struct Cap {
    most: f64,
}

impl Each for Cap {
    fn run(&self, feature: &Feature, out: &mut Output) -> Result<()> {
        perspect_sdk::log(format_args!("capping {}", feature.name));
        let mut capped = feature.derive(feature.geometry.clone());
        capped.set("weight", weight(feature).min(self.most));
        out.add("", capped);
        Ok(())
    }
}

/// Sums the weights near each feature.
#[derive(Deserialize, Params)]
struct SumNear {
    #[allow(dead_code, reason = "the host reads it")]
    distance: Length,
}

impl Near for SumNear {
    fn run(&self, feature: &Feature, near: &[&Feature], out: &mut Output) -> Result<()> {
        out.add("", total(feature, near));
        out.uses(near);
        Ok(())
    }
}

/// Sums the weights related to each feature.
#[derive(Deserialize, Params)]
struct SumRelated {}

impl Related for SumRelated {
    fn run(&self, feature: &Feature, related: &[&Feature], out: &mut Output) -> Result<()> {
        out.add("", total(feature, related));
        out.uses(related);
        Ok(())
    }
}

/// Sums the weights of the features that have the same value of an attribute.
#[derive(Deserialize, Params)]
struct SumBy {
    attribute: String,
}

impl Group for SumBy {
    fn key(&self, feature: &Feature) -> Option<String> {
        feature.get(&self.attribute).map(Value::to_string)
    }

    fn run(&self, key: &str, members: &[&Feature], out: &mut Output) -> Result<()> {
        out.add("", total(&Feature { name: key.into(), ..Feature::default() }, members));
        Ok(())
    }
}

/// Sums all weights.
#[derive(Deserialize, Params)]
#[operator(inputs = ["features"])]
struct SumAll {}

impl All for SumAll {
    fn run(&self, inputs: &[Vec<&Feature>], out: &mut Output) -> Result<()> {
        out.add("", total(&Feature { name: "all".into(), ..Feature::default() }, &inputs[0]));
        Ok(())
    }
}

#[derive(Clone, Copy, Deserialize, Choice)]
#[serde(rename_all = "kebab-case")]
enum Vice {
    Error,
    Panic,
    Loop,
    Hoard,
    Abort,
    Print,
}

impl Vice {
    fn indulge(self) -> Result<()> {
        let mut hoard = Vec::new();
        loop {
            match std::hint::black_box(self) {
                Self::Error => bail!("the bolt is missing"),
                Self::Panic => panic!("the weld cracked"),
                Self::Loop => {}
                Self::Abort => std::process::abort(),
                Self::Print => {
                    println!("vendor banner");
                    return Ok(());
                }
                Self::Hoard => hoard.push(std::hint::black_box(vec![1u8; 1 << 20])),
            }
        }
    }
}

/// Passes features on, except for one.
#[derive(Deserialize, Params)]
struct Misbehave {
    how: Vice,
    on: String,
}

impl Each for Misbehave {
    fn run(&self, feature: &Feature, out: &mut Output) -> Result<()> {
        if feature.name == self.on {
            self.how.indulge()?;
        }
        out.keep(feature);
        Ok(())
    }
}

/// Reads lines of `id name x weight floor`. The weight `panic` or `loop` does that.
#[derive(Deserialize, Params)]
#[operator(extensions = ["weights"], signatures = ["# weights"])]
struct Weights {
    /// Another file to read first.
    also: Option<String>,
}

impl Importer for Weights {
    type Model = Vec<Vec<String>>;

    fn open(&self, source: &Source) -> Result<Self::Model> {
        let also = self.also.as_ref().map(|name| source.read_file(name)).transpose()?;
        let text = String::from_utf8([also.unwrap_or_default(), source.read()?].concat())?;
        let lines = text.lines().filter(|line| !line.starts_with('#'));
        let rows: Self::Model =
            lines.map(|line| line.split(' ').map(String::from).collect()).collect();
        match rows.iter().position(|row| row.len() != 5) {
            Some(index) => bail!("row {} is truncated", index + 1),
            None => Ok(rows),
        }
    }

    fn scan(&self, rows: &mut Self::Model, _: &mut Output) -> Result<Vec<Element>> {
        let hash = |row: &[String]| {
            row.join(" ").bytes().fold(0u128, |h, b| h.wrapping_mul(1_000_003) ^ u128::from(b))
        };
        Ok(rows
            .iter()
            .zip(0..)
            .map(|(row, at)| Element::new(row[0].as_str(), hash(row), at))
            .collect())
    }

    fn load(&self, rows: &mut Self::Model, element: &Element, _: &mut Output) -> Result<Feature> {
        let mut feature = self.salvage(rows, element)?;
        let row = &rows[element.locator as usize];
        match row[3].as_str() {
            "panic" => Vice::Panic.indulge()?,
            "loop" => Vice::Loop.indulge()?,
            weight => feature.set("weight", weight.parse::<f64>()?),
        }
        feature.set("floor", row[4].as_str());
        feature.geometry = Point::new(row[2].parse()?, 0.0, 0.0).into();
        Ok(feature)
    }

    fn salvage(&self, rows: &mut Self::Model, element: &Element) -> Result<Feature> {
        let name = rows[element.locator as usize][1].clone();
        Ok(Feature { name, classes: vec!["Weight".into()], ..Feature::default() })
    }
}

/// Writes the process's id to the file that `PROBE_MARK` names, as soon as the library is loaded.
#[cfg(all(feature = "native", target_os = "linux"))]
#[allow(unsafe_code, reason = "the system's loader calls what is in this section")]
#[unsafe(link_section = ".init_array")]
#[used]
static ON_LOAD: extern "C" fn() = {
    extern "C" fn mark() {
        if let Some(path) = std::env::var_os("PROBE_MARK") {
            std::fs::write(path, std::process::id().to_string()).ok();
        }
    }
    mark
};

perspect_sdk::plugin!(Cap, SumNear, SumRelated, SumBy, SumAll, Misbehave, Weights);
