//! Random placements, and meshes as bad as real ones.

use std::f64::consts::TAU;

use perspect_sdk::glam::DAffine3;
use perspect_sdk::{Bounds, Mesh, Point, Polyline};

pub const TOLERANCE: f64 = 1e-4;

pub struct Scene {
    seed: u64,
    rng: fastrand::Rng,
    place: DAffine3,
}

/// Each is turned in plan, and all but every fourth lie thousands of kilometres out.
pub fn scenes() -> impl Iterator<Item = Scene> {
    (0..200).map(|seed| {
        let mut rng = fastrand::Rng::with_seed(seed);
        let place = match seed % 4 {
            0 => DAffine3::IDENTITY,
            _ => {
                DAffine3::from_translation(Point::new(612e3, 5803e3, 340.0))
                    * DAffine3::from_rotation_z(rng.f64() * TAU)
            }
        };
        Scene { seed, rng, place }
    })
}

impl Scene {
    /// Turns the scene out of level as well.
    pub fn tilted(mut self) -> Self {
        let angle = self.between(0.0, TAU);
        self.place *= DAffine3::from_rotation_x(angle);
        self
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.rng.f64()
    }

    pub fn point(&self, point: [f64; 3]) -> Point {
        self.place.transform_point3(point.into())
    }

    pub fn vector(&self, vector: [f64; 3]) -> Point {
        self.place.transform_vector3(vector.into())
    }

    pub fn line(&self, points: &[[f64; 3]]) -> Polyline {
        Polyline { points: points.iter().map(|&point| self.point(point)).collect() }
    }

    pub fn block(&mut self, min: [f64; 3], max: [f64; 3]) -> Mesh {
        self.rough(&[Bounds { min: min.into(), max: max.into() }.to_mesh()])
    }

    /// The same surface placed in the scene: unwelded, shuffled, with T-junctions, triangles of
    /// no area and rounding noise.
    pub fn rough(&mut self, meshes: &[Mesh]) -> Mesh {
        let mut triangles: Vec<[Point; 3]> = meshes.iter().flat_map(Mesh::corners).collect();
        for _ in 0..triangles.len() {
            let mut corners = triangles.swap_remove(self.rng.usize(..triangles.len()));
            corners.rotate_left(self.rng.usize(..3));
            let [a, b, c] = corners;
            let split = a.lerp(b, self.between(0.3, 0.7));
            triangles.extend([[a, split, c], [split, b, c]]);
        }
        let [a, b, _] = triangles[0];
        triangles.extend([[a, a, b], [a, a.midpoint(b), b], [b; 3]]);
        self.rng.shuffle(&mut triangles);
        let count = triangles.len() as u32;
        let mut noisy = |corner: Point| corner.to_array().map(|x| x + self.between(-2e-9, 2e-9));
        let corners: Vec<_> = triangles.into_iter().flatten().map(&mut noisy).collect();
        Mesh {
            vertices: corners.into_iter().map(|corner| self.point(corner)).collect(),
            triangles: (0..count).map(|i| [3 * i, 3 * i + 1, 3 * i + 2]).collect(),
        }
    }

    #[track_caller]
    pub fn check(&self, found: impl IntoIterator<Item = f64>, expected: &[f64], within: f64) {
        let found: Vec<f64> = found.into_iter().collect();
        let agree = found.len() == expected.len()
            && found.iter().zip(expected).all(|(a, b)| (a - b).abs() <= within);
        assert!(agree, "seed {}: found {found:?}, expected {expected:?}", self.seed);
    }
}

pub fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values = Vec::from_iter(values);
    values.sort_by(f64::total_cmp);
    values
}

/// A rectangle that faces down, at the height `z(x)`.
pub fn soffit([x0, x1]: [f64; 2], [y0, y1]: [f64; 2], z: impl Fn(f64) -> f64) -> Mesh {
    Mesh::convex([[x0, y0], [x0, y1], [x1, y1], [x1, y0]].map(|[x, y]| Point::new(x, y, z(x))))
}
