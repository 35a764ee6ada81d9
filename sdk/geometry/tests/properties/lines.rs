use std::f64::consts::{PI, TAU};

use perspect_geometry::*;
use perspect_sdk::{Point, Polyline};

use crate::scene::{Scene, TOLERANCE, scenes, soffit, sorted};

const CAST: Cast = Cast {
    direction: Point::Z,
    min_gap: 0.003,
    max_gap: 0.15,
    max_step: 0.001,
    tolerance: TOLERANCE,
};

fn lengths(stretches: &[Stretch]) -> Vec<f64> {
    stretches.iter().map(|stretch| stretch.image.length()).collect()
}

fn circle(scene: &Scene, radius: f64, sides: usize) -> Polyline {
    let corner = |i: usize| (TAU * (i % sides) as f64 / sides as f64).sin_cos();
    scene.line(&Vec::from_iter((0..=sides).map(corner).map(|(y, x)| [radius * x, radius * y, 0.0])))
}

#[test]
fn the_hull_of_a_rough_block_is_the_four_edges_of_its_top() {
    for mut scene in scenes() {
        let (x, y) = (scene.between(2.0, 9.0), scene.between(0.1, 1.0));
        let hull = convex_hull_xy(scene.block([0.0; 3], [x, y, 1.0]).vertices, TOLERANCE).unwrap();
        scene.check(sorted(hull.segments().map(|[a, b]| a.distance(b))), &[y, y, x, x], 1e-6);
        scene.check(hull.points.iter().map(|p| p.z), &[scene.point([0.0, 0.0, 1.0]).z; 5], 1e-6);
        assert!((hull.points[1] - hull.points[0]).cross(hull.points[2] - hull.points[1]).z > 0.0);
        // Another triangulation, a little lower, starts at the same corner.
        let again =
            convex_hull_xy(scene.block([0.0; 3], [x, y, 0.97]).vertices, TOLERANCE).unwrap();
        scene.check([hull.points[0].distance(again.points[0])], &[0.03], 1e-6);
    }
}

#[test]
fn points_in_a_row_have_no_hull() {
    for scene in scenes() {
        let row = scene.line(&[[0.0; 3], [1.0, 0.0, 5.0], [3.0, 0.0, 1.0], [2.0, 0.0, 0.0]]).points;
        (0..=4)
            .for_each(|count| assert_eq!(convex_hull_xy(row[..count].to_vec(), TOLERANCE), None));
    }
}

#[test]
fn a_regular_polygon_splits_only_below_its_turning_angle() {
    for mut scene in scenes().map(Scene::tilted) {
        let sides = scene.between(3.0, 40.0) as usize;
        let (line, turn) = (circle(&scene, 2.0, sides), TAU / sides as f64);
        let side = 4.0 * (PI / sides as f64).sin();
        let split =
            |angle| split_at_creases(&line, angle, TOLERANCE).into_iter().map(|edge| edge.length());
        scene.check(split(turn * 0.99), &vec![side; sides], 1e-6);
        scene.check(split(turn * 1.01), &[side * sides as f64], 1e-6);
    }
}

#[test]
fn an_l_shape_holds_the_points_of_its_two_arms() {
    for mut scene in scenes().map(Scene::tilted) {
        let corners = [[0, 0], [4, 0], [4, 1], [1, 1], [1, 3], [0, 3]]
            .map(|[x, y]| [x.into(), y.into(), 0.0]);
        let polygon = Polygon::new(&scene.line(&corners)).unwrap();
        for _ in 0..20 {
            let [x, y, z] = [(); 3].map(|()| scene.between(-1.0, 5.0));
            let inside = x > 0.0 && y > 0.0 && (x < 4.0 && y < 1.0 || x < 1.0 && y < 3.0);
            assert_eq!(polygon.contains(scene.point([x, y, z]), 0.0), inside, "{x} {y}");
        }
        assert!(polygon.contains(scene.point([4.00005, 0.5, 0.0]), TOLERANCE));
    }
}

