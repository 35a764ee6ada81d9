use std::f64::consts::PI;

use fastrand::Rng;

use super::*;

fn between(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low + rng.f64() * (high - low)
}

fn direction(rng: &mut Rng) -> Point {
    Point::from_array([0; 3].map(|_| between(rng, -1.0, 1.0))).normalize()
}

const SPHERE: Analytic = Analytic::Sphere { radius: 1.0 };

#[test]
fn any_circle_on_a_sphere_bounds_archimedes_area() {
    let mut rng = Rng::with_seed(1);
    for case in 0..12 {
        let axis = direction(&mut rng);
        // Half of the circles pass through a pole, or just miss it.
        let z = match case % 6 {
            0 => axis.z,
            1 => -axis.z + 1e-3,
            2 => axis.z - 1e-7,
            _ => between(&mut rng, -0.95, 0.95),
        };
        let rim = make::circle(axis * z, axis, (1.0 - z * z).sqrt(), [2, 4, 5][rng.usize(..3)]);
        check(SPHERE, &[vec![rim.unwrap()]], TAU * (1.0 - z));
    }
}

#[test]
fn any_spherical_triangle_has_its_excess_as_area() {
    let mut rng = Rng::with_seed(2);
    for _ in 0..8 {
        let [a, b, c] = [0; 3].map(|_| direction(&mut rng));
        let side = |from: Point, to: Point| {
            make::arc(
                Point::ZERO,
                from,
                to.reject_from(from).normalize(),
                0.0,
                from.angle_between(to),
            )
        };
        // Van Oosterom and Strackee's formula. A clockwise triangle bounds the rest of the sphere.
        let excess = 2.0 * a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a));
        check(SPHERE, &[vec![side(a, b), side(b, c), side(c, a)]], excess.rem_euclid(4.0 * PI));
    }
}

#[test]
fn any_tile_of_a_torus_has_the_area_of_its_integral() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..6 {
        let [us, vs] = [0; 2].map(|_| {
            let start = between(&mut rng, -7.0, 7.0);
            [start, start + between(&mut rng, 0.01, 6.2)]
        });
        let (mut sides, area) = examples::tile(us, vs);
        sides.rotate_left(rng.usize(..4));
        check(Analytic::Torus { major: 3.0, minor: 1.0 }, &[sides], area);
    }
}

#[test]
fn any_star_on_a_warped_sheet_has_the_shoelace_area() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..12 {
        let mut jitter = || between(&mut rng, -0.4, 0.4);
        let knots = vec![0.0, 0.0, 0.0, 0.0, 0.4, 1.0, 1.0, 1.0, 1.0];
        let at = |i: i32| {
            p(f64::from(i / 5 - 2) * 2.0 + jitter(), f64::from(i % 5 - 2) * 2.0 + jitter(), 0.0)
        };
        let sheet = NurbsSurface {
            degree_u: 3,
            degree_v: 3,
            knots_u: knots.clone(),
            knots_v: knots,
            points: (0..25).map(at).collect(),
            weights: (0..25).map(|_| 1.0 + jitter()).collect(),
            trims: Vec::new(),
        };
        let count = rng.usize(3..20);
        let step = TAU / count as f64;
        let radii: Vec<_> = (0..count).map(|_| between(&mut rng, 0.3, 3.0)).collect();
        let corners: Vec<_> =
            (0..count).map(|i| (Point::X * radii[i]).rotate_z(step * i as f64)).collect();
        let area: f64 =
            (0..count).map(|i| radii[i] * radii[(i + 1) % count] * step.sin() / 2.0).sum();
        let face = Face::from_boundary(sheet, &[polygon(&corners)], true, TOLERANCE).unwrap();
        assert_near(face.area(), area, 1e-5, "area");
        assert_near(face.mesh(0.01).area(), area, 1e-3, "mesh");
        let length: f64 = face.boundary(TOLERANCE)[0].iter().map(Curve::length).sum();
        assert_near(length, polygon(&corners).iter().map(Curve::length).sum(), 1e-5, "length");
    }
}

#[test]
fn scribbles_give_an_error_or_a_valid_feature() {
    let mut rng = Rng::with_seed(5);
    let shapes = [
        Analytic::Plane,
        Analytic::Cylinder { radius: 1.0 },
        SPHERE,
        Analytic::Torus { major: 3.0, minor: 1.0 },
    ];
    let mut made = 0;
    for case in 0..24 {
        let surface = whole(shapes[case % 4]);
        let mut scribble = || {
            let corner = |_| p(between(&mut rng, -0.2, 1.2), f64::from(rng.u8(..5)) / 4.0, 0.0);
            polygon(&(0..7).map(corner).collect::<Vec<_>>())
        };
        let loops = (0..1 + case / 12).map(|_| scribble()).collect();
        let Ok(face) = Face::new(surface.clone(), loops) else { continue };
        let again = Face::from_boundary(surface, &face.boundary(1e-3), true, 1e-3);
        for face in [face].into_iter().chain(again) {
            assert_eq!(face.to_feature(0.1, TOLERANCE).validate(), Ok(()));
            made += 1;
        }
    }
    assert!(made >= 12);
}
