// Steps through how the selected feature, or the whole active view, was made.

import { useEffect, useState } from "preact/hooks";
import { active, construction, selection } from "../data/focus";
import { revision, source, viewNamed } from "../data/project";
import * as format from "../format";
import { useAnswer } from "./hooks";
import { Empty, LongTable, Waiting } from "./parts";

/** A view with more features is stepped through one feature at a time. */
const MOST_FEATURES = 500;

export function Construction() {
  const { view, id } = selection.value ?? { view: active.value ?? "", id: undefined };
  const isAsked =
    (viewNamed(view)?.features ?? Infinity) <= (id ? Number.MAX_VALUE : MOST_FEATURES);
  const subject = `${view}/${id}/${isAsked}`;
  const asked = useAnswer(subject, revision.value, () =>
    isAsked ? source.steps(view, id) : undefined,
  );
  const [place, setPlace] = useState({ subject, index: Infinity });
  const steps = asked.value ?? [];
  const index = Math.min(place.subject === subject ? place.index : Infinity, steps.length - 1);
  const go = (to: number) => setPlace({ subject, index: to });
  useEffect(() => {
    construction.value = steps.length > 0 ? { steps, index } : null;
  }, [asked.value, index]);
  useEffect(
    () => () => {
      construction.value = null;
    },
    [],
  );
  if (!isAsked)
    return (
      <Empty>Select a feature of one of the project's views to step through how it was made.</Empty>
    );
  if (!asked.value) return <Waiting on={asked} />;
  if (steps.length === 0) return <Empty>{view} has no features.</Empty>;
  return (
    <div class="screen">
      <div class="tools">
        <span class="joined">
          <button type="button" disabled={index === 0} onClick={() => go(index - 1)}>
            ‹ Back
          </button>
          <button type="button" disabled={index === steps.length - 1} onClick={() => go(index + 1)}>
            Forwards ›
          </button>
        </span>
        <input
          type="range"
          class="wide"
          aria-label="Step"
          min={0}
          max={steps.length - 1}
          value={index}
          onInput={(event) => go(event.currentTarget.valueAsNumber)}
        />
        <span class="spacer" />
        <output class="faint">
          Step {index + 1} of {steps.length}
        </output>
      </div>
      <LongTable
        label="Steps"
        head={["step", "feature", "made by", "from", "with"].map((title) => (
          <th key={title}>{title}</th>
        ))}
        items={steps.map((step, position) => ({ ...step, step: position + 1 }))}
        chosen={index}
        onChoose={(_, position) => go(position)}
        row={(step) => (
          <>
            <td>{step.step}</td>
            <td>{step.name || step.id}</td>
            <td>{step.op}</td>
            <td>{step.from.map((one) => one.name || one.id).join(", ")}</td>
            <td class="long">{format.listing(step.params)}</td>
          </>
        )}
      />
    </div>
  );
}
