// The active view: how it stands, its sources and parameters, and what can be done with it.

import { useState } from "preact/hooks";
import { active, tab } from "../data/focus";
import { layerOf } from "../data/layers";
import {
  act,
  canEdit,
  complain,
  edit,
  notice,
  operators,
  revision,
  source,
  state,
  statusOf,
  viewNamed,
} from "../data/project";
import { get, request } from "../data/server";
import type { Operator, Override, View } from "../data/types";
import * as format from "../format";
import { Help, Parameters, Sources, type Typed, toParams } from "./Fields";
import { opened } from "./Graph";
import { useAnswer, useSubmit } from "./hooks";
import { operatorOf } from "./layout";
import { Choose, Empty, FeatureLink, Problem, Section, StatusMark } from "./parts";

export function ViewPanel() {
  const name = active.value;
  if (name === null) return <Empty>No view is chosen.</Empty>;
  const [view, operator] = [viewNamed(name), operatorOf(name)];
  const open = () => {
    opened.value = name;
    tab.value = "Graph";
  };
  return (
    <div class="panel" key={name}>
      <h2>{name}</h2>
      <p class="faint">{[operator?.name ?? view?.op, view?.import].filter(Boolean).join(" · ")}</p>
      {view ? (
        <Standing view={view} />
      ) : (
        <p>{format.plural(layerOf(name)?.rows.length ?? 0, "feature")}, inside a composite</p>
      )}
      {operator && (
        <p>
          <Help text={operator.summary} />{" "}
          {operator.output && (
            <button type="button" class="link" onClick={open}>
              Open the composite
            </button>
          )}
        </p>
      )}
      {view && operator && operator.inputs.length + operator.params.length > 0 && (
        <Declaration view={view} operator={operator} />
      )}
      {view && source.isLive && <Overrides view={name} />}
      {source.isLive && <Export view={name} />}
      {view && canEdit && (
        <button
          type="button"
          class="danger"
          onClick={() => edit({ action: "remove", view: name }).catch(complain)}
        >
          Remove view
        </button>
      )}
    </div>
  );
}

function Standing({ view }: { view: View }) {
  const { last_run: run, diagnostics } = view;
  const errors = diagnostics.filter(({ severity }) => severity === "error");
  const warnings = diagnostics.filter(({ severity }) => severity === "warning");
  const isWaiting = view.status === "not-integrated";
  return (
    <>
      <p>
        <StatusMark status={statusOf(view)} /> {statusOf(view)} ·{" "}
        {format.plural(view.features, "feature")}
      </p>
      {isWaiting && <p class="message">{view.reasons.join("; ")}</p>}
      {isWaiting &&
        canEdit &&
        view.reasons.some((reason) => reason.includes("perspect accept")) && (
          <button type="button" onClick={() => act("accept", { view: view.name })}>
            Accept as checked
          </button>
        )}
      {errors.map(({ message }) => (
        <Problem key={message} text={message} />
      ))}
      {run && view.status === "integrated" && (
        <p class="faint">
          Last ran {format.count(run.units_run)} of{" "}
          {format.plural(run.units_run + run.units_reused, "unit")} in {format.seconds(run.seconds)}
          , because {run.reasons.join(", and ")}.
        </p>
      )}
      {warnings.length > 0 && (
        <Section
          title={format.plural(Math.max(view.warnings, warnings.length), "warning")}
          isShut={warnings.length > 2}
        >
          {warnings.map(({ feature, message }) => (
            <p class="message" key={`${feature}${message}`}>
              {message}{" "}
              {feature && layerOf(view.name)?.byId.has(feature) && (
                <FeatureLink to={{ view: view.name, id: feature, name: "Show" }} />
              )}
            </p>
          ))}
          {view.warnings > warnings.length && (
            <p class="faint">`perspect build -v` lists the rest.</p>
          )}
        </Section>
      )}
    </>
  );
}

interface Draft {
  /** Of the project file when typing began, so that a change made there since is not overwritten. */
  version: string | undefined;
  from?: string[];
  typed: Typed;
}

function Declaration({ view, operator }: { view: View; operator: Operator }) {
  const [draft, setDraft] = useState<Draft | null>(null);
  const begun = draft ?? { version: state.value?.version, typed: {} };
  const { submit, error, isBusy } = useSubmit(async () => {
    const { version, from, typed } = begun;
    // After a refusal the user has been told, and may apply the same change to the file as it is now.
    setDraft({ ...begun, version: undefined });
    await edit(
      {
        action: "update",
        view: view.name,
        params: toParams(operator, typed),
        ...(from && { from }),
      },
      version,
    );
    setDraft(null);
  });
  return (
    <Section title="Sources and parameters">
      <form class="form" onSubmit={submit}>
        <fieldset disabled={!canEdit}>
          <Sources
            operator={operator}
            own={view.name}
            from={begun.from ?? view.from}
            onChange={(from) => setDraft({ ...begun, from })}
          />
          <Parameters
            operator={operator}
            typed={{ ...view.params, ...begun.typed }}
            onChange={(name, text) =>
              setDraft({ ...begun, typed: { ...begun.typed, [name]: text } })
            }
          />
        </fieldset>
        {draft && (
          <div class="pending">
            <Problem text={error} />
            <button type="submit" class="primary" disabled={isBusy}>
              Apply
            </button>{" "}
            <button type="button" onClick={() => setDraft(null)}>
              Discard
            </button>
          </div>
        )}
      </form>
    </Section>
  );
}

function Overrides({ view }: { view: string }) {
  const all = useAnswer("overrides", revision.value, () => get<Override[]>("override/list"));
  const own = all.value?.filter((one) => one.view === view) ?? [];
  if (own.length === 0) return null;
  return (
    <Section title="Overrides">
      {own.map(({ id, name, exclude, reason, author }) => (
        <p key={id + reason}>
          <strong>{name || id}</strong> {exclude ? "excluded" : "overridden"} by {author}: {reason}{" "}
          {canEdit && (
            <button type="button" class="link" onClick={() => act("override/remove", { view, id })}>
              Restore
            </button>
          )}
        </p>
      ))}
    </Section>
  );
}

function Export({ view }: { view: string }) {
  const exporters = operators.value.filter(({ kind }) => kind === "exporter");
  const [name, setName] = useState("");
  const chosen =
    exporters.find((one) => (name ? one.name === name : one.extensions[0] === "csv")) ??
    exporters[0];
  const { submit, error, isBusy } = useSubmit(async () => {
    const response = await request("export", { view, op: `${chosen?.plugin}/${chosen?.name}` });
    const href = URL.createObjectURL(await response.blob());
    const download = [view.replaceAll("/", "-"), ...(chosen?.extensions.slice(0, 1) ?? [])].join(
      ".",
    );
    Object.assign(document.createElement("a"), { href, download }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
    const warnings: string[] = JSON.parse(
      decodeURIComponent(response.headers.get("perspect-warnings") ?? "[]"),
    );
    if (warnings.length > 0) notice.value = { text: warnings.join("\n"), isError: true };
  });
  const label = (one: Operator): [string, string] => [
    one.name,
    one.extensions[0] ? `.${one.extensions[0]} (${one.name})` : one.name,
  ];
  return (
    <Section title="Export">
      <form class="inline" onSubmit={submit}>
        <Choose
          label="Format"
          value={chosen?.name ?? ""}
          options={exporters.map(label)}
          onChange={setName}
        />
        <button type="submit" disabled={isBusy}>
          Download
        </button>
      </form>
      <Problem text={error} />
    </Section>
  );
}
