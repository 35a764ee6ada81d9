// Values in words.

import type { Json } from "./data/types";

export const natural = new Intl.Collator("en", { numeric: true, sensitivity: "base" }).compare;

const counts = new Intl.NumberFormat("en");

export const count = (n: number): string => counts.format(n);

export const plural = (n: number, noun: string): string =>
  `${count(n)} ${noun}${n === 1 ? "" : "s"}`;

/** To a thousandth, or to four digits if it is small. */
export function number(x: number): string {
  return String(Number(Math.abs(x) >= 1 ? x.toFixed(3) : x.toPrecision(4)));
}

/** Money is in no particular currency, so it has nothing to show. */
export const unit = (si: string): string =>
  si
    .replace(/^money$/, "")
    .replace(/2\b/g, "²")
    .replace(/3\b/g, "³");

export function value(it: Json | undefined, si?: string): string {
  if (it === null || it === undefined) return "";
  if (typeof it === "number") return si ? `${number(it)} ${unit(si)}` : number(it);
  if (Array.isArray(it)) {
    const item = (one: Json) => (Array.isArray(one) ? `(${value(one)})` : value(one));
    return it.map(item).join(", ");
  }
  return typeof it === "object" ? `{${listing(it)}}` : String(it);
}

export const listing = (values: Record<string, Json>): string =>
  Object.entries(values)
    .map(([name, it]) => `${name} = ${Array.isArray(it) ? `[${value(it)}]` : value(it)}`)
    .join(", ");

export const seconds = (s: number): string =>
  s < 1 ? `${Math.max(1, Math.round(s * 1000))} ms` : `${s.toFixed(1)} s`;

export const time = (iso: string): string =>
  new Date(iso).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** Numbers by size and texts naturally, with nothing last. */
export function compare(a: Json, b: Json): number {
  if (a === null || b === null) return Number(a === null) - Number(b === null);
  return typeof a === "number" && typeof b === "number" ? a - b : natural(value(a), value(b));
}

/** To three digits or to a whole number, for figures that are compared by eye. */
export const rounded = (x: number): string =>
  Math.abs(x) < 100 ? String(Number(x.toPrecision(3))) : count(Math.round(x));
