// Adding a view: choose an operator, connect it, and give its parameters.

import { useState } from "preact/hooks";
import { activate, active } from "../data/focus";
import { edit, operators, ownerOf, viewNamed } from "../data/project";
import type { Operator } from "../data/types";
import { Help, Parameters, Sources, type Typed, toParams } from "./Fields";
import { useSubmit } from "./hooks";
import { Dialog, Empty, Problem } from "./parts";

const pathOf = ({ plugin, name }: Operator): string => `${plugin}/${name}`;

export function Catalogue({ onClose }: { onClose: () => void }) {
  const [search, setSearch] = useState("");
  const [chosen, setChosen] = useState<Operator>();
  const words = search.toLowerCase().split(/\s+/);
  const fits = (text: string) => words.every((word) => text.toLowerCase().includes(word));
  const found = operators.value
    .filter((one) => one.kind === "perspector" && fits(`${pathOf(one)} ${one.summary}`))
    .sort((a, b) => Number(fits(b.name)) - Number(fits(a.name)) || a.name.localeCompare(b.name));
  return (
    <Dialog title="Add a view" onClose={onClose}>
      <div class="catalogue">
        <div class="list">
          <input
            type="search"
            aria-label="Search the operators"
            placeholder="Search the operators"
            onInput={(event) => setSearch(event.currentTarget.value)}
          />
          <ul>
            {found.map((one) => (
              <li key={pathOf(one)} class={one === chosen ? "chosen" : ""}>
                <button type="button" data-operator={one.name} onClick={() => setChosen(one)}>
                  <strong>{one.name}</strong> <span class="faint">{one.plugin}</span>
                  <small>{one.summary.replaceAll("`", "")}</small>
                </button>
              </li>
            ))}
          </ul>
          {found.length === 0 && <Empty>No operator fits.</Empty>}
        </div>
        {chosen ? (
          <NewView key={pathOf(chosen)} operator={chosen} onDone={onClose} />
        ) : (
          <Empty>Choose an operator.</Empty>
        )}
      </div>
    </Dialog>
  );
}

function freeName(wanted: string): string {
  let [name, count] = [wanted, 1];
  while (viewNamed(name)) name = `${wanted}-${++count}`;
  return name;
}

function NewView({ operator, onDone }: { operator: Operator; onDone: () => void }) {
  const [view, setView] = useState(() => freeName(operator.name));
  // An input is offered the view of its own name and, failing that, the first gets the active view.
  const [from, setFrom] = useState(() =>
    operator.inputs.map((name, i) =>
      viewNamed(name) ? name : i === 0 ? ownerOf(active.value ?? "") : "",
    ),
  );
  const [typed, setTyped] = useState<Typed>({});
  const isShared = operators.value.filter(({ name }) => name === operator.name).length > 1;
  const { submit, error, isBusy } = useSubmit(async () => {
    const op = isShared && operator.plugin ? pathOf(operator) : operator.name;
    await edit({
      action: "add",
      view,
      op,
      from: from.filter(Boolean),
      params: toParams(operator, typed),
    });
    activate(view);
    onDone();
  });
  return (
    <form class="form" onSubmit={submit}>
      <div class="fields">
        <h3>{operator.name}</h3>
        <p>
          <Help text={operator.summary} />
        </p>
        <label class="field source">
          <span>Name</span>
          <input required value={view} onInput={(event) => setView(event.currentTarget.value)} />
        </label>
        <Sources operator={operator} own={view} from={from} onChange={setFrom} />
        <Parameters
          operator={operator}
          typed={typed}
          onChange={(name, text) => setTyped({ ...typed, [name]: text })}
        />
      </div>
      <Problem text={error} />
      <button type="submit" class="primary" disabled={isBusy}>
        Add view
      </button>
    </form>
  );
}
