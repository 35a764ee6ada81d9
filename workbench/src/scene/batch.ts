// Many features that lie near each other, merged so that they draw in a few calls.

import {
  Box3,
  BufferAttribute,
  BufferGeometry,
  DataTexture,
  Group,
  InstancedBufferAttribute,
  InstancedBufferGeometry,
  InstancedInterleavedBuffer,
  InterleavedBufferAttribute,
  type IUniform,
  LineSegments,
  Mesh,
  type ShaderMaterial,
  Vector3,
  Vector4,
} from "three";
import type { Row } from "../data/layer";
import { Look, material, PALETTE_WIDTH, type Pass } from "./materials";
import type { Paint } from "./picture";

/** In metres. Within a cell of this size, f32 positions are good to a tenth of a millimetre. */
const CELL = 2000;

type Part = "points" | "segments" | "net" | "vertices";

const GHOST: Pass["looks"] = [Look.Ghost, Look.Ghost];
const GLASS: Pass["looks"] = [Look.Glass, Look.Glass];
const SOLID: Pass["looks"] = [Look.Solid, Look.Lit];
const LIT: Pass["looks"] = [Look.Lit, Look.Lit];

/** In the order drawn, each with the geometry that it draws. */
const PASSES: [keyof ReturnType<Batch["merge"]>, Pass][] = [
  ["faces", { form: "faces", looks: GHOST, opacity: 0.04 }],
  ["edges", { form: "edges", looks: GHOST, opacity: 0.14 }],
  ["lines", { form: "strokes", looks: GHOST, opacity: 0.35, width: 1.2 }],
  ["points", { form: "strokes", looks: GHOST, opacity: 0.35, width: 5 }],
  ["faces", { form: "faces", looks: SOLID, opacity: 1 }],
  ["edges", { form: "edges", looks: SOLID, opacity: 0.6, shade: 0.4 }],
  ["lines", { form: "strokes", looks: SOLID, opacity: 1, width: 2.5, shade: 0.8 }],
  ["points", { form: "strokes", looks: SOLID, opacity: 1, width: 7, shade: 0.8 }],
  ["net", { form: "strokes", looks: SOLID, opacity: 0.7, width: 1.1, shade: 0.3, onTop: true }],
  ["controls", { form: "strokes", looks: SOLID, opacity: 0.9, width: 4, shade: 0.3, onTop: true }],
  ["faces", { form: "faces", looks: GLASS, opacity: 0.14 }],
  ["edges", { form: "edges", looks: GLASS, opacity: 0.9, shade: 0.8, onTop: true }],
  ["lines", { form: "strokes", looks: GLASS, opacity: 0.9, width: 2.5 }],
  ["points", { form: "strokes", looks: GLASS, opacity: 0.9, width: 7 }],
  ["faces", { form: "faces", looks: LIT, opacity: 0.15, onTop: true }],
  ["edges", { form: "edges", looks: LIT, opacity: 0.7, shade: 0.8, onTop: true }],
  ["lines", { form: "strokes", looks: LIT, opacity: 0.8, width: 2.5, onTop: true }],
];

/** Sorts the features that have a shape into batches. */
export function batches(rows: Row[], shared: Record<string, IUniform>): Batch[] {
  const cells = new Map<string, Row[]>();
  for (const row of rows.filter(({ measures }) => measures.bbox)) {
    const cell = row.shape.origin.map((x) => Math.round(x / CELL)).join();
    if (!cells.get(cell)?.push(row)) cells.set(cell, [row]);
  }
  return [...cells.values()].map((members) => new Batch(members, shared));
}

export class Batch {
  /** Its position is the only large number, and meets the camera's in double precision. */
  readonly group = new Group();
  /** Around the features that are not hidden. */
  readonly bounds = new Box3();
  readonly firstId = { value: 0 };
  private readonly cut = { value: new Vector4() };
  private readonly palette: DataTexture;
  private readonly paints: Uint8Array;
  private readonly objects: { object: Mesh | LineSegments; pass: Pass; isNet: boolean }[] = [];
  private looks = new Set<Look>();

  constructor(
    readonly rows: Row[],
    shared: Record<string, IUniform>,
  ) {
    this.group.position.fromArray(rows[0]?.shape.origin ?? [0, 0, 0]);
    const height = Math.ceil(rows.length / PALETTE_WIDTH);
    this.paints = new Uint8Array(4 * PALETTE_WIDTH * height);
    this.palette = new DataTexture(this.paints, PALETTE_WIDTH, height);
    const uniforms = {
      ...shared,
      palette: { value: this.palette },
      cut: this.cut,
      firstId: this.firstId,
    };
    const geometries = this.merge();
    PASSES.forEach(([part, pass], order) => {
      const geometry = geometries[part];
      if (!geometry) return;
      const object = new (pass.form === "edges" ? LineSegments : Mesh)(
        geometry,
        material(pass, uniforms),
      );
      Object.assign(object, { renderOrder: order, frustumCulled: false });
      this.objects.push({ object, pass, isNet: part === "net" || part === "controls" });
      this.group.add(object);
    });
  }

