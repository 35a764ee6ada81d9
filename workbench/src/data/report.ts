// Answers from the file that `perspect report` wrote.

import { decode, type Layer } from "./layer";
import type { Source } from "./source";
import type { Link, Mention, Ref, State, Step, Trace } from "./types";

const answers = new Map(
  [...document.querySelectorAll<HTMLElement>("script[data-answer]")].map((element) => [
    decodeURIComponent(element.dataset.answer ?? ""),
    element,
  ]),
);

export const isReport = answers.size > 0;

async function bytes(key: string): Promise<ArrayBuffer> {
  const text = answers.get(key)?.textContent;
  if (!text) throw new Error("The report does not hold this.");
  const binary = atob(text);
  const packed = new Uint8Array(binary.length).map((_, i) => binary.charCodeAt(i));
  const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer();
}

async function json<T>(key: string): Promise<T> {
  return JSON.parse(new TextDecoder().decode(await bytes(key)));
}

const layers = new Map<string, Promise<Layer>>();

function layer(view: string): Promise<Layer> {
  const loaded = layers.get(view) ?? bytes(`layer/${view}`).then(decode);
  layers.set(view, loaded);
  return loaded;
}

const keyOf = ({ view, id }: Ref) => `${view}/${id}`;

interface Lineage {
  state: State;
  sources: Map<string, Ref[]>;
  dependants: Map<string, Ref[]>;
}

async function readLineage(): Promise<Lineage> {
  const lineage: Lineage = {
    state: await json("state"),
    sources: new Map(),
    dependants: new Map(),
  };
  const add = (to: Map<string, Ref[]>, of: Ref, other: Ref) => {
    if (!to.get(keyOf(of))?.push(other)) to.set(keyOf(of), [other]);
  };
  for (const { name: view } of lineage.state.views) {
    if (!answers.has(`sources/${view}`)) continue;
    const all = await json<Record<string, [string, string][]>>(`sources/${view}`);
    for (const [id, sources] of Object.entries(all)) {
      for (const [sourceView, sourceId] of sources) {
        add(lineage.sources, { view, id }, { view: sourceView, id: sourceId });
        add(lineage.dependants, { view: sourceView, id: sourceId }, { view, id });
      }
    }
  }
  return lineage;
}

let lineage: Promise<Lineage> | undefined;

async function trace(from: Ref, way: "sources" | "dependants", seen: Set<string>): Promise<Trace> {
  lineage ??= readLineage();
  const { state, [way]: links } = await lineage;
  const row = (await layer(from.view)).byId.get(from.id);
  const view = state.views.find(({ name }) => name === from.view);
  const branches: Trace[] = [];
  if (!seen.has(keyOf(from))) {
    seen.add(keyOf(from));
    for (const next of links.get(keyOf(from)) ?? []) branches.push(await trace(next, way, seen));
  }
  return {
    ...from,
    name: row?.name ?? "",
    class: row?.classes[0] ?? null,
    op: view?.op ?? "",
    files: view?.import ? [view.import] : [],
    steps: [],
    [way]: branches,
  };
}

async function relations({ view, id }: Ref): Promise<Link[]> {
  const others = [...answers.keys()].filter((key) => key.startsWith("layer/"));
  const known = new Map<string, { mention: Mention; relations: Record<string, string[]> }>();
  for (const name of [view, ...others.map((key) => key.slice("layer/".length))]) {
    for (const row of (await layer(name)).rows) {
      const mention = { view: name, id: row.id, name: row.name };
      if (!known.has(row.id)) known.set(row.id, { mention, relations: row.relations });
    }
  }
  return [...known.values()].flatMap(({ mention: from, relations }) =>
    Object.entries(relations).flatMap(([role, targets]) =>
      targets
        .filter((target) => from.id === id || target === id)
        .map((target) => {
          const to = known.get(target)?.mention ?? { view: null, id: target, name: "" };
          return { from, role, to, params: {} };
        }),
    ),
  );
}

async function steps(view: string, id?: string): Promise<Step[]> {
  const all = await json<Step[]>(`steps/${view}`);
  if (id === undefined) return all;
  const needed = new Set([id]);
  for (const step of all.toReversed()) {
    if (needed.has(step.id)) for (const source of step.from) needed.add(source.id);
  }
  return all.filter((step) => needed.has(step.id));
}

export const report: Source = {
  isLive: false,
  state: () => json("state"),
  operators: () => json("operators"),
  layer,
  layerAt: async (view, _at, since) =>
    since === undefined ? layer(view) : decode(await bytes(`before/${view}`)),
  diff: (view) => json(`diff/${view}`),
  why: (feature) => trace(feature, "sources", new Set()),
  impact: (feature) => trace(feature, "dependants", new Set()),
  relations,
  steps,
};
