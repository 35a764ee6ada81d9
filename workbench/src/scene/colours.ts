// Colours, from palettes that people with any common colour deficiency can tell apart.

import { field, type Row } from "../data/layer";
import * as format from "../format";

/** Okabe and Ito's. */
export const CATEGORIES = [0x56b4e9, 0xe69f00, 0x009e73, 0xcc79a7, 0xf0e442, 0x0072b2, 0xd55e00];
export const CHANGES = { added: 0x0072b2, changed: 0xe69f00, removed: 0x3b2a45 };
export const SELECTED = 0xd55e00;
export const SOURCE = 0x009e73;
export const DEPENDANT = 0xcc79a7;
export const PLAIN = 0xb9c0c9;
export const GHOST = 0x7c8796;
/** Five stops of viridis. */
const RAMP = [0x440154, 0x3b528b, 0x21918c, 0x5ec962, 0xfde725];

export const css = (colour: number): string => `#${colour.toString(16).padStart(6, "0")}`;

export interface Legend {
  title: string;
  entries: { colour: number; label: string }[];
}

export interface Scale extends Legend {
  colour(row: Row): number;
}

function ramp(share: number): number {
  const at = Math.min(share * (RAMP.length - 1), RAMP.length - 1.001);
  const [a = 0, b = 0] = RAMP.slice(Math.floor(at));
  const mix = (shift: number) =>
    Math.round(((a >> shift) & 255) * (1 - (at % 1)) + ((b >> shift) & 255) * (at % 1)) << shift;
  return mix(16) | mix(8) | mix(0);
}

/** A ramp for many numbers, and otherwise a colour for each of the commonest values. */
export function scale(rows: Row[], column: string, si: string | undefined): Scale {
  const values = rows.map((row) => field(row, column)).filter((it) => it !== null);
  const counts = new Map<string, number>();
  for (const it of values) {
    const label = format.value(it, si);
    counts.set(label, (counts.get(label) ?? 0) + 1);
  }
  const none = values.length < rows.length ? [{ colour: PLAIN, label: "no value" }] : [];
  if (counts.size > RAMP.length && values.every((it) => typeof it === "number")) {
    const low = values.reduce((a, b) => Math.min(a, b));
    const span = values.reduce((a, b) => Math.max(a, b)) - low;
    const stops = [1, 0.75, 0.5, 0.25, 0].map((share) => ({
      colour: ramp(share),
      label: format.value(low + share * span, si),
    }));
    const colour = (row: Row) => {
      const it = field(row, column);
      return typeof it === "number" ? ramp((it - low) / span) : PLAIN;
    };
    return { title: column, entries: [...stops, ...none], colour };
  }
  const commonest = [...counts].sort((a, b) => b[1] - a[1]).slice(0, CATEGORIES.length);
  const labels = commonest.map(([label]) => label).sort(format.natural);
  const entries = labels.map((label, i) => ({ colour: CATEGORIES[i] ?? GHOST, label }));
  const others = counts.size - labels.length;
  if (others > 0) entries.push({ colour: GHOST, label: format.plural(others, "other") });
  const colour = (row: Row) => {
    const it = field(row, column);
    return it === null ? PLAIN : (CATEGORIES[labels.indexOf(format.value(it, si))] ?? GHOST);
  };
  return { title: column, entries: [...entries, ...none], colour };
}