  paint(paintOf: (row: Row) => Paint): void {
    const corner = new Vector3();
    this.looks = new Set();
    this.bounds.makeEmpty();
    this.rows.forEach((row, index) => {
      const [colour, look] = paintOf(row);
      this.paints.set([colour >> 16, colour >> 8, colour, look], 4 * index);
      this.looks.add(look);
      if (look === Look.Hidden || !row.measures.bbox) return;
      for (const at of [0, 3]) this.bounds.expandByPoint(corner.fromArray(row.measures.bbox, at));
    });
    this.palette.needsUpdate = true;
  }

  /** Shows the passes that have something to draw: all of them, or those that pick one kind. */
  prepare(nets: boolean, picking?: "solids" | "ghosts"): void {
    for (const { object, pass, isNet } of this.objects) {
      const [least, most] = pass.looks;
      const picks =
        pass.form !== "edges" && !pass.onTop && most < Look.Solid === (picking === "ghosts");
      const hasWork = [...this.looks].some((look) => least <= look && look <= most);
      object.visible = hasWork && (picking ? picks : nets || !isNet);
      (object.material as ShaderMaterial).depthWrite = picking !== undefined || pass.opacity === 1;
    }
  }

  /** Cuts away what lies beyond a plane in the world, or nothing if the normal is zero. */
  cutAt(normal: Vector3, distance: number): void {
    this.cut.value.set(normal.x, normal.y, normal.z, distance - normal.dot(this.group.position));
  }

  dispose(): void {
    this.group.removeFromParent();
    this.palette.dispose();
    for (const { object } of this.objects) {
      object.geometry.dispose();
      (object.material as ShaderMaterial).dispose();
    }
  }

  merge() {
    const [vertices, owners] = this.positions("vertices");
    const [position, feature] = [new BufferAttribute(vertices, 3), new BufferAttribute(owners, 1)];
    const indexed = (part: "triangles" | "edges") => {
      const indices = this.indices(part);
      if (indices.length === 0) return undefined;
      const geometry = new BufferGeometry().setIndex(new BufferAttribute(indices, 1));
      return geometry.setAttribute("position", position).setAttribute("feature", feature);
    };
    const net = this.positions("net");
    return {
      faces: indexed("triangles"),
      edges: indexed("edges"),
      lines: strokes(...this.positions("segments"), 2),
      points: strokes(...this.positions("points"), 1),
      net: strokes(...net, 2),
      controls: strokes(...net, 1),
    };
  }

  /** The positions of one part of every feature, and for each the feature that it belongs to. */
  private positions(part: Part): [Float32Array, Float32Array] {
    const total = this.rows.reduce((sum, row) => sum + row.shape[part].length, 0);
    const [positions, owners] = [new Float32Array(total), new Float32Array(total / 3)];
    const own = this.group.position.toArray();
    let at = 0;
    this.rows.forEach(({ shape }, index) => {
      const [numbers, shift] = [shape[part], shape.origin.map((x, axis) => x - (own[axis] ?? 0))];
      owners.fill(index, at / 3, (at + numbers.length) / 3);
      for (let i = 0; i < numbers.length; i++)
        positions[at++] = (numbers[i] ?? 0) + (shift[i % 3] ?? 0);
    });
    return [positions, owners];
  }

  private indices(part: "triangles" | "edges"): Uint32Array {
    const indices = new Uint32Array(
      this.rows.reduce((sum, row) => sum + row.shape[part].length, 0),
    );
    let [at, first] = [0, 0];
    for (const { shape } of this.rows) {
      for (const index of shape[part]) indices[at++] = first + index;
      first += shape.vertices.length / 3;
    }
    return indices;
  }
}

/** A quad for each stroke of two positions, or for each dot of one. */
function strokes(
  positions: Float32Array,
  owners: Float32Array,
  ends: 1 | 2,
): BufferGeometry | undefined {
  if (positions.length === 0) return undefined;
  const geometry = new InstancedBufferGeometry();
  const buffer = new InstancedInterleavedBuffer(positions, 3 * ends);
  const corners = Float32Array.of(-1, -1, 0, 1, -1, 0, 1, 1, 0, -1, 1, 0);
  const features = owners.filter((_, i) => i % ends === 0);
  geometry.instanceCount = features.length;
  return geometry
    .setIndex([0, 1, 2, 0, 2, 3])
    .setAttribute("position", new BufferAttribute(corners, 3))
    .setAttribute("start", new InterleavedBufferAttribute(buffer, 3, 0))
    .setAttribute("end", new InterleavedBufferAttribute(buffer, 3, 3 * (ends - 1)))
    .setAttribute("feature", new InstancedBufferAttribute(features, 1));
}
