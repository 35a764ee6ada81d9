import { act, canEdit, connected, source, state } from "../data/project";
import * as format from "../format";
import { chooseModel } from "./Import";

export function TopBar() {
  const now = state.value;
  if (!now) return null;
  const made = now.revisions.at(-1)?.time;
  return (
    <header class="top">
      <strong class="brand">Perspect</strong>
      <h1>{now.project}</h1>
      <span class="faint" data-revision={now.revision}>
        {made ? `Revision ${now.revision} · ${format.time(made)}` : "Not built yet"}
      </span>
      <span class="spacer" />
      {source.isLive ? <Activity /> : <span class="pill">Read-only report</span>}
      {source.isLive && !canEdit && (
        <span
          class="pill"
          title="To change the project, open the address that `perspect serve` printed"
        >
          Read-only
        </span>
      )}
      {canEdit && (
        <>
          <button type="button" onClick={chooseModel}>
            Import model…
          </button>
          <button type="button" disabled={!now.can_undo} onClick={() => act("undo")}>
            Undo
          </button>
          <button type="button" disabled={!now.can_redo} onClick={() => act("redo")}>
            Redo
          </button>
        </>
      )}
    </header>
  );
}

function Activity() {
  const { building, cancelled, error, views = [] } = state.value ?? {};
  if (!connected.value) return <span class="activity bad">Perspect is not running</span>;
  if (building) {
    const { view, done, units } = building;
    return (
      <span class="activity">
        Building {view}
        {units ? <progress value={done} max={units} /> : <progress />}
        {canEdit && (
          <button type="button" onClick={() => act("cancel")}>
            Cancel
          </button>
        )}
      </span>
    );
  }
  if (cancelled) {
    return (
      <span class="activity">
        Cancelled
        {canEdit && (
          <button type="button" onClick={() => act("build")}>
            Build
          </button>
        )}
      </span>
    );
  }
  const stale = views.filter((view) => view.status !== "integrated").length;
  if (error) return <span class="activity bad">Cannot build</span>;
  if (stale) return <span class="activity bad">{format.plural(stale, "view")} not integrated</span>;
  return <span class="activity good">Up to date</span>;
}
