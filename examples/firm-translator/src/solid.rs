//! A box with rectangular pieces cut through it: a slab with openings, or an I-section.

use perspect_sdk::glam::DAffine3;
use perspect_sdk::prelude::*;

use crate::step::Entity;

/// In the file's unit.
const TOLERANCE: f64 = 1e-4;
/// Ends a cycle of placements.
const DEEPEST_PLACEMENT: usize = 64;

pub struct Solid {
    frame: DAffine3,
    body: Bounds,
    cuts: Vec<Bounds>,
}

impl Solid {
    pub fn of(product: Entity) -> Result<Self> {
        let shapes = product.child(6)?.children(2)?;
        let body = shapes.iter().find(|shape| shape.raw(1) == "'Body'");
        let solid = match body.map(|body| body.children(3)).transpose()?.as_deref() {
            Some(&[solid]) if solid.class == "IFCEXTRUDEDAREASOLID" => solid,
            _ => bail!("the body of {} is not one extrusion", product.id),
        };
        if !solid.vector(2, Point::Z)?.normalize().abs_diff_eq(Point::Z, 1e-9) {
            bail!("{} is not extruded along its axis", solid.id);
        }
        let profile = solid.child(0)?;
        if !matches!(profile.class, "IFCRECTANGLEPROFILEDEF" | "IFCISHAPEPROFILEDEF") {
            bail!("{} is neither a rectangle nor an I-section", profile.id);
        }
        let (x, y, z) = (profile.length(3)? / 2.0, profile.length(4)? / 2.0, solid.length(3)?);
        let span =
            |x0, x1, y: f64| Bounds { min: Point::new(x0, -y, 0.0), max: Point::new(x1, y, z) };
        let mut cuts = Vec::new();
        if profile.class == "IFCISHAPEPROFILEDEF" {
            let (web, clear) = (profile.length(5)? / 2.0, y - profile.length(6)?);
            cuts = vec![span(-x, -web, clear), span(web, x, clear)];
        }
        let frame = placement(product)? * axes(solid.optional(1)?)? * axes(profile.optional(2)?)?;
        Ok(Self { frame, body: span(-x, x, y), cuts })
    }

    pub fn cut(&mut self, opening: &Self) -> Result<()> {
        let into = self.frame.inverse() * opening.frame;
        let (a, b) =
            (into.transform_point3(opening.body.min), into.transform_point3(opening.body.max));
        let cut = Bounds { min: a.min(b), max: a.max(b) };
        let square = [into.x_axis, into.y_axis].iter().all(|v| v.abs().max_element() > 1.0 - 1e-9);
        let through = cut.min.z < TOLERANCE && cut.max.z > self.body.max.z - TOLERANCE;
        if !square || !through || !opening.cuts.is_empty() {
            bail!("an opening is not a rectangle, square to the element and right through it");
        }
        self.cuts.push(cut);
        Ok(())
    }

    /// Divides the profile into a grid at the edges of the cuts, and covers the cells that are left.
    pub fn mesh(&self, unit: f64) -> Mesh {
        let stops = |axis: usize| {
            let (low, high) = (self.body.min[axis], self.body.max[axis]);
            let edges = self.cuts.iter().flat_map(|cut| [cut.min[axis], cut.max[axis]]);
            let mut stops: Vec<_> = edges.filter(|&at| low < at && at < high).collect();
            stops.extend([low, high]);
            stops.sort_by(f64::total_cmp);
            stops.dedup_by(|a, b| *a - *b < TOLERANCE);
            stops
        };
        let (xs, ys) = (stops(0), stops(1));
        let filled = |i: usize, j: usize| {
            i < xs.len() - 1 && j < ys.len() - 1 && {
                let (x, y) = (xs[i].midpoint(xs[i + 1]), ys[j].midpoint(ys[j + 1]));
                let covers = |cut: &Bounds| {
                    (cut.min.x..cut.max.x).contains(&x) && (cut.min.y..cut.max.y).contains(&y)
                };
                !self.cuts.iter().any(covers)
            }
        };
        let mut mesh = Mesh::default();
        let mut known = std::collections::BTreeMap::new();
        let mut quad = |corners: [((usize, usize), bool); 4]| {
            let [a, b, c, d] = corners.map(|corner @ ((i, j), top)| {
                *known.entry(corner).or_insert_with(|| {
                    let local = Point::new(xs[i], ys[j], if top { self.body.max.z } else { 0.0 });
                    mesh.vertices.push(self.frame.transform_point3(local) * unit);
                    mesh.vertices.len() as u32 - 1
                })
            });
            mesh.triangles.extend([[a, b, c], [a, c, d]]);
        };
        let cells = (0..xs.len()).flat_map(|i| (0..ys.len()).map(move |j| (i, j)));
        for (i, j) in cells.filter(|&(i, j)| filled(i, j)) {
            let ring = [(i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1)];
            quad(ring.map(|corner| (corner, true)));
            quad([3, 2, 1, 0].map(|at| (ring[at], false)));
            let beyond = [(i, j.wrapping_sub(1)), (i + 1, j), (i, j + 1), (i.wrapping_sub(1), j)];
            for side in (0..4).filter(|&side| !filled(beyond[side].0, beyond[side].1)) {
                let (from, to) = (ring[side], ring[(side + 1) % 4]);
                quad([(from, false), (to, false), (to, true), (from, true)]);
            }
        }
        mesh
    }
}

fn placement(product: Entity) -> Result<DAffine3> {
    let (mut frame, mut next) = (DAffine3::IDENTITY, product.optional(5)?);
    for _ in 0..DEEPEST_PLACEMENT {
        let Some(local) = next else { return Ok(frame) };
        if local.class != "IFCLOCALPLACEMENT" {
            bail!("{} is not a local placement", local.id);
        }
        (frame, next) = (axes(local.optional(1)?)? * frame, local.optional(0)?);
    }
    bail!("the placement of {} refers to itself", product.id)
}

fn axes(placement: Option<Entity>) -> Result<DAffine3> {
    let Some(placement) = placement else { return Ok(DAffine3::IDENTITY) };
    let (z, x) = match placement.class {
        "IFCAXIS2PLACEMENT2D" => (Point::Z, placement.vector(1, Point::X)?),
        _ => (placement.vector(1, Point::Z)?.normalize(), placement.vector(2, Point::X)?),
    };
    let Some(y) = z.cross(x).try_normalize() else { bail!("{} has parallel axes", placement.id) };
    Ok(DAffine3::from_cols(y.cross(z), y, z, placement.vector(0, Point::ZERO)?))
}
