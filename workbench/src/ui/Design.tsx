// The technologies for the selected entity, and its alternatives side by side.

import { useState } from "preact/hooks";
import { activate, active, selection } from "../data/focus";
import { layerOf } from "../data/layers";
import { act, canEdit, revision, viewNamed, views } from "../data/project";
import { get, post } from "../data/server";
import type { Json } from "../data/types";
import * as format from "../format";
import { useAnswer, useSubmit } from "./hooks";
import { Plot } from "./Plot";
import { Empty, Problem, Waiting } from "./parts";
import { Technologies } from "./Technologies";

/** An alternative of an entity, or of a whole design. */
interface Line {
  technologies?: string[];
  alternative?: string;
  unfinished?: number;
  figures: Record<string, Json>;
}

export function Design() {
  const designs = views.value.filter(({ design }) => design).map(({ name }) => name);
  const view = viewNamed(active.value)?.design ? active.value : null;
  if (view === null) {
    return (
      <Empty>
        {designs.length === 0
          ? "The project has no design yet: add a view with the operator design."
          : "Open a design: "}
        {designs.map((name) => (
          <button key={name} type="button" onClick={() => activate(name)}>
            {name}
          </button>
        ))}
      </Empty>
    );
  }
  const entity = layerOf(view)?.byId.get(selection.value?.id ?? "");
  if (!entity) return <Whole view={view} />;
  const applied = [entity.attributes.technologies ?? []].flat().map(String);
  return (
    <div class="design" key={entity.id}>
      <Technologies view={view} entity={entity.id} applied={applied} />
      <Alternatives view={view} entity={entity.id} applied={applied} />
    </div>
  );
}

function Whole({ view }: { view: string }) {
  const asked = useAnswer(view, revision.value, () =>
    get<Line[]>("design/alternative/compare", { view }),
  );
  const labels =
    asked.value?.map((line) => `${line.alternative} (${line.unfinished} unfinished)`) ?? [];
  return (
    <div class="design">
      <Empty>Select an entity, in the model or the table, to see its technologies.</Empty>
      <section>
        <h3>Alternatives of the whole design</h3>
        {asked.value ? (
          <Comparison view={view} lines={asked.value} labels={labels} />
        ) : (
          <Waiting on={asked} />
        )}
      </section>
    </div>
  );
}

function Alternatives({
  view,
  entity,
  applied,
}: {
  view: string;
  entity: string;
  applied: string[];
}) {
  const asked = useAnswer(entity, revision.value, () =>
    get<Line[]>("design/explore", { view, entity }),
  );
  const [picked, setPicked] = useState("");
  const [reason, setReason] = useState("");
  const lines = asked.value ?? [];
  const names = (line: Line | undefined) => line?.technologies ?? [];
  const labels = lines.map((line) => names(line).join(" + "));
  const chosen = lines.length === 1 ? 0 : labels.indexOf(picked);
  const { submit, error, isBusy } = useSubmit(async () => {
    await post("design/commit", { view, entity, technology: names(lines[chosen]), reason });
    setReason("");
  });
  return (
    <section>
      <h3>Alternatives</h3>
      {!asked.value ? (
        <Waiting on={asked} />
      ) : lines.length === 0 ? (
        <Empty>No technology applies to it.</Empty>
      ) : (
        <Comparison
          view={view}
          lines={lines}
          labels={labels}
          chosen={chosen}
          onChoose={(i) => setPicked(labels[i] ?? "")}
        />
      )}
      <Problem text={error} />
      {canEdit && lines.length > 0 && (
        <form class="inline" onSubmit={submit}>
          <input
            required
            class="wide"
            aria-label="Reason"
            placeholder="Why this one?"
            value={reason}
            onInput={(e) => setReason(e.currentTarget.value)}
          />
          <button type="submit" class="primary" disabled={chosen < 0 || isBusy}>
            Commit
          </button>
          {applied.length > 0 && (
            <button
              type="button"
              title="Take back its choices, and see every alternative again"
              onClick={() => act("design/reset", { view, entity })}
            >
              Reopen
            </button>
          )}
        </form>
      )}
    </section>
  );
}

function Comparison(props: {
  view: string;
  lines: Line[];
  labels: string[];
  chosen?: number;
  onChoose?: (position: number) => void;
}) {
  const { labels, chosen = -1, onChoose } = props;
  const lines = props.lines.map((line) => line.figures);
  const numeric = lines.flatMap((line) =>
    Object.keys(line).filter((key) => typeof line[key] === "number"),
  );
  const figures = [...new Set(numeric)];
  const units = [...(layerOf(props.view)?.units ?? [])];
  const title = (figure: string) => {
    const unit = units.find(([path]) => path.endsWith(`.${figure}`))?.[1];
    return unit ? `${figure} ${format.unit(unit)}` : figure;
  };
  const cell = (x: Json | undefined) => (typeof x === "number" ? format.rounded(x) : "");
  return (
    <div class="comparison">
      <div class="long-table">
        <table aria-label="Alternatives">
          <thead>
            <tr>
              <th />
              {figures.map((figure) => (
                <th key={figure} class="number">
                  {title(figure)}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {lines.map((line, i) => (
              <tr
                key={labels[i]}
                class={i === chosen ? "row chosen" : "row"}
                onClick={() => onChoose?.(i)}
              >
                <td title={labels[i]}>
                  <button type="button" class="plain">
                    <span class="faint">{i + 1}</span> {labels[i]}
                  </button>
                </td>
                {figures.map((figure) => (
                  <td key={figure} class="number">
                    {cell(line[figure])}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      {lines.length > 1 && figures.length > 1 && (
        <Plot lines={lines} labels={labels} figures={figures} chosen={chosen} onChoose={onChoose} />
      )}
    </div>
  );
}
