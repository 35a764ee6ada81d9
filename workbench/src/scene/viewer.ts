// The canvas: a camera, the batches of each layer, and picking.

import {
  Box3,
  OrthographicCamera,
  Scene,
  Sphere,
  Vector2,
  Vector3,
  WebGLRenderer,
  WebGLRenderTarget,
} from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import type { Row } from "../data/layer";
import type { Ref } from "../data/types";
import { type Batch, batches } from "./batch";
import type { Drawn } from "./picture";

/** The side of the square around the pointer in which a click finds a feature, in pixels. */
const REACH = 11;

/** From the model to the eye. */
export const DIRECTIONS = {
  "3D": new Vector3(0.62, -1, 0.62),
  Top: new Vector3(0, -1e-5, 1),
  Front: new Vector3(0, -1, 0),
  Side: new Vector3(1, 0, 0),
};

export class Viewer {
  private readonly renderer: WebGLRenderer;
  private readonly scene = new Scene();
  private readonly camera = new OrthographicCamera();
  private readonly controls: OrbitControls;
  private readonly target = new WebGLRenderTarget(REACH, REACH);
  private readonly shared = { picking: { value: 0 }, viewport: { value: new Vector2(1, 1) } };
  private readonly layers = new Map<string, { view: string; rows: Row[]; batches: Batch[] }>();
  private readonly size = new Vector2(1, 1);
  private nets = false;
  private section: { axis: number; share: number } | null = null;
  /** Until the user moves the camera, it frames whichever layers are chosen. */
  private isFraming = true;
  private framed = "";
  private frame = 0;

  constructor(private readonly canvas: HTMLCanvasElement) {
    this.renderer = new WebGLRenderer({ canvas, antialias: true });
    this.renderer.sortObjects = true;
    this.camera.up.set(0, 0, 1);
    this.camera.position.copy(DIRECTIONS["3D"]);
    this.controls = new OrbitControls(this.camera, canvas);
    this.controls.zoomToCursor = true;
    this.controls.addEventListener("change", () => this.redraw());
    const takeOver = (event: MouseEvent) => {
      if (event.type === "wheel" || event.buttons) this.isFraming = false;
    };
    canvas.addEventListener("wheel", takeOver, { passive: true });
    canvas.addEventListener("pointermove", takeOver);
    new ResizeObserver(() => this.resize()).observe(canvas);
    this.resize();
  }

  /** `subject` names what is looked at. The camera stays as it is while that is the same. */
  show(drawn: Drawn[], subject: string): void {
    for (const [key, layer] of this.layers) {
      if (drawn.some((one) => one.key === key && one.rows === layer.rows)) continue;
      for (const batch of layer.batches) batch.dispose();
      this.layers.delete(key);
    }
    let id = 1;
    for (const { key, view, rows, paint } of drawn) {
      const layer = this.layers.get(key) ?? { view, rows, batches: batches(rows, this.shared) };
      this.layers.set(key, layer);
      for (const batch of layer.batches) {
        batch.paint(paint);
        batch.firstId.value = id;
        id += batch.rows.length;
        this.scene.add(batch.group);
      }
    }
    if (this.isFraming && subject !== this.framed && !this.bounds().isEmpty()) {
      this.framed = subject;
      this.fit();
    }
    this.redraw();
  }

  configure(nets: boolean, section: Viewer["section"]): void {
    this.nets = nets;
    this.section = section;
    this.redraw();
  }

  /** Frames a box, or everything, seen from a direction or from where the camera is. */
  fit(bbox?: number[], direction = this.camera.position.clone().sub(this.controls.target)): void {
    const box = bbox ? new Box3().setFromArray(bbox) : this.bounds();
    if (box.isEmpty()) return;
    const extent = box.getSize(new Vector3()).multiplyScalar(0.5);
    const distance = Math.max(extent.length(), 1);
    box.getCenter(this.controls.target);
    this.camera.position.copy(direction).setLength(distance).add(this.controls.target);
    this.camera.lookAt(this.controls.target);
    const reach = (axis: Vector3) => {
      const { x, y, z } = axis.applyQuaternion(this.camera.quaternion);
      return extent.dot(new Vector3(Math.abs(x), Math.abs(y), Math.abs(z)));
    };
    const wide = (reach(new Vector3(1, 0, 0)) * this.size.y) / this.size.x;
    const half = Math.max(wide, reach(new Vector3(0, 1, 0))) || 1;
    this.camera.zoom = 1 / (half * (bbox ? 1.8 : 1.12));
    this.isFraming = !bbox;
    this.controls.update();
    this.redraw();
  }

