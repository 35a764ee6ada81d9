//! `perspect build`

use std::io::Write;

use anyhow::Result;
use clap::Args;
use perspect_sdk::wire::Severity;
use serde_json::{Map, json};

use super::progress::Bar;
use super::{Context, print};
use crate::graph::{Diagnostic, Report};
use crate::store::{Lock, Snapshot, Store};

#[derive(Args)]
pub struct Build {
    /// The views to integrate, with their sources [default: all]
    views: Vec<String>,
    /// Let exports be written outside the project's folder
    #[arg(long, env = "PERSPECT_EXPORT_ANYWHERE")]
    export_anywhere: bool,
}

impl Build {
    pub fn run(&self, cx: &mut Context) -> Result<bool> {
        let (revision, report) = self.integrate(cx).or_else(|error| {
            if cx.options.json {
                let diagnostic = Diagnostic { severity: Severity::Error, view: None, feature: None, message: format!("{error:#}") };
                cx.emit(&json!({ "revision": null, "views": {}, "diagnostics": [diagnostic], "exports": [] }))?;
            }
            Err(error)
        })?;
        print::diagnostics(&report.diagnostics, cx.options.verbose);
        if cx.options.json {
            let views: Map<_, _> =
                report.views.iter().map(|(name, view)| (name.clone(), json!(view))).collect();
            cx.emit(&json!({ "revision": revision, "views": views, "diagnostics": report.diagnostics, "exports": report.exports }))?;
        } else {
            print_report(&mut cx.out, &report)?;
            writeln!(cx.out, "Revision {revision}.")?;
        }
        Ok(!report.has_errors())
    }

    fn integrate(&self, cx: &Context) -> Result<(u32, Report)> {
        let workspace = cx.workspace()?;
        let plan = workspace.plan(&self.views.iter().map(String::as_str).collect::<Vec<_>>())?;
        let mut targets: Vec<_> =
            self.views.iter().map(|view| plan.find(view)).collect::<Result<_>>()?;
        if targets.is_empty() {
            targets.extend(0..plan.stages.len());
        }
        let lock = Lock::acquire(&workspace.project.root)?;
        let store = Store::write(&workspace.project.root, &lock)?;
        let mut snapshot = Snapshot::latest(&store)?;
        let bar = Bar::new(Some(&lock));
        let builder = cx.builder(&workspace, &plan, &bar);
        let mut report = builder.build(&mut snapshot, targets)?;
        builder.prune(&mut snapshot);
        snapshot.commit(&serde_json::to_string(&report.views)?)?;
        builder.write_exports(&snapshot, &mut report, self.export_anywhere);
        Ok((snapshot.revision, report))
    }
}

fn print_report(out: &mut impl Write, report: &Report) -> Result<()> {
    let rows = report.views.iter().map(|(name, view)| {
        let counts = [
            view.features,
            view.added,
            view.changed,
            view.removed,
            view.units_run,
            view.units_reused,
        ];
        let words = [name.clone(), view.status.word().into()];
        words
            .into_iter()
            .chain(counts.map(|count| count.to_string()))
            .chain([format!("{:.2}", view.seconds)])
            .collect()
    });
    let header = [
        "view",
        "status",
        "features",
        "added",
        "changed",
        "removed",
        "units run",
        "reused",
        "seconds",
    ];
    print::table(out, &header, &rows.collect::<Vec<_>>())?;
    for path in &report.exports {
        writeln!(out, "Wrote {path}.")?;
    }
    Ok(())
}
