//! Runs exporters.

use super::{Entry, Register, params, wrong_kind};
use crate::wire::{Encoded, Kind, OperatorInfo, Reply, Request, ViewData};
use crate::{Error, Exporter, Output, Result, View};

pub struct ToFile;

impl<T: Exporter> Register<ToFile> for T {
    const ENTRY: Entry = Entry {
        name: T::NAME,
        describe: || OperatorInfo { kind: Kind::Exporter, origins: T::ORIGINS, ..T::describe() },
        answer: answer::<T>,
    };
}

fn answer<T: Exporter>(request: &Request) -> Result<Reply> {
    let Request::Export(export) = request else { return wrong_kind() };
    let exporter: T = params(export.params)?;
    let views: Vec<View> = export.views.iter().map(decode).collect::<Result<_>>()?;
    let mut out = Output::default();
    let bytes = exporter.export(&views, &mut out)?.into();
    Ok(Reply::Export { bytes, notes: out.notes })
}

fn decode(view: &ViewData) -> Result<View> {
    let all = |features: &[Encoded]| {
        features.iter().map(Encoded::decode).collect::<Result<_, _>>().map_err(Error::new)
    };
    Ok(View {
        name: view.name.to_owned(),
        features: all(&view.features)?,
        context: all(&view.context)?,
        origins: view.origins.clone(),
        positions: view
            .context
            .iter()
            .enumerate()
            .rev()
            .map(|(at, one)| (one.id.clone(), at))
            .collect(),
    })
}
