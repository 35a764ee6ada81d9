// The project as the server last told of it, and changes to it.

import { computed, signal } from "@preact/signals";
import { isReport, report } from "./report";
import { post, type Query, server, token } from "./server";
import type { Edit, Operator, State, Status, View } from "./types";

export const source = isReport ? report : server;
export const canEdit = source.isLive && token !== null;

export const state = signal<State | null>(null);
export const connected = signal(true);
export const operators = signal<Operator[]>([]);
/** What the user is told, until it is dismissed. */
export const notice = signal<{ text: string; isError: boolean } | null>(null);

export const views = computed(() => state.value?.views ?? []);
export const revision = computed(() => state.value?.revision ?? 0);

export const ownerOf = (view: string): string => view.split("/")[0] ?? view;

export function viewNamed(name: string | null): View | undefined {
  return views.value.find((view) => view.name === name);
}

export function operatorNamed(name: string, plugin?: string | null): Operator | undefined {
  const fitting = operators.value.filter(
    (one) => one.name === name || `${one.plugin}/${one.name}` === name,
  );
  return fitting.find((one) => one.plugin === plugin) ?? fitting.at(-1);
}

export function statusOf(view: View): Status {
  const busy = ownerOf(state.value?.building?.view ?? "") === view.name;
  return busy ? "being-integrated" : view.status;
}

export const messageOf = (error: unknown): string =>
  error instanceof Error ? error.message : String(error);

export function complain(error: unknown): void {
  notice.value = { text: messageOf(error), isError: true };
}

/** Asks for a change, and tells the user if it is refused. */
export function act(route: string, query: Query = {}): void {
  post(route, query).catch(complain);
}

/** `version` is that of the project file when the user began the change. */
export async function edit(change: Edit, version = state.value?.version): Promise<void> {
  await post("edit", {}, JSON.stringify({ version, ...change }));
}

const pause = (milliseconds: number) => new Promise((done) => setTimeout(done, milliseconds));

/** Keeps `state` current for as long as the page is open. */
export async function follow(): Promise<void> {
  let catalog: string | undefined;
  do {
    try {
      const next = await source.state(connected.value ? state.value?.sequence : undefined);
      if (next.news.length > 0 && next.catalog + next.news !== `${catalog}${state.value?.news}`) {
        const text = next.news.join("\n");
        notice.value = { text, isError: text.includes("warning:") };
      }
      state.value = next;
      connected.value = true;
      document.title = `${next.project} · Perspect`;
      if (next.catalog !== catalog) {
        catalog = next.catalog;
        operators.value = await source.operators().catch(() => operators.value);
      }
      await pause(60);
    } catch {
      connected.value = false;
      await pause(1000);
    }
  } while (source.isLive);
}
