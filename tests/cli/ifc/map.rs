//! Models with different local origins.

use crate::project::Project;

/// Adds a conversion to a generated frame.
fn georeference(project: &Project, file: &str, conversion: &str) {
    let text = project.read(file);
    let context = text
        .lines()
        .find(|line| line.contains("IFCGEOMETRICREPRESENTATIONCONTEXT"))
        .unwrap()
        .split('=')
        .next()
        .unwrap();
    let records = format!(
        "#900001=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);
         #900002=IFCPROJECTEDCRS('EPSG:25832',$,$,$,$,$,#900001);
         #900003=IFCMAPCONVERSION({context},#900002,{conversion});\nENDSEC;\nEND-ISO"
    );
    project.write(file, text.replace("ENDSEC;\nEND-ISO", &records));
}

#[test]
fn the_map_conversion_lines_up_two_models() {
    let tables = |map: bool| {
        format!(
            "views.steel = {{ import = 'steel.ifc', params.map_coordinates = {map} }}
             views.concrete.import = 'concrete.ifc'
             views.beams = {{ op = 'select', from = ['steel'], params.query = 'IfcBeam' }}
             views.slabs = {{ op = 'select', from = ['concrete'], params.query = 'IfcSlab' }}
             views.attachments = {{ op = 'deck-attachments', from = ['beams', 'slabs'] }}"
        )
    };
    let project = Project::new(&tables(false));
    project.frame("concrete.ifc", "--rotate 90 --origin 612000 5803000 340 --truth truth.csv");
    project.frame("steel.ifc", "");
    assert!(project.run(&["build"]).ok().stderr.contains("nowhere near each other"));
    project.define(&tables(true));
    assert!(project.run(&["build"]).ok().stderr.contains("no map conversion"));

    // The frame is in millimetres. Exporters write the scale with that change of unit and without.
    for scale in ["0.001", "1."] {
        project.frame("steel.ifc", "");
        georeference(&project, "steel.ifc", &format!("612000.,5803000.,340.,0.,1.,{scale}"));
        let report = project.build();
        assert_eq!(report["diagnostics"], serde_json::json!([]));
        assert_eq!(
            report["views"]["attachments"]["features"],
            project.read("truth.csv").lines().count() - 1
        );
    }
}
