// What differs in the active view between two revisions.

import { useEffect, useState } from "preact/hooks";
import { active, comparison, selection } from "../data/focus";
import { source, state } from "../data/project";
import type { Change, ChangeKind } from "../data/types";
import * as format from "../format";
import { CHANGES } from "../scene/colours";
import { useAnswer } from "./hooks";
import { Choose, Empty, LongTable, Swatch, Waiting } from "./parts";

const KINDS: ChangeKind[] = ["added", "changed", "removed"];

function what(
  { change, old, new: now, geometry_changed }: Change,
  units: Map<string, string>,
): string {
  if (change !== "changed") return "";
  const [before, after] = [old?.attributes ?? {}, now?.attributes ?? {}];
  const shown = (values: typeof before, path: string) =>
    format.value(values[path], units.get(path)) || "nothing";
  const paths = [...new Set([...Object.keys(before), ...Object.keys(after)])];
  const attributes = paths.map((path) => `${path} ${shown(before, path)} → ${shown(after, path)}`);
  return (
    [...attributes, ...(geometry_changed ? ["geometry"] : [])].join("; ") ||
    "name, classes or relations"
  );
}

/** An imported feature is its own cause, which says nothing. */
const because = ({ causes }: Change, own: string): string =>
  causes
    .filter(({ view, reason }) => view !== own || reason)
    .map(({ view, name, change, reason }) => `${view}: ${reason ?? `${name} ${change}`}`)
    .join("; ");

export function Changes() {
  const view = active.value ?? "";
  const revisions = state.value?.revisions ?? [];
  const [picked, setPicked] = useState<{ from?: number; to?: number }>({});
  const to = picked.to ?? revisions.at(-1)?.revision ?? 0;
  // By default, since just before the view last changed.
  const changed = revisions.findLast((one) => one.revision <= to && one.changed.includes(view));
  const preceding = (limit: number) => revisions.findLast((one) => one.revision < limit)?.revision;
  const from = picked.from ?? preceding(changed?.revision ?? to) ?? preceding(to);
  const isAsked = from !== undefined && view !== "" && !view.includes("/");
  const asked = useAnswer(`${view} ${from} ${to}`, null, async () => {
    if (!isAsked) return undefined;
    const [changes, now, before] = await Promise.all([
      source.diff(view, from, to),
      source.layerAt(view, to),
      source.layerAt(view, from, to),
    ]);
    changes.sort((a, b) => a.change.localeCompare(b.change) || format.natural(a.name, b.name));
    return { changes, now, before };
  });
  useEffect(() => {
    comparison.value = asked.value ?? null;
    return () => {
      comparison.value = null;
    };
  }, [asked.value]);
  if (from === undefined)
    return <Empty>There is one revision so far. Changes show here once there is another.</Empty>;
  if (!isAsked) return <Empty>Choose one of the project's views.</Empty>;

  const options = revisions
    .toReversed()
    .map(({ revision, time, tags }): [string, string] => [
      String(revision),
      [`Revision ${revision}`, ...tags, format.time(time)].join(" · "),
    ]);
  const { changes = [], now } = asked.value ?? {};
  return (
    <div class="screen">
      <div class="tools">
        <fieldset class="inline" disabled={!source.isLive}>
          <Choose
            label="From revision"
            value={String(from)}
            options={options}
            onChange={(n) => setPicked({ from: Number(n), to })}
          />
          →
          <Choose
            label="To revision"
            value={String(to)}
            options={options}
            onChange={(n) => setPicked({ from, to: Number(n) })}
          />
        </fieldset>
        <span class="spacer" />
        <output class="inline">
          {now &&
            KINDS.map((kind) => (
              <span key={kind}>
                <Swatch colour={CHANGES[kind]} />
                {format.count(changes.filter(({ change }) => change === kind).length)} {kind}
              </span>
            ))}
        </output>
      </div>
      {!now ? (
        <Waiting on={asked} />
      ) : changes.length === 0 ? (
        <Empty>{view} is the same in both.</Empty>
      ) : (
        <LongTable
          label="Changes"
          head={["change", "name", "because of", "what"].map((title) => (
            <th key={title}>{title}</th>
          ))}
          items={changes}
          chosen={changes.findIndex(({ id }) => id === selection.value?.id)}
          onChoose={({ id }) => {
            selection.value = { view, id };
          }}
          row={(one) => (
            <>
              <td>
                <Swatch colour={CHANGES[one.change]} />
                {one.change}
              </td>
              <td>{one.name || one.id}</td>
              <td title={because(one, view)}>{because(one, view) || "its file"}</td>
              <td class="long">{what(one, now.units)}</td>
            </>
          )}
        />
      )}
    </div>
  );
}
