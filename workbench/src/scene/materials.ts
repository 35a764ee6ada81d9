// Shaders. Each looks a feature's colour and look up in a palette, so that a whole batch is one draw
// call and a change of colours uploads no geometry.

import { DoubleSide, type IUniform, ShaderMaterial } from "three";

export enum Look {
  Hidden,
  Ghost,
  /** Coloured, with a bold outline, and hiding nothing. */
  Glass,
  Solid,
  /** Solid, and seen faintly through whatever hides it. */
  Lit,
}

export const PALETTE_WIDTH = 1024;

export type Form = "faces" | "edges" | "strokes";

export interface Pass {
  form: Form;
  /** The range of looks that it draws. */
  looks: [Look, Look];
  opacity: number;
  /** Of a stroke, in pixels. */
  width?: number;
  /** What the colour is multiplied by. */
  shade?: number;
  onTop?: boolean;
}

const VERTEX = /* glsl */ `
uniform sampler2D palette;
uniform vec2 looks, viewport;
uniform vec4 cut;
uniform float width, firstId, picking;
attribute float feature;
varying vec3 colour, inView;
varying float beyond;
#ifdef STROKES
attribute vec3 start, end;
varying vec3 onStroke;
#endif

void main() {
  int index = int(feature);
  vec4 paint = texelFetch(palette, ivec2(index % ${PALETTE_WIDTH}, index / ${PALETTE_WIDTH}), 0);
  float look = floor(paint.a * 255.0 + 0.5);
  if (look < looks.x || look > looks.y) {
    gl_Position = vec4(2.0, 2.0, 2.0, 1.0);
    return;
  }
  int id = int(firstId) + index;
  colour = picking > 0.0 ? vec3(id >> 16, (id >> 8) & 255, id & 255) / 255.0 : paint.rgb;
#ifdef STROKES
  vec3 point = position.x < 0.0 ? start : end;
#else
  vec3 point = position;
#endif
  beyond = dot(cut.xyz, point) - cut.w;
  inView = (modelViewMatrix * vec4(point, 1.0)).xyz;
  gl_Position = projectionMatrix * vec4(inView, 1.0);
#ifdef STROKES
  vec2 span = (projectionMatrix * modelViewMatrix * vec4(end - start, 0.0)).xy * viewport;
  float size = length(span);
  vec2 along = size > 1e-4 ? span / size : vec2(1.0, 0.0);
  float wide = look > 2.5 ? 1.6 * width : width;
  gl_Position.xy += (along * position.x + vec2(-along.y, along.x) * position.y) * wide / viewport;
  // A line that lies on a face is drawn in front of it.
  gl_Position.z -= 4e-4;
  float reach = 0.5 * size / wide;
  onStroke = vec3(position.x * (reach + 1.0), position.y, reach);
#endif
}`;

const FRAGMENT = /* glsl */ `
uniform float alpha, shade, picking;
varying vec3 colour, inView;
varying float beyond;
#ifdef STROKES
varying vec3 onStroke;
#endif

void main() {
  float light = shade;
#ifdef FACES
  vec3 normal = normalize(cross(dFdx(inView), dFdy(inView)));
  light *= 0.56 + 0.5 * abs(dot(normal, normalize(vec3(0.3, 0.62, 0.72))));
#endif
#ifdef STROKES
  if (length(vec2(max(abs(onStroke.x) - onStroke.z, 0.0), onStroke.y)) > 1.0) discard;
#endif
  if (beyond > 0.0) discard;
  gl_FragColor = picking > 0.0 ? vec4(colour, 1.0) : vec4(colour * light, alpha);
}`;

export function material(pass: Pass, shared: Record<string, IUniform>): ShaderMaterial {
  return new ShaderMaterial({
    vertexShader: VERTEX,
    fragmentShader: FRAGMENT,
    defines: { [pass.form.toUpperCase()]: 1 },
    uniforms: {
      ...shared,
      looks: { value: pass.looks },
      alpha: { value: pass.opacity },
      width: { value: pass.width ?? 1 },
      shade: { value: pass.shade ?? 1 },
    },
    side: DoubleSide,
    forceSinglePass: true,
    // So that `renderOrder` alone decides the order, and ghosts come before what they surround.
    transparent: true,
    depthWrite: pass.opacity === 1,
    depthTest: !pass.onTop,
    polygonOffset: pass.form === "faces",
    polygonOffsetFactor: 1,
    polygonOffsetUnits: 2,
  });
}
