//! The source of a plugin whose examples pass, although each operator breaks a rule.

use std::cell::Cell;
use std::sync::atomic::{AtomicI64, Ordering};

use perspect_sdk::prelude::*;
use serde::Deserialize;

/// ```toml example
/// given = [{ name = "A" }]
/// expect = [{ name = "A" }]
/// ```
#[derive(Deserialize, Params)]
struct CountsCalls {}

impl Each for CountsCalls {
    fn run(&self, feature: &Feature, out: &mut Output) -> Result<()> {
        static CALLS: AtomicI64 = AtomicI64::new(0);
        let count = CALLS.fetch_add(1, Ordering::Relaxed);
        perspect_sdk::log(format!("counted {count}"));
        out.add(count, feature.clone());
        Ok(())
    }
}

#[derive(Deserialize)]
struct CountsUnits {
    #[serde(skip)]
    seen: Cell<i64>,
}

impl perspect_sdk::Params for CountsUnits {
    const NAME: &'static str = "counts-units";

    fn describe() -> perspect_sdk::wire::OperatorInfo {
        let example = "given = [{ name = 'A' }, { name = 'B' }]\nexpect = [{}, {}]";
        let (name, examples) = (Self::NAME.into(), vec![example.into()]);
        perspect_sdk::wire::OperatorInfo { name, examples, ..Default::default() }
    }
}

impl Each for CountsUnits {
    fn run(&self, feature: &Feature, out: &mut Output) -> Result<()> {
        out.add(self.seen.replace(self.seen.get() + 1), feature.clone());
        Ok(())
    }
}

/// ```toml example
/// given = [{ name = "A" }]
/// expect = [{ name = "A" }, { name = "B" }]
/// warnings = ["duplicate id"]
/// ```
#[derive(Deserialize, Params)]
struct RepeatsKey {}

impl Each for RepeatsKey {
    fn run(&self, feature: &Feature, out: &mut Output) -> Result<()> {
        out.add("same", feature.clone());
        out.add("same", Feature { name: "B".into(), ..Feature::default() });
        Ok(())
    }
}

#[derive(Deserialize, Params)]
struct Far {
    distance: f64,
}

impl Near for Far {
    fn run(&self, _: &Feature, _: &[&Feature], _: &mut Output) -> Result<()> {
        Ok(())
    }
}

#[derive(Deserialize, Params)]
struct BadDefault {
    #[param(default = "3 kg")]
    size: Length,
}

#[derive(Deserialize, Params)]
struct Renamed {
    #[serde(rename = "other")]
    size: Length,
}

/// Lacks `rename_all`, so it declares `up` and reads `Up`.
#[derive(Deserialize, Choice)]
enum Way {
    Up,
}

#[derive(Deserialize, Params)]
struct UnlistedChoice {
    way: Option<Way>,
}

macro_rules! idle {
    ($($operator:ty),*) => {$(
        impl Each for $operator {
            fn run(&self, _: &Feature, _: &mut Output) -> Result<()> {
                Ok(())
            }
        }
    )*};
}

idle!(BadDefault, Renamed, UnlistedChoice);

perspect_sdk::plugin!(
    CountsCalls,
    CountsUnits,
    RepeatsKey,
    Far,
    BadDefault,
    Renamed,
    UnlistedChoice
);
