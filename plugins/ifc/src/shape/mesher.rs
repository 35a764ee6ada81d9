//! Meshes solids with ifc-lite, each distinct one once.

use std::collections::BTreeSet;

use ifc_lite_geometry::{BoolFailureReason, GeometryRouter};
use ifc_lite_processing::element::{
    ElementJobKind, ElementMeshJob, MeshProductionContext, produce_element_meshes,
};
use perspect_sdk::glam::DAffine3;
use perspect_sdk::{Mesh, Point, Result};
use rustc_hash::FxHashMap;
use xxhash_rust::xxh3::xxh3_128;

use super::excerpt::{self, Excerpt};
use super::weld::weld;
use crate::model::Model;
use crate::step::Entity;

/// How many bytes of meshes are kept for later elements.
const MAX_KEPT: usize = 48 << 20;

#[derive(Default)]
pub struct Mesher {
    kept: FxHashMap<u128, Solid>,
    bytes: usize,
}

/// A body in its element's frame, in metres: one mesh for each item.
#[derive(Default)]
pub struct Solid {
    pub meshes: Vec<Mesh>,
    pub warnings: Vec<String>,
}

pub struct Cutter<'a> {
    pub opening: Entity<'a>,
    pub items: Vec<Entity<'a>>,
    /// From the opening's frame to that of the element it cuts.
    pub frame: DAffine3,
}

impl Mesher {
    pub fn mesh(
        &mut self,
        model: &Model,
        element: Entity,
        items: &[Entity],
        cutters: Vec<Cutter>,
    ) -> &Solid {
        let mut cutters: Vec<_> = (cutters.into_iter())
            .map(|cutter| {
                let frame = written(&cutter.frame, model.units.length);
                let key = key(model, cutter.opening, &cutter.items);
                (frame, key, cutter)
            })
            .collect();
        cutters.sort_by(|a, b| (&a.0, &a.1).cmp(&(&b.0, &b.1)));
        let mut bytes = key(model, element, items);
        for (frame, key, _) in &cutters {
            bytes.extend(frame.iter().flat_map(|text| text.bytes()).chain(key.iter().copied()));
        }
        if self.bytes > MAX_KEPT {
            *self = Self::default();
        }
        self.kept.entry(xxh3_128(&bytes)).or_insert_with(|| {
            let mut excerpt = Excerpt::new(model);
            let host = product(&mut excerpt, element, items, "$");
            let openings = cutters.iter().map(|(frame, _, cutter)| {
                let placement = placement(&mut excerpt, frame);
                product(&mut excerpt, cutter.opening, &cutter.items, &placement)
            });
            let openings = openings.collect();
            let text = excerpt.finish();
            let mut solid = mesh(model, &text.bytes, host, openings).unwrap_or_else(|why| {
                let warning =
                    format!("kept without geometry: {}", excerpt::plain(&why.to_string()));
                Solid { meshes: Vec::new(), warnings: vec![warning] }
            });
            if text.incomplete {
                solid.warnings.push("its shape refers to a record that is not in the file".into());
            }
            let size = |mesh: &Mesh| size_of_val(&*mesh.vertices) + size_of_val(&*mesh.triangles);
            self.bytes += 256 + solid.meshes.iter().map(size).sum::<usize>();
            solid
        })
    }
}

fn key(model: &Model, product: Entity, items: &[Entity]) -> Vec<u8> {
    let digests = items.iter().flat_map(|&item| model.digests.of(item).to_le_bytes());
    product.keyword().bytes().chain((items.len() as u32).to_le_bytes()).chain(digests).collect()
}

/// The origin and the z and x axes as STEP lists, rounded to lose the noise of far placements.
fn written(frame: &DAffine3, metres: f64) -> [String; 3] {
    let round = |point: Point, steps: f64| (point * steps).round() / steps + 0.0;
    let [z, x] = [frame.z_axis, frame.x_axis].map(|axis| round(axis, 1e12));
    [round(frame.translation, 1e7) / metres, z, x]
        .map(|Point { x, y, z }| format!("({x:.12},{y:.12},{z:.12})"))
}

