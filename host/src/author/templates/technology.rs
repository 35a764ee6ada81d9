use perspect_sdk::prelude::*;
use serde::Deserialize;

/// A proprietary floor panel for spans of up to 6 m.
///
/// ```toml example
/// given = [{ name = "S1", classes = ["IfcSlab"], polygons = [[[0, 0, 3], [4, 0, 3], [4, 5, 3], [0, 5, 3]]] }]
/// expect = [{ attributes = { "floor.technology" = "{{name}}-panel", "performance.depth" = 0.16 } }]
/// ```
#[derive(Deserialize, Params)]
#[operator(name = "{{name}}-panel")]
struct Panel {}

impl Technology for Panel {
    // Deciding the same component as the bundled floors makes this an alternative to them.
    const DECIDES: &'static str = "floor";
    const PREREQUISITES: &'static str = "IfcSlab";

    fn apply(&self, entity: &mut Feature, _: &Context, _: &mut Output) -> Result<Verdict> {
        let Some(bounds) = entity.geometry.bounds() else { bail!("it has no geometry") };
        let (span, longest) = (bounds.size().x.min(bounds.size().y), 6.0);
        if span > longest {
            return Ok(Verdict::does_not_apply(format!("span {span:.2} m is over {longest} m")));
        }
        let performance = entity.components.entry("performance".into()).or_default();
        performance.attributes.insert("depth".into(), Length(span / 25.0).into());
        Ok(Verdict::applies(format!("span {span:.2} m is within {longest} m")).with_demand(span))
    }
}

perspect_sdk::plugin!(Panel);
