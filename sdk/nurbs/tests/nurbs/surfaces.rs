use perspect_nurbs::{Curve, Surface};

use crate::*;

#[test]
fn areas_match_their_closed_forms() {
    let cases = [
        (sphere(), 16.0 * PI),
        (torus(), 12.0 * PI * PI),
        (cylinder(2), 12.0 * PI),
        (cylinder(4), 12.0 * PI),
        (cylinder(5), 12.0 * PI),
        (cone(), 15.0 * PI),
        (revolved(&make::line(CENTER, CENTER + ACROSS)), PI),
    ];
    for (surface, area) in cases {
        close(surface.area() / area, 1.0, 1e-8);
        for deflection in [1.0, 1e-4, 0.0] {
            let mesh = surface.mesh(deflection);
            close(mesh.area() / area, 1.0, 1e-3);
            assert!(mesh.triangles.len() <= 20_000);
        }
    }
}

#[test]
fn closed_meshes_are_watertight_and_face_outwards() {
    for (surface, euler, volume) in [(sphere(), 2, 32.0 * PI / 3.0), (torus(), 0, 6.0 * PI * PI)] {
        let mesh = surface.mesh(1e-3);
        assert_eq!(mesh.vertices.len() - mesh.triangles.len() / 2, euler);
        let signed: f64 = mesh.corners().map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum();
        close(signed / volume, 1.0, 3e-3);
    }
    near(sphere().normal(0.3, 1.0), AXIS, 1e-6);
}

#[test]
fn a_twisted_surface_is_meshed_to_the_deflection() {
    let saddle = make::ruled(&make::line(Point::ZERO, Point::X), &make::line(Point::Y, Point::ONE));
    for [a, b, c] in saddle.mesh(1e-4).corners() {
        for p in [a.midpoint(b), b.midpoint(c), c.midpoint(a)] {
            close((p.z - p.x * p.y) / Point::new(p.y, p.x, 1.0).length(), 0.0, 1e-4);
        }
    }
}

#[test]
fn ruled_surfaces_keep_their_rails_and_project_better_than_samples() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..30 {
        let (a, mut b) = (random_curve(&mut rng), random_curve(&mut rng));
        b.points.iter_mut().for_each(|point| point.z += 6.0);
        let surface = make::ruled(&a, &b);
        let (u, v) = (rng.f64(), rng.f64());
        near(surface.point(u, 0.0), a.point(u), 1e-11);
        near(surface.point(u, 1.0), b.point(u), 1e-11);
        let p = surface.point(u, v);
        near(surface.iso_u(u).point(v), p, 1e-12);
        near(surface.iso_v(v).point(u), p, 1e-12);
        near(surface.transposed().point(v, u), p, 1e-12);
        near(surface.reversed_u().point(1.0 - u, v), p, 1e-11);
        let dense = shares(200).flat_map(|u| shares(50).map(move |v| (u, v)));
        let dense: Vec<_> = dense.map(|(u, v)| surface.point(u, v)).collect();
        for _ in 0..5 {
            let p = random_point(&mut rng) * 2.0;
            let least = dense.iter().map(|q| q.distance(p)).fold(f64::INFINITY, f64::min);
            let found = surface.closest(p).1.distance(p);
            assert!(found <= least + 1e-9, "{found} is beyond {least}");
        }
    }
}

#[test]
fn projection_passes_poles_and_seams() {
    let (mut rng, sphere) = (Rng::with_seed(5), sphere());
    for i in 0..200 {
        let offset = random_point(&mut rng) + AXIS * [0.0, 50.0][i % 2];
        near(sphere.closest(CENTER + offset).1, CENTER + 2.0 * offset.normalize(), 1e-9);
    }
    let p = sphere.point(0.98, 0.4);
    near(sphere.closest_from(p, [0.02, 0.5]).1, p, 1e-10);
}

#[test]
fn no_point_of_an_edge_is_nearer_than_the_projection() {
    let mut rng = Rng::with_seed(9);
    let knots = vec![0.0, 0.0, 0.0, 0.0, 0.5, 1.0, 1.0, 1.0, 1.0];
    for _ in 0..60 {
        let mut control = |i: u32| {
            Point::new(f64::from(i / 5) + rng.f64(), f64::from(i % 5) + rng.f64(), 4.0 * rng.f64())
        };
        let surface = NurbsSurface {
            degree_u: 3,
            degree_v: 3,
            knots_u: knots.clone(),
            knots_v: knots.clone(),
            points: (0..25).map(&mut control).collect(),
            weights: (0..25).map(|_| 0.5 + 1.5 * rng.f64()).collect(),
            trims: Vec::new(),
        };
        let edges = [0.0, 1.0].map(|t| [surface.iso_u(t), surface.iso_v(t)]);
        for _ in 0..30 {
            let p = Point::new(rng.f64(), rng.f64(), rng.f64()) * 7.0 - 1.0;
            let found = surface.closest(p).1.distance(p);
            for edge in edges.as_flattened() {
                assert!(found <= edge.closest(p).1.distance(p) + 1e-9, "{p}");
            }
        }
    }
}