fn placement(excerpt: &mut Excerpt, [origin, z, x]: &[String; 3]) -> String {
    let origin = excerpt.add(&format!("IFCCARTESIANPOINT({origin})"));
    let [z, x] = [z, x].map(|axis| excerpt.add(&format!("IFCDIRECTION({axis})")));
    let axes = excerpt.add(&format!("IFCAXIS2PLACEMENT3D(#{origin},#{z},#{x})"));
    format!("#{}", excerpt.add(&format!("IFCLOCALPLACEMENT($,#{axes})")))
}

fn product(excerpt: &mut Excerpt, product: Entity, items: &[Entity], placement: &str) -> u32 {
    let items: Vec<_> = items.iter().map(|&item| format!("#{}", excerpt.include(item))).collect();
    let body = excerpt
        .add(&format!("IFCSHAPEREPRESENTATION($,'Body','SolidModel',({}))", items.join(",")));
    let shape = excerpt.add(&format!("IFCPRODUCTDEFINITIONSHAPE($,$,(#{body}))"));
    excerpt.add(&format!("{}('',$,$,$,$,{placement},#{shape},$,$)", product.keyword()))
}

fn mesh(model: &Model, text: &[u8], host: u32, openings: Vec<u32>) -> Result<Solid> {
    let mut decoder = excerpt::decoder(model, text);
    let mut router = GeometryRouter::with_scale(model.units.length);
    // A shape that is itself written in map coordinates must be shifted before it becomes f32.
    let offset =
        router.detect_rtc_offset_for_file(text, &mut decoder).map(|verdict| verdict.offset());
    let offset = offset.unwrap_or_default();
    router.set_rtc_offset(offset);
    let entity = decoder.decode_by_id(host)?;
    let job = ElementMeshJob {
        id: host,
        ifc_type: entity.ifc_type.clone(),
        entity: &entity,
        kind: ElementJobKind::Product,
        element_color: None,
        metadata: None,
    };
    let context = MeshProductionContext {
        void_index: &[(host, openings)].into_iter().collect(),
        geometry_style_index: &<_>::default(),
        indexed_colour_full: &<_>::default(),
        element_material_colors: &<_>::default(),
        texture_index: &<_>::default(),
        site_local_rotation: None,
    };
    let made = produce_element_meshes(&job, &context, &<_>::default(), &mut decoder, &router);
    let meshes: Vec<_> = made.meshes.iter().filter_map(|data| weld(data, offset.into())).collect();
    let lost: BTreeSet<_> = router.take_unsupported_items().into_keys().collect();
    let lost = Vec::from_iter(lost).join(", ");
    let mut warnings = Vec::new();
    if !meshes.is_empty() {
        if !lost.is_empty() {
            warnings.push(format!("a part of its geometry is left out: {lost} cannot be meshed"));
        }
        let failures = made.csg_failures.values().flatten().filter(|it| changes_shape(&it.reason));
        let reasons: BTreeSet<_> =
            failures.map(|it| excerpt::plain(&it.reason.to_string())).collect();
        warnings.extend(reasons.iter().map(|why| format!("a cut may be missing or wrong: {why}")));
    } else if router.host_consumed_by_void(host) {
        warnings.push("kept without geometry: its openings leave nothing of it".into());
    } else if lost.is_empty() {
        // Only this path tells why.
        router.process_element_parts(&entity, &mut decoder)?;
        warnings.push("kept without geometry: its body has no faces".into());
    } else {
        warnings.push(format!("kept without geometry: its {lost} cannot be meshed"));
    }
    Ok(Solid { meshes, warnings })
}

fn changes_shape(reason: &BoolFailureReason) -> bool {
    !matches!(
        reason,
        BoolFailureReason::NoBoundsOverlap | BoolFailureReason::CutterUnionUnavailable
    )
}
