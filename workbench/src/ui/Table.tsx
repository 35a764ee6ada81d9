import { useMemo, useState } from "preact/hooks";
import { active, selection } from "../data/focus";
import { columnsOf, field, type Layer, type Row } from "../data/layer";
import { entries } from "../data/layers";
import * as format from "../format";
import { isOnStorey } from "../scene/picture";
import { Choose, Empty, LongTable } from "./parts";

/** How many columns are shown until more are asked for. */
const COLUMNS = 12;

const COMPARISON = /([^\s<>=]+)\s*(<=|>=|<|>|=)\s*("[^"]*"|\S+)/g;

/** Words that a row must contain, and comparisons such as `length > 5` that it must meet. */
function matcher(filter: string, columns: string[]): (row: Row) => boolean {
  const tests = [...filter.matchAll(COMPARISON)].map(([, column = "", sign = "", quoted = ""]) => {
    const text = quoted.replaceAll('"', "");
    return (row: Row) => {
      const own = field(row, column);
      if (own === null) return false;
      const order =
        typeof own === "number"
          ? Number(format.number(own)) - Number(text)
          : format.natural(format.value(own), text);
      return !Number.isNaN(order) && sign.includes(order < 0 ? "<" : order > 0 ? ">" : "=");
    };
  });
  const words = filter.replace(COMPARISON, "").toLowerCase().split(/\s+/).filter(Boolean);
  return (row) => {
    if (!tests.every((test) => test(row))) return false;
    if (words.length === 0) return true;
    const text = [row.id, ...columns.map((column) => format.value(field(row, column)))]
      .join("\n")
      .toLowerCase();
    return words.every((word) => text.includes(word));
  };
}

export function Table() {
  const view = active.value ?? "";
  const entry = entries.value.get(view);
  if (!entry?.layer)
    return <Empty>{entry?.error ?? (view ? "Loading…" : "No view is chosen.")}</Empty>;
  return <Features key={view} view={view} layer={entry.layer} />;
}

function Features({ view, layer }: { view: string; layer: Layer }) {
  const [filter, setFilter] = useState("");
  const [order, setOrder] = useState({ column: "name", sign: 1 });
  const [added, setAdded] = useState<string[]>([]);
  const all = useMemo(() => columnsOf(layer.rows), [layer.rows]);
  const columns = [...new Set([...all.slice(0, 2), ...added, ...all.slice(2, COLUMNS)])];
  const sorted = useMemo(() => {
    const keyed = layer.rows.map((row) => ({ row, key: field(row, order.column) }));
    keyed.sort(
      (a, b) => format.compare(a.key, b.key) * (a.key === null || b.key === null ? 1 : order.sign),
    );
    return keyed.map(({ row }) => row);
  }, [layer.rows, order]);
  const isShown = isOnStorey.value;
  const rows = useMemo(
    () => sorted.filter(isShown).filter(matcher(filter, columns)),
    [sorted, filter, isShown, added],
  );
  const numeric = useMemo(
    () =>
      new Set(
        columns.filter((column) =>
          layer.rows.some((row) => typeof field(row, column) === "number"),
        ),
      ),
    [layer.rows, added],
  );
  const others = all.filter((column) => !columns.includes(column));
  const head = columns.map((column) => {
    const [sign, unit] = [column === order.column ? order.sign : 0, layer.units.get(column)];
    return (
      <th
        key={column}
        class={numeric.has(column) ? "number" : ""}
        aria-sort={sign ? (sign > 0 ? "ascending" : "descending") : "none"}
      >
        <button type="button" onClick={() => setOrder({ column, sign: sign ? -sign : 1 })}>
          {column}
          {unit && <span class="faint"> {format.unit(unit)}</span>}
        </button>
      </th>
    );
  });
  return (
    <div class="screen">
      <div class="tools">
        <input
          type="search"
          class="wide"
          aria-label="Filter"
          placeholder="Filter by words, or as in length > 5"
          value={filter}
          onInput={(event) => setFilter(event.currentTarget.value)}
        />
        {others.length > 0 && (
          <Choose
            label="Add a column"
            value=""
            options={[["", "Add a column"], ...others]}
            onChange={(column) => setAdded([column, ...added])}
          />
        )}
        <span class="spacer" />
        <output class="faint">
          {rows.length < sorted.length && `${format.count(rows.length)} of `}
          {format.plural(sorted.length, "feature")}
        </output>
      </div>
      <LongTable
        label="Features"
        head={head}
        items={rows}
        chosen={rows.findIndex((row) => row.id === selection.value?.id)}
        onChoose={({ id }) => {
          selection.value = { view, id };
        }}
        row={(row) =>
          columns.map((column) => (
            <td
              key={column}
              class={numeric.has(column) ? "number" : ""}
              title={format.value(field(row, column))}
            >
              {format.value(field(row, column))}
            </td>
          ))
        }
      />
    </div>
  );
}
