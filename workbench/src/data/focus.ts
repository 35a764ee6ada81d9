// What the user is looking at.

import { batch, computed, effect, signal } from "@preact/signals";
import type { Layer } from "./layer";
import { ownerOf, revision, source, state, viewNamed, views } from "./project";
import type { Change, Ref, Step, Trace } from "./types";

export const TABS = ["Graph", "Table", "Changes", "Construction", "Design"] as const;

export const tab = signal<(typeof TABS)[number]>("Graph");
/** The view that the table, the changes and the side panel are of. It may be an inner one. */
export const active = signal<string | null>(null);
/** Other views that are drawn with it. */
export const pinned = signal<string[]>([]);
export const selection = signal<Ref | null>(null);

export const ghosting = signal(true);
export const showNets = signal(false);
export const colourBy = signal("");
export const storey = signal("");
/** Everything beyond `share` of the way along the axis is cut away. */
export const section = signal<{ axis: number; share: number } | null>(null);

export const comparison = signal<{ changes: Change[]; now: Layer; before: Layer } | null>(null);
export const construction = signal<{ steps: Step[]; index: number } | null>(null);
export const lineage = signal<{ why?: Trace | undefined; impact?: Trace | undefined }>({});

export function activate(view: string): void {
  batch(() => {
    active.value = view;
    selection.value = null;
  });
}

/** Every node of a tree below its root, nearest first. */
export function below(root: Trace | undefined): Trace[] {
  const nodes = [...(root?.sources ?? root?.dependants ?? [])];
  for (const node of nodes)
    for (const next of node.sources ?? node.dependants ?? []) nodes.push(next);
  return nodes;
}

/** The features of the project's own views that the selection was made from, or that were made from it. */
export const lit = computed(() => {
  const found = new Map<string, { view: string; isSource: boolean }>();
  const { why, impact } = lineage.value;
  for (const [tree, isSource] of [
    [why, true],
    [impact, false],
  ] as const) {
    for (const { view, id } of below(tree)) {
      if (!view.includes("/") && id !== tree?.id && !found.has(id))
        found.set(id, { view, isSource });
    }
  }
  return found;
});

export function keepFocus(): void {
  let shown: string | null = null;
  effect(() => {
    const name = active.value;
    // A view that was just added may not have been heard of yet.
    if (viewNamed(ownerOf(name ?? ""))) shown = name;
    else if (name === shown && !state.value?.building) {
      const leaves = views.value.filter((view) => view.features > 0);
      active.value = (leaves.at(-1) ?? views.value.at(-1))?.name ?? null;
    }
  });
  effect(() => {
    const [feature, at] = [selection.value, revision.value];
    if (lineage.peek().why?.id !== feature?.id) lineage.value = {};
    if (!feature) return;
    const none = () => undefined;
    Promise.all([source.why(feature).catch(none), source.impact(feature).catch(none)]).then(
      ([why, impact]) => {
        if (selection.peek() === feature && revision.peek() === at) lineage.value = { why, impact };
      },
    );
  });
}
