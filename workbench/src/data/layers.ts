// Keeps the layers that are looked at loaded and current.

import { computed, effect, signal } from "@preact/signals";
import { active, construction, ghosting, lit, pinned, selection } from "./focus";
import type { Layer } from "./layer";
import { messageOf, ownerOf, source, state, viewNamed } from "./project";

/** How many layers stay loaded when they are no longer looked at. */
const SPARE = 4;

interface Entry {
  stamp: string;
  layer?: Layer | undefined;
  /** When the layer's revision was made. A knowledge base that was deleted reuses its numbers. */
  time?: string | undefined;
  error?: string;
}

export const entries = signal(new Map<string, Entry>());
export const loading = signal(0);

export const layerOf = (view: string | null | undefined): Layer | undefined =>
  entries.value.get(view ?? "")?.layer;

export const solidViews = computed(() =>
  [...new Set([active.value ?? "", ...pinned.value])].filter((name) => viewNamed(ownerOf(name))),
);

export const ghostViews = computed(() => {
  const sources = ghosting.value ? (viewNamed(ownerOf(active.value ?? ""))?.from ?? []) : [];
  return [...new Set(sources)].filter((name) => !solidViews.value.includes(name));
});

/** The views of lit features that no layer in sight has. */
export const litViews = computed(() => {
  const inSight = [...solidViews.value, ...ghostViews.value].map(layerOf);
  const missing = [...lit.value].filter(([id]) => !inSight.some((layer) => layer?.byId.has(id)));
  return [...new Set(missing.map(([, { view }]) => view))];
});

const timeOf = (revision: number | undefined) =>
  state.peek()?.revisions.find((one) => one.revision === revision)?.time;

const busy = new Set<string>();

async function load(view: string, stamp: string): Promise<void> {
  const known = entries.peek().get(view);
  const base =
    known?.time && known.time === timeOf(known.layer?.revision) ? known.layer : undefined;
  let entry: Entry;
  busy.add(view);
  loading.value = busy.size;
  try {
    const layer = await source.layer(view, base);
    entry = { stamp, layer, time: timeOf(layer.revision) };
  } catch (error) {
    entry = { stamp, error: messageOf(error) };
  }
  busy.delete(view);
  entries.value = new Map(entries.peek()).set(view, entry);
  loading.value = busy.size;
}

export function keepLayers(): void {
  effect(() => {
    const now = state.value;
    const wanted = new Set([
      ...solidViews.value,
      ...ghostViews.value,
      ...litViews.value,
      ...(selection.value ? [selection.value.view] : []),
      ...(construction.value?.steps.flatMap((step) => step.view ?? []) ?? []),
    ]);
    const stamp = `${now?.revision} ${timeOf(now?.revision)}`;
    for (const view of wanted) {
      const isStale = entries.value.get(view)?.stamp !== stamp;
      if (isStale && !busy.has(view) && now?.revision) load(view, stamp);
    }
    const spare = [...entries.value.keys()].filter((view) => !wanted.has(view));
    for (const view of spare.slice(0, -SPARE)) entries.value.delete(view);
  });
}
