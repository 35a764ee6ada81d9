//! Works out what a stage depends on now, and how that differs from what it was built from.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::Result;
use perspect_sdk::wire::Grain;

use crate::digest::Digest;
use crate::files;
use crate::plan::{Call, Plan, Stage, Work, owner};
use crate::plugin::Granted;
use crate::store::{Recipe, Snapshot, Step};

/// Returns the recipe, and the very bytes that its digests of files are of.
pub fn current(
    root: &Path,
    plan: &Plan,
    stage: &Stage,
    snapshot: &Snapshot,
) -> (Recipe, Result<Granted>) {
    let source = |index: usize| {
        let name = &plan.stages[index].name;
        (name.clone(), snapshot.head(name).map(|head| head.digest).unwrap_or_default())
    };
    let mut recipe = Recipe {
        op: stage.op.clone(),
        steps: stage.calls().iter().map(step).collect(),
        sources: stage.sources.iter().copied().map(source).collect(),
        ..Recipe::default()
    };
    let mut granted = Vec::new();
    match &stage.work {
        Work::Import { files, .. } => {
            for file in files {
                let bytes = match files::read_input(&root.join(file), file, u64::MAX) {
                    Ok(bytes) => bytes,
                    Err(error) => return (recipe, Err(error)),
                };
                recipe.files.push((file.clone(), Digest::of(&bytes)));
                granted.push((file.rsplit('/').next().unwrap_or(file).to_owned(), bytes));
            }
        }
        Work::Unreadable(why) => return (recipe, Err(anyhow::anyhow!("{why}"))),
        Work::Perspect(calls) if calls[0].info.grain == Grain::Related => {
            let ancestors: Vec<_> =
                plan.upstream(stage.sources.iter().copied()).into_iter().map(source).collect();
            recipe.other.insert("its sources' ancestors".into(), Digest::of_value(&ancestors));
        }
        Work::Written(features) => {
            let with_ids: Vec<_> = features.iter().map(|feature| (&feature.id, feature)).collect();
            recipe.other.insert("its written features".into(), Digest::of_value(&with_ids));
        }
        Work::Perspect(_) => {}
    }
    (recipe, Ok(Granted::new(granted)))
}

pub fn step(call: &Call) -> Step {
    Step {
        view: call.view.clone(),
        operator: call.info.name.clone(),
        plugin: call.plugin.manifest.name.clone(),
        version: call.plugin.manifest.version.clone(),
        sha256: call.plugin.sha256.clone(),
        params: call.params.clone(),
    }
}

/// Says in words how the operators and parameters differ.
pub fn step_changes(old: &Recipe, new: &Recipe) -> Vec<String> {
    if old.op != new.op {
        return vec![format!("the operator changed from {} to {}", old.op, new.op)];
    }
    let same_operator = |(a, b): (&Step, &Step)| a.view == b.view && a.operator == b.operator;
    if old.steps.len() != new.steps.len() || !old.steps.iter().zip(&new.steps).all(same_operator) {
        return vec![format!("the steps of {} changed", new.op)];
    }
    let mut changes = Vec::new();
    for (old, new) in old.steps.iter().zip(&new.steps) {
        if old.sha256 != new.sha256 {
            let versions = if old.version == new.version {
                String::new()
            } else {
                format!(" from {} to {}", old.version, new.version)
            };
            changes.push(format!("plugin {} changed{versions}", new.plugin));
        }
        for name in old.params.keys().chain(new.params.keys()).collect::<BTreeSet<_>>() {
            let shown =
                |step: &Step| step.params.get(name).map_or("nothing".into(), ToString::to_string);
            if old.params.get(name) != new.params.get(name) {
                changes.push(format!(
                    "parameter {name} of {} changed from {} to {}",
                    new.operator,
                    shown(old),
                    shown(new)
                ));
            }
        }
    }
    changes
}

/// Says in words how two recipes differ.
pub fn changes(old: &Recipe, new: &Recipe) -> Vec<String> {
    let mut changes = step_changes(old, new);
    let names =
        |list: &[(String, Digest)]| list.iter().map(|(name, _)| name.clone()).collect::<Vec<_>>();
    for (what, old, new) in
        [("file", &old.files, &new.files), ("source", &old.sources, &new.sources)]
    {
        if names(old) != names(new) {
            changes.push(format!(
                "its {what}s changed from [{}] to [{}]",
                names(old).join(", "),
                names(new).join(", ")
            ));
            continue;
        }
        let differing =
            old.iter().zip(new).filter(|(old, new)| old != new).map(|(_, (name, _))| name.as_str());
        changes.extend(differing.map(|name| {
            format!("{what} {} changed", if what == "file" { name } else { owner(name) })
        }));
    }
    for what in old.other.keys().chain(new.other.keys()).collect::<BTreeSet<_>>() {
        if old.other.get(what) != new.other.get(what) {
            changes.push(format!("{what} changed"));
        }
    }
    changes
}
