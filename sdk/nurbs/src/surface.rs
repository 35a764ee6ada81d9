//! What can be asked of a surface.

use perspect_sdk::glam::DVec4;
use perspect_sdk::{Mesh, NurbsCurve, NurbsSurface, Point};

use crate::curve::{mirrored, within};
use crate::quadrature::integrate;
use crate::spline::{Spline, lift, lower};
use crate::{basis, closest, tessellate};

/// The algorithms on a [`NurbsSurface`]. They take the whole surface, and ignore its trims.
pub trait Surface: Sized {
    /// The range of u, then that of v.
    fn domain(&self) -> [[f64; 2]; 2];
    /// The number of control points along u and along v.
    fn counts(&self) -> [usize; 2];
    fn point(&self, u: f64, v: f64) -> Point;
    /// `[k][l]` is differentiated `k` times by u and `l` times by v, for `k + l <= order`.
    fn derivatives(&self, u: f64, v: f64, order: usize) -> Vec<Vec<Point>>;
    /// The unit normal: at a pole that just beside it, and zero where the surface has no area.
    fn normal(&self, u: f64, v: f64) -> Point;
    /// The curve along v at a fixed `u`.
    fn iso_u(&self, u: f64) -> NurbsCurve;
    /// The curve along u at a fixed `v`.
    fn iso_v(&self, v: f64) -> NurbsCurve;
    /// The surface with u and v swapped, which turns it over.
    fn transposed(&self) -> Self;
    /// The surface with u running backwards, which turns it over.
    fn reversed_u(&self) -> Self;
    /// The parameters and position of the nearest point, searched for from a grid of samples
    /// and from the edges. A fold narrower than the grid can hide a nearer point.
    fn closest(&self, p: Point) -> ([f64; 2], Point);
    /// The nearest point that is reached by going downhill from `guess`, across seams too.
    fn closest_from(&self, p: Point, guess: [f64; 2]) -> ([f64; 2], Point);
    fn area(&self) -> f64;
    /// Triangles within `deflection` of the surface and 0.1% of its area, as far as about 20,000
    /// of them allow. They share their vertices along seams and at poles.
    fn mesh(&self, deflection: f64) -> Mesh;
}

impl Surface for NurbsSurface {
    fn domain(&self) -> [[f64; 2]; 2] {
        [basis::domain(&self.knots_u, self.degree_u), basis::domain(&self.knots_v, self.degree_v)]
    }

    fn counts(&self) -> [usize; 2] {
        directions(self).map(|(knots, degree)| knots.len() - degree as usize - 1)
    }

    fn point(&self, u: f64, v: f64) -> Point {
        let [along_u, along_v] = directions(self);
        lower(blend(self, &shares(along_u, u, 0), &shares(along_v, v, 0)))
    }

    fn derivatives(&self, u: f64, v: f64, order: usize) -> Vec<Vec<Point>> {
        let [along_u, along_v] = directions(self);
        let by_v: Vec<_> = (0..=order).map(|l| shares(along_v, v, l)).collect();
        let row = |k| {
            let by_u = shares(along_u, u, k);
            by_v[..=order - k].iter().map(|by_v| blend(self, &by_u, by_v)).collect()
        };
        let lifted: Vec<Vec<DVec4>> = (0..=order).map(row).collect();
        let mut found = vec![vec![Point::ZERO; order + 1]; order + 1];
        for k in 0..=order {
            for l in 0..=order - k {
                let term = |(i, j): (usize, usize)| {
                    let times = basis::binomial(k, i) * basis::binomial(l, j);
                    times * lifted[i][j].w * found[k - i][l - j]
                };
                let pairs = (0..=k).flat_map(|i| (0..=l).map(move |j| (i, j)));
                let known: Point = pairs.skip(1).map(term).sum();
                found[k][l] = (lifted[k][l].truncate() - known) / lifted[0][0].w;
            }
        }
        found
    }

    fn normal(&self, u: f64, v: f64) -> Point {
        let [[u0, u1], [v0, v1]] = self.domain();
        let inwards = |step: f64| {
            let (u, v) = (u + step * (u0.midpoint(u1) - u), v + step * (v0.midpoint(v1) - v));
            let d = self.derivatives(u, v, 1);
            let (du, dv) = (d[1][0] * (u1 - u0), d[0][1] * (v1 - v0));
            let normal = du.cross(dv);
            let sound = normal.length() > 1e-9 * (du.length_squared() + dv.length_squared());
            sound.then(|| normal.normalize_or_zero())
        };
        [0.0, 1e-7, 1e-5, 1e-3].into_iter().find_map(inwards).unwrap_or_default()
    }

