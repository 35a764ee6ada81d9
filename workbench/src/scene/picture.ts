// Decides which features are drawn, and in which colours.

import { computed } from "@preact/signals";
import * as focus from "../data/focus";
import { field, type Layer, type Row } from "../data/layer";
import { ghostViews, layerOf, litViews, solidViews } from "../data/layers";
import * as format from "../format";
import * as colours from "./colours";
import { Look } from "./materials";

export type Paint = [colour: number, look: Look];

export interface Drawn {
  key: string;
  /** The view whose feature a click selects. */
  view: string;
  rows: Row[];
  paint(row: Row): Paint;
}

interface Picture {
  drawn: Drawn[];
  legends: colours.Legend[];
}

const HIDDEN: Paint = [0, Look.Hidden];
const GHOSTED: Paint = [colours.GHOST, Look.Ghost];

function draw(view: string, paint: Drawn["paint"], layer = layerOf(view), key = view): Drawn[] {
  return layer ? [{ key, view, rows: layer.rows, paint }] : [];
}

const loaded = (views: string[]): Layer[] => views.flatMap((view) => layerOf(view) ?? []);

export const solidRows = computed(() => loaded(solidViews.value).flatMap((layer) => layer.rows));

export function colourOf(view: string): number {
  const position = view === focus.active.value ? 0 : focus.pinned.value.indexOf(view) + 1;
  return colours.CATEGORIES[position % colours.CATEGORIES.length] ?? colours.PLAIN;
}

const scale = computed(() => {
  const column = focus.colourBy.value;
  const si = loaded(solidViews.value).find((layer) => layer.units.has(column));
  const drawn = solidRows.value.filter((row) => row.measures.bbox);
  return column ? colours.scale(drawn, column, si?.units.get(column)) : undefined;
});

const heightOf = (row: Row): number => row.shape.origin[2];

/** Each storey with the heights that its features span, from the lowest up. */
export const storeys = computed(() => {
  const spans = new Map<string, [number, number]>();
  for (const layer of loaded([...solidViews.value, ...ghostViews.value])) {
    for (const row of layer.rows) {
      const [name, box] = [format.value(field(row, "storey")), row.measures.bbox];
      if (!name || !box) continue;
      const [low, high] = spans.get(name) ?? [Infinity, -Infinity];
      spans.set(name, [Math.min(low, box[2] ?? 0), Math.max(high, box[5] ?? 0)]);
    }
  }
  return new Map([...spans].sort((a, b) => a[1][0] - b[1][0]));
});

/** A feature that names no storey is on those whose heights hold its centre. */
export const isOnStorey = computed((): ((row: Row) => boolean) => {
  const chosen = focus.storey.value;
  const span = storeys.value.get(chosen);
  return (row) => {
    if (!span) return true;
    const own = format.value(field(row, "storey"));
    return own ? own === chosen : span[0] <= heightOf(row) && heightOf(row) <= span[1];
  };
});

/** Layers, each of which leaves out the features that one before it has. */
function stacked(
  views: string[],
  before: Layer[],
  paint: (view: string) => Drawn["paint"],
): Drawn[] {
  return views.flatMap((view, position) => {
    const earlier = [...before, ...loaded(views.slice(0, position))];
    const own = paint(view);
    // A feature that was passed on keeps its id, but it may have been moved on the way.
    const isRepeat = (row: Row) =>
      earlier.some(
        (layer) => `${layer.byId.get(row.id)?.measures.bbox}` === `${row.measures.bbox}`,
      );
    const repeats = new Set(earlier.length > 0 ? layerOf(view)?.rows.filter(isRepeat) : []);
    return draw(view, (row) => (repeats.has(row) ? HIDDEN : own(row)));
  });
}

const model = computed((): Picture => {
  const solid = (view: string): Drawn["paint"] => {
    const [by, colour] = [scale.value, colourOf(view)];
    return (row) => [by?.colour(row) ?? colour, Look.Solid];
  };
  const drawn = [
    ...stacked(solidViews.value, [], solid),
    ...stacked(ghostViews.value, loaded(solidViews.value), () => () => GHOSTED),
  ];
  return { drawn, legends: scale.value ? [scale.value] : [] };
});

