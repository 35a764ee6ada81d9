use std::f64::consts::{FRAC_PI_4, PI, TAU};

use perspect_geometry::*;
use perspect_sdk::{Geometry, Mesh, Point, Polyline};

use crate::scene::{Scene, TOLERANCE, scenes, soffit, sorted};

#[test]
fn a_rough_block_has_six_faces_in_an_order_that_ignores_its_triangles() {
    for mut scene in scenes().map(Scene::tilted) {
        let [x, y, z] = [(); 3].map(|()| scene.between(0.5, 5.0));
        let [faces, again] =
            [(); 2].map(|()| smoothing_groups(&scene.block([0.0; 3], [x, y, z]), 0.3, TOLERANCE));
        let areas = sorted([x * y, y * z, z * x].repeat(2));
        scene.check(sorted(faces.iter().map(Mesh::area)), &areas, 1e-6);
        let moved = faces
            .iter()
            .zip(&again)
            .map(|(a, b)| centroid(a).unwrap().distance(centroid(b).unwrap()));
        scene.check(moved, &[0.0; 6], 1e-6);
    }
}

#[test]
fn a_tube_is_one_group_only_above_the_angle_between_its_facets() {
    for mut scene in scenes().map(Scene::tilted) {
        let sides = scene.between(5.0, 20.0) as usize;
        let turn = TAU / sides as f64;
        let ring =
            (0..=sides).map(|i| (turn * i as f64).sin_cos()).map(|(y, x)| Point::new(x, y, 0.0));
        let tube = scene.rough(&[extrude(&Polyline { points: ring.collect() }, Point::Z)]);
        let facet = 2.0 * (PI / sides as f64).sin();
        let areas =
            |angle| smoothing_groups(&tube, angle, TOLERANCE).into_iter().map(|group| group.area());
        scene.check(areas(turn * 0.9), &vec![facet; sides], 1e-6);
        scene.check(areas(turn * 1.1), &[facet * sides as f64], 1e-6);
    }
}

#[test]
fn small_faces_are_left_out_and_an_inverted_solid_still_faces_up() {
    for mut scene in scenes() {
        let (length, inverted) = (scene.between(2.0, 9.0), scene.between(0.0, 1.0) < 0.5);
        let mut parts = vec![
            scene.block([0.0; 3], [length, 0.2, 0.3]),
            scene.block([1.0, 0.0, 0.3], [1.1, 0.1, 0.4]),
        ];
        parts.iter_mut().filter(|_| inverted).for_each(Mesh::flip);
        let geometry = Geometry::from(parts);
        let faces = plane_faces(&geometry, Point::Z, FRAC_PI_4, 5e-4, 0.25);
        scene.check(faces.iter().map(Mesh::area), &[length * 0.2], 1e-6);
        let off_centre =
            centroid(&faces[0]).unwrap().distance(scene.point([length / 2.0, 0.1, 0.3]));
        scene.check([off_centre, mean_normal(&faces).unwrap().z], &[0.0, 1.0], 1e-6);
        scene.check([facing(&geometry, -Point::Z, FRAC_PI_4).area()], &[length * 0.2 + 0.01], 1e-6);
        assert_eq!(mean_normal(&geometry.meshes), None);
    }
}

#[test]
fn a_plane_cuts_a_block_in_one_closed_parallelogram() {
    for mut scene in scenes().map(Scene::tilted) {
        let (x, y, slope) =
            (scene.between(1.0, 4.0), scene.between(1.0, 4.0), scene.between(-0.2, 0.2));
        let block = scene.block([0.0; 3], [x, y, 2.0]);
        let plane = scene.rough(&[soffit([-1.0, 5.0], [-1.0, 5.0], |x| 1.0 + slope * x)]);
        let lines = intersect(&block, &plane, TOLERANCE);
        scene.check(lines.iter().map(Polyline::length), &[2.0 * (y + x * slope.hypot(1.0))], 1e-3);
        assert!(is_closed(&lines[0], 0.0) && lines[0].points.len() == 5, "{lines:?}");
    }
}

#[test]
fn a_block_that_stands_on_a_plane_meets_it_along_its_outline() {
    for mut scene in scenes().map(Scene::tilted) {
        let (x, y) = (scene.between(1.0, 4.0), scene.between(1.0, 4.0));
        let block = scene.block([0.0; 3], [x, y, 2.0]);
        let plane = scene.rough(&[soffit([-1.0, 5.0], [-1.0, 5.0], |_| 0.0)]);
        scene.check(
            intersect(&block, &plane, TOLERANCE).iter().map(Polyline::length),
            &[2.0 * (x + y)],
            1e-3,
        );
    }
}

#[test]
fn two_blocks_are_as_far_apart_as_their_intervals() {
    for mut scene in scenes().map(Scene::tilted) {
        let corner = [(); 3].map(|()| scene.between(-1.5, 3.5));
        let big = scene.block([0.0; 3], [3.0; 3]).into();
        let small = scene.block(corner, corner.map(|x| x + 0.5)).into();
        let apart = Point::from(corner.map(|x| (x - 3.0).max(-0.5 - x).max(0.0))).length();
        scene.check(
            distance_within(&big, &small, 0.6),
            &Vec::from_iter((apart <= 0.6).then_some(apart)),
            1e-6,
        );
    }
}

#[test]
fn skew_lines_are_nearest_where_they_cross() {
    for mut scene in scenes().map(Scene::tilted) {
        let (x, z) = (scene.between(-1.0, 1.0), scene.between(0.0, 1.0));
        let lower = scene.line(&[[-3.0, 0.0, 0.0], [3.0, 0.0, 0.0]]).into();
        let upper = scene.line(&[[x, -1.0, z], [x + 1.0, 2.0, z]]).into();
        scene.check(distance_within(&lower, &upper, 2.0), &[z], 1e-6);
    }
}