    fn iso_u(&self, u: f64) -> NurbsCurve {
        let by_u = shares(directions(self)[0], u, 0);
        let points = (0..self.counts()[1]).map(|j| blend(self, &by_u, &(j, vec![1.0]))).collect();
        Spline { degree: self.degree_v as usize, knots: self.knots_v.clone(), points }.into_curve()
    }

    fn iso_v(&self, v: f64) -> NurbsCurve {
        let by_v = shares(directions(self)[1], v, 0);
        let points = (0..self.counts()[0]).map(|i| blend(self, &(i, vec![1.0]), &by_v)).collect();
        Spline { degree: self.degree_u as usize, knots: self.knots_u.clone(), points }.into_curve()
    }

    fn transposed(&self) -> Self {
        let [rows, columns] = self.counts();
        let order = || (0..columns).flat_map(|j| (0..rows).map(move |i| i * columns + j));
        Self {
            degree_u: self.degree_v,
            degree_v: self.degree_u,
            knots_u: self.knots_v.clone(),
            knots_v: self.knots_u.clone(),
            points: order().map(|i| self.points[i]).collect(),
            weights: order().map(|i| self.weights[i]).collect(),
            trims: Vec::new(),
        }
    }

    fn reversed_u(&self) -> Self {
        let columns = self.counts()[1];
        Self {
            knots_u: mirrored(&self.knots_u, self.domain()[0]),
            points: self.points.rchunks(columns).flatten().copied().collect(),
            weights: self.weights.rchunks(columns).flatten().copied().collect(),
            trims: Vec::new(),
            ..self.clone()
        }
    }

    fn closest(&self, p: Point) -> ([f64; 2], Point) {
        closest::Grid::of(self).newton(self, p)
    }

    fn closest_from(&self, p: Point, guess: [f64; 2]) -> ([f64; 2], Point) {
        closest::descend(self, p, guess)
    }

    fn area(&self) -> f64 {
        let [us, vs] = directions(self).map(|(knots, p)| basis::breaks(knots, p as usize));
        let element = |u, v| {
            let d = self.derivatives(u, v, 1);
            d[1][0].cross(d[0][1]).length()
        };
        integrate(&|u| integrate(&|v| element(u, v), &vs, 1e-9, 5), &us, 1e-9, 5)
    }

    fn mesh(&self, deflection: f64) -> Mesh {
        tessellate::surface(self, deflection)
    }
}

/// The knots and degree along u, then along v.
pub(crate) fn directions(surface: &NurbsSurface) -> [(&[f64], u32); 2] {
    [(&surface.knots_u, surface.degree_u), (&surface.knots_v, surface.degree_v)]
}

/// Parameters along u and v: `each` a span, or fewer where that would be over about `most`.
pub(crate) fn grid(surface: &NurbsSurface, each: usize, most: usize) -> [Vec<f64>; 2] {
    directions(surface).map(|(knots, degree)| {
        let spans = basis::breaks(knots, degree as usize).len().max(2) - 1;
        basis::samples(knots, degree, each.min(most / spans).max(2))
    })
}

/// The first control point that counts at a parameter, and the share of each from there on.
type Shares = (usize, Vec<f64>);

fn shares((knots, degree): (&[f64], u32), t: f64, order: usize) -> Shares {
    let (t, degree) = (within(t, basis::domain(knots, degree)), degree as usize);
    let span = basis::span(knots, degree, t);
    (span - degree, basis::derivative(knots, degree, span, t, order))
}

fn blend(surface: &NurbsSurface, by_u: &Shares, by_v: &Shares) -> DVec4 {
    let columns = surface.counts()[1];
    let mut sum = DVec4::ZERO;
    for (i, a) in (by_u.0..).zip(&by_u.1) {
        for (at, b) in (i * columns + by_v.0..).zip(&by_v.1) {
            sum += a * b * lift(surface.points[at], surface.weights[at]);
        }
    }
    sum
}
