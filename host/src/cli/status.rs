//! `perspect status`

use anyhow::Result;
use serde_json::{Map, json};

use super::{Context, print};
use crate::graph::standings;
use crate::store::{Lock, Snapshot, Store};

pub fn run(cx: &mut Context) -> Result<()> {
    let workspace = cx.workspace()?;
    let (root, plan) = (&workspace.project.root, workspace.plan(&[])?);
    let store = Store::read(root)?;
    let snapshot = Snapshot::latest(&store)?;
    let views = standings(root, &plan, &snapshot, Lock::activity(root).as_deref());
    if cx.options.json {
        let views: Map<_, _> =
            views.into_iter().map(|(name, standing)| (name, json!(standing))).collect();
        return cx.emit(&json!({ "revision": snapshot.revision, "views": views }));
    }
    let rows = views.into_iter().map(|(name, view)| {
        let (features, warnings) = (view.features.to_string(), view.warnings.to_string());
        vec![name, view.op, view.status.word().into(), features, warnings, view.reasons.join("; ")]
    });
    Ok(print::table(
        &mut cx.out,
        &["view", "operator", "status", "features", "warnings", "why"],
        &rows.collect::<Vec<_>>(),
    )?)
}
