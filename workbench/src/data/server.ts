// Requests to `perspect serve`.

import { decode } from "./layer";
import type { Source } from "./source";

export type Query = Record<string, string | number | string[] | undefined>;

/** Taken out of the address at once, so that a copied link or a screenshot does not carry it. */
export const token: string | null = (() => {
  if (!location.protocol.startsWith("http")) return null;
  const given = new URLSearchParams(location.hash.slice(1)).get("token");
  if (given) {
    sessionStorage.setItem("token", given);
    history.replaceState(null, "", location.pathname);
  }
  return sessionStorage.getItem("token");
})();

export async function request(route: string, query: Query, init?: RequestInit): Promise<Response> {
  const pairs = Object.entries(query).flatMap(([name, value]) =>
    [value ?? []].flat().map((one) => [name, String(one)]),
  );
  const response = await fetch(`api/${route}?${new URLSearchParams(pairs)}`, init);
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

export async function get<T>(route: string, query: Query = {}): Promise<T> {
  return (await request(route, query)).json();
}

export async function post<T>(route: string, query: Query = {}, body?: BodyInit): Promise<T> {
  const headers = { Authorization: `Bearer ${token}` };
  return (await request(route, query, { method: "POST", headers, body: body ?? null })).json();
}

const bytes = async (query: Query) => (await request("layer", query)).arrayBuffer();

async function first<T>(route: string, query: Query): Promise<T | undefined> {
  return (await get<T[]>(route, query))[0];
}

export const server: Source = {
  isLive: true,
  state: (after) => get("state", { after }),
  operators: () => get("ops"),
  layer: async (view, base) => decode(await bytes({ view, since: base?.revision }), base),
  layerAt: async (view, at, since) => decode(await bytes({ view, at, since })),
  diff: (view, from, to) => get("diff", { view, from, to }),
  why: ({ view, id }) => first("why", { view, id }),
  impact: ({ view, id }) => first("impact", { view, id }),
  relations: ({ view, id }) => get("relations", { view, id }),
  steps: (view, id) => get("steps", { view, id }),
};