#[test]
fn swept_surfaces_have_the_areas_of_a_prism_and_a_trapezoid() {
    for mut scene in scenes().map(Scene::tilted) {
        let (height, top) = (scene.between(0.1, 3.0), scene.between(1.0, 5.0));
        let prism = extrude(&circle(&scene, 1.0, 6), scene.vector([0.0, 0.0, height]));
        let base = scene.line(&[[0.0; 3], [0.7, 0.0, 0.0], [4.0, 0.0, 0.0]]);
        let trapezoid =
            ruled_surface(&base, &scene.line(&[[1.0, height, 0.0], [1.0 + top, height, 0.0]]));
        scene.check(
            [prism.area(), trapezoid.area()],
            &[6.0 * height, (4.0 + top) / 2.0 * height],
            1e-6,
        );
    }
}

#[test]
fn stations_follow_a_line_round_its_corner() {
    for mut scene in scenes().map(Scene::tilted) {
        let (x, y) = (scene.between(0.0, 3.0), scene.between(0.5, 2.0));
        let line = scene.line(&[[0.0; 3], [4.0, 0.0, 0.0], [4.0, 2.0, 0.0]]);
        let [from, to] =
            [[5.0, y, 1.0], [x, -1.0, 0.0]].map(|p| nearest_station(&line, scene.point(p)));
        let part = part_between(&line, from, to);
        let start = part.points[0].distance(scene.point([4.0, y, 0.0]));
        scene.check([from, to, part.length(), start], &[4.0 + y, x, 4.0 + y - x, 0.0], 1e-6);
    }
}

#[test]
fn a_slope_is_hit_between_the_gaps_and_an_opening_splits_the_stretch() {
    for mut scene in scenes() {
        let (slope, y) = (scene.between(0.02, 0.04), scene.between(-0.9, 0.9));
        let parts = [[-1.0, 1.0], [1.5, 9.0]].map(|x| soffit(x, [-1.0, 1.0], |x| slope * x));
        let surface = scene.rough(&parts);
        let found = CAST.onto(&scene.line(&[[0.0, y, 0.0], [8.0, y, 0.0]]), &[surface]);
        let runs = [1.0 - 0.003 / slope, 0.15 / slope - 1.5];
        scene.check(lengths(&found), &runs.map(|run| run * slope.hypot(1.0)), 2.0 * TOLERANCE);
        let normal = scene.vector([slope, 0.0, -1.0]).normalize();
        scene.check(found.iter().map(|stretch| stretch.normal.distance(normal)), &[0.0; 2], 1e-4);
    }
}

#[test]
fn a_line_under_the_rim_at_exactly_the_greatest_gap_is_one_stretch() {
    for mut scene in scenes() {
        let surface = scene.rough(&[soffit([1.0, 6.0], [0.0, 2.0], |_| 0.15)]);
        let found = CAST.onto(&scene.line(&[[0.0; 3], [8.0, 0.0, 0.0]]), &[surface]);
        scene.check(lengths(&found), &[5.0], 1e-6);
    }
}

#[test]
fn a_lower_layer_hides_the_one_above_and_a_step_ends_a_stretch() {
    for mut scene in scenes() {
        let layer = |x, z: f64| soffit(x, [-1.0, 1.0], move |_| z);
        let surface =
            scene.rough(&[layer([0.0, 8.0], 0.1), layer([1.0, 3.0], 0.05), layer([6.0, 8.0], 0.0)]);
        let found = CAST.onto(&scene.line(&[[0.0; 3], [8.0, 0.0, 0.0]]), &[surface]);
        scene.check(lengths(&found), &[1.0, 2.0, 3.0], 2.0 * TOLERANCE);
    }
}

#[test]
fn a_stretch_runs_on_over_a_ridge_and_round_a_corner() {
    for mut scene in scenes() {
        let roof =
            [[-4.0, 0.0], [0.0, 4.0]].map(|x| soffit(x, [-1.0, 1.0], |x| 0.14 - 0.03 * x.abs()));
        let surface = scene.rough(&roof);
        let found = CAST
            .onto(&scene.line(&[[-3.0, 0.0, 0.0], [3.0, 0.0, 0.0], [3.0, 5.0, 0.0]]), &[surface]);
        scene.check(lengths(&found), &[6.0 * 0.03f64.hypot(1.0) + 1.0], 2.0 * TOLERANCE);
    }
}
