//! Runs exporters.

use super::{Entry, Register, params, wrong_kind};
use crate::wire::{Encoded, Kind, OperatorInfo, Reply, Request, ViewData};
use crate::{Error, Exporter, Output, Result, View};

pub struct ToFile;

impl<T: Exporter> Register<ToFile> for T {
    const ENTRY: Entry = Entry {
        name: T::NAME,
        describe: || OperatorInfo { kind: Kind::Exporter, ..T::describe() },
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
    let features = view.features.iter().map(Encoded::decode).collect::<Result<_, _>>();
    Ok(View { name: view.name.to_owned(), features: features.map_err(Error::new)? })
}