function changes({ changes, now, before }: NonNullable<typeof focus.comparison.value>): Picture {
  const view = focus.active.value ?? "";
  const kinds = new Map(changes.map(({ id, change }) => [id, change]));
  const current = (row: Row): Paint => {
    const kind = kinds.get(row.id);
    return kind ? [colours.CHANGES[kind], Look.Lit] : GHOSTED;
  };
  const earlier = (row: Row): Paint => {
    const kind = kinds.get(row.id);
    return kind ? [colours.CHANGES[kind], kind === "removed" ? Look.Lit : Look.Ghost] : HIDDEN;
  };
  const entries = Object.entries(colours.CHANGES).map(([label, colour]) => ({ label, colour }));
  return {
    drawn: [...draw(view, current, now, "/now"), ...draw(view, earlier, before, "/before")],
    legends: [
      { title: "Changes", entries: [...entries, { colour: colours.PLAIN, label: "the same" }] },
    ],
  };
}

function steps({ steps, index }: NonNullable<typeof focus.construction.value>): Picture {
  const places = new Map(steps.map((step, position) => [`${step.view}/${step.id}`, position]));
  const used = new Set(steps[index]?.from.map(({ id }) => id));
  const drawn = [...new Set(steps.flatMap((step) => step.view ?? []))].flatMap((view) =>
    draw(view, (row) => {
      const position = places.get(`${view}/${row.id}`) ?? Infinity;
      if (position > index) return HIDDEN;
      if (position === index) return [colours.SELECTED, Look.Lit];
      return used.has(row.id) ? [colours.SOURCE, Look.Lit] : [colours.PLAIN, Look.Solid];
    }),
  );
  const entries = [
    { colour: colours.SELECTED, label: "this step" },
    { colour: colours.SOURCE, label: "made from" },
    { colour: colours.PLAIN, label: "earlier steps" },
  ];
  return { drawn, legends: [{ title: "Construction", entries }] };
}

/** The model, with the selection's sources and dependants lit. */
function traced(): Picture {
  const lit = focus.lit.value;
  const extra = litViews.value.flatMap((view) => draw(view, () => HIDDEN));
  const claimed = new Set(model.value.drawn.map(({ key }) => key));
  const drawn = [...model.value.drawn, ...extra.filter(({ key }) => !claimed.has(key))].map(
    (one) => ({
      ...one,
      paint: (row: Row): Paint => {
        const [own, link] = [one.paint(row), lit.get(row.id)];
        if (!link || (own === HIDDEN && link.view !== one.view)) return own;
        // A source, such as a slab, is often larger than what was made from it.
        return link.isSource ? [colours.SOURCE, Look.Glass] : [colours.DEPENDANT, Look.Lit];
      },
    }),
  );
  const has = (isSource: boolean) => [...lit.values()].some((one) => one.isSource === isSource);
  const entries = [
    { colour: colours.SELECTED, label: "selected" },
    ...(has(true) ? [{ colour: colours.SOURCE, label: "its sources" }] : []),
    ...(has(false) ? [{ colour: colours.DEPENDANT, label: "its dependants" }] : []),
  ];
  const legends = lit.size > 0 ? [{ title: "Selection", entries }] : [];
  return { drawn, legends: [...model.value.legends, ...legends] };
}

export const picture = computed((): Picture => {
  const [compared, built] = [focus.comparison.value, focus.construction.value];
  const { drawn, legends } = compared ? changes(compared) : built ? steps(built) : traced();
  const [chosen, isShown] = [built ? undefined : focus.selection.value?.id, isOnStorey.value];
  const finish = (one: Drawn): Drawn => ({
    ...one,
    paint: (row) => {
      const own = one.paint(row);
      if (own !== HIDDEN && row.id === chosen) return [colours.SELECTED, Look.Lit];
      return isShown(row) ? own : HIDDEN;
    },
  });
  return { drawn: drawn.map(finish), legends };
});
