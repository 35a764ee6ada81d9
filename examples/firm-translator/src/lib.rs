//! A firm's own translator, in place of the bundled IFC importer.

mod solid;
mod step;

use perspect_sdk::prelude::*;
use serde::Deserialize;

use crate::solid::Solid;
use crate::step::{Entity, File};

const CLASSES: [&str; 3] = ["IfcBeam", "IfcColumn", "IfcSlab"];

/// Reads the beams, columns and slabs of a steel frame in IFC.
///
/// Each must be one extruded rectangle or I-section. Openings must be rectangular, square to their
/// element and right through it. Fillets are left out.
///
/// ```toml example
/// file = """
/// ISO-10303-21; DATA;
/// #1=IFCSIUNIT(*,.LENGTHUNIT.,.MILLI.,.METRE.);
/// #2=IFCBEAM('b1',$,'B1',$,$,$,#3);
/// #3=IFCPRODUCTDEFINITIONSHAPE($,$,(#4));
/// #4=IFCSHAPEREPRESENTATION($,'Body','SweptSolid',(#5));
/// #5=IFCEXTRUDEDAREASOLID(#6,$,#7,4000.);
/// #6=IFCISHAPEPROFILEDEF(.AREA.,$,$,100.,200.,10.,20.);
/// #7=IFCDIRECTION((0.,0.,1.));
/// ENDSEC; END-ISO-10303-21;
/// """
/// [[expect]]
/// name = "B1"
/// volume = 0.0224 # 4 m x (2 x 100 x 20 + 160 x 10) mm2
/// bbox = [-0.05, -0.1, 0, 0.05, 0.1, 4]
/// ```
#[derive(Deserialize, Params)]
#[operator(extensions = ["ifc"])]
struct Ifc {}

impl Reader for Ifc {
    fn read(&self, source: &Source, out: &mut Output) -> Result<Vec<Feature>> {
        let text = String::from_utf8(source.read()?)?;
        let file = File::parse(&text)?;
        let unit = metres_per_unit(&file)?;
        let mut features = Vec::new();
        for class in CLASSES {
            for element in file.all(class) {
                let mut feature = Feature {
                    id: element.text(0)?.into(),
                    name: element.text(2).unwrap_or_default(),
                    classes: vec![class.into()],
                    ..Feature::default()
                };
                feature.set("translator", "firm");
                match shape(&file, element, unit) {
                    Ok(mesh) => feature.geometry.meshes.push(mesh),
                    Err(why) => {
                        out.warn_about(&feature.id, format_args!("kept without geometry: {why}"));
                    }
                }
                features.push(feature);
            }
        }
        Ok(features)
    }
}

fn shape(file: &File, element: Entity, unit: f64) -> Result<Mesh> {
    let mut solid = Solid::of(element)?;
    for void in file.all("IfcRelVoidsElement") {
        if void.child(4)?.id == element.id {
            solid.cut(&Solid::of(void.child(5)?)?)?;
        }
    }
    Ok(solid.mesh(unit))
}

fn metres_per_unit(file: &File) -> Result<f64> {
    let is_length = |unit: &Entity| unit.raw(1) == ".LENGTHUNIT.";
    let converted = file.all("IfcConversionBasedUnit").any(|unit| is_length(&unit));
    match file.all("IfcSIUnit").find(is_length).map(|unit| unit.raw(2)) {
        Some("$") if !converted => Ok(1.0),
        Some(".MILLI.") if !converted => Ok(0.001),
        _ => bail!("lengths must be in metres or millimetres"),
    }
}

perspect_sdk::plugin!(Ifc);