  /** The feature under a point of the canvas. A ghost is found only where nothing solid is near. */
  pick(x: number, y: number): Ref | null {
    const id = this.idAt(x, y, "solids") || this.idAt(x, y, "ghosts");
    for (const { view, batches } of this.layers.values()) {
      for (const batch of batches) {
        const row = batch.rows[id - batch.firstId.value];
        if (row) return { view, id: row.id };
      }
    }
    return null;
  }

  private all(): Batch[] {
    return [...this.layers.values()].flatMap((layer) => layer.batches);
  }

  private bounds(): Box3 {
    return this.all().reduce((box, batch) => box.union(batch.bounds), new Box3());
  }

  private resize(): void {
    this.size.set(this.canvas.clientWidth || 1, this.canvas.clientHeight || 1);
    this.renderer.setPixelRatio(devicePixelRatio);
    this.renderer.setSize(this.size.x, this.size.y, false);
    const aspect = this.size.x / this.size.y;
    Object.assign(this.camera, { left: -aspect, right: aspect, top: 1, bottom: -1 });
    this.draw();
  }

  private redraw(): void {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      this.draw();
    });
  }

  private draw(): void {
    const bounds = this.bounds();
    const { center, radius } = bounds.getBoundingSphere(new Sphere());
    const forwards = this.camera.getWorldDirection(new Vector3());
    const depth = center.sub(this.camera.position).dot(forwards);
    // Control points may lie well outside the shapes.
    const margin = Math.max(radius, 1e-3) * (this.nets ? 6 : 1.1);
    Object.assign(this.camera, { near: depth - margin, far: depth + margin });
    this.camera.updateProjectionMatrix();
    const [normal, cut] = [new Vector3(), this.section];
    // What is cut away is on the side that the standard views look from.
    if (cut) normal.setComponent(cut.axis, cut.axis === 1 ? -1 : 1);
    const distance = cut ? normal.dot(bounds.min.clone().lerp(bounds.max, cut.share)) : 1;
    for (const batch of this.all()) {
      batch.cutAt(normal, distance);
      batch.prepare(this.nets);
    }
    this.shared.viewport.value.copy(this.size);
    this.renderer.setClearColor(0xf7f8fa);
    this.renderer.render(this.scene, this.camera);
    const { calls, triangles } = this.renderer.info.render;
    const camera = [...this.camera.position, ...this.controls.target, this.camera.zoom].join();
    Object.assign(this.canvas.dataset, { calls, triangles, camera });
  }

  private idAt(x: number, y: number, kind: "solids" | "ghosts"): number {
    const pixels = new Uint8Array(4 * REACH * REACH);
    const half = (REACH - 1) / 2;
    for (const batch of this.all()) batch.prepare(false, kind);
    this.shared.picking.value = 1;
    this.shared.viewport.value.set(REACH, REACH);
    this.camera.setViewOffset(this.size.x, this.size.y, x - half, y - half, REACH, REACH);
    this.renderer.setRenderTarget(this.target);
    this.renderer.setClearColor(0);
    this.renderer.render(this.scene, this.camera);
    this.renderer.readRenderTargetPixels(this.target, 0, 0, REACH, REACH, pixels);
    this.renderer.setRenderTarget(null);
    this.camera.clearViewOffset();
    this.shared.picking.value = 0;
    let [found, nearest] = [0, Infinity];
    for (let i = 0; i < REACH * REACH; i++) {
      const id = new DataView(pixels.buffer).getUint32(4 * i) >>> 8;
      const distance = Math.hypot((i % REACH) - half, Math.floor(i / REACH) - half);
      if (id > 0 && distance < nearest) [found, nearest] = [id, distance];
    }
    return found;
  }
}
