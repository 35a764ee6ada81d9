import { useEffect } from "preact/hooks";
import { activate, active, pinned } from "../data/focus";
import { canEdit, ownerOf, statusOf, views } from "../data/project";
import * as format from "../format";
import { css } from "../scene/colours";
import { colourOf } from "../scene/picture";
import { Empty, StatusMark } from "./parts";

function toggle(name: string): void {
  const others = pinned.value.filter((one) => one !== name);
  pinned.value = others.length < pinned.value.length ? others : [...others, name];
}

export function ViewList() {
  useEffect(() => {
    document.querySelector(".views .chosen")?.scrollIntoView({ block: "nearest" });
  }, [active.value]);
  return (
    <nav class="views" aria-label="Views">
      <h2>Views</h2>
      {views.value.length === 0 && (
        <Empty>{canEdit ? "Drop a model on this page to begin." : "None yet."}</Empty>
      )}
      <ul>
        {views.value.map((view) => (
          <li key={view.name} class={ownerOf(active.value ?? "") === view.name ? "chosen" : ""}>
            <input
              type="checkbox"
              aria-label={`Always draw ${view.name}`}
              title="Keep it in the picture"
              checked={pinned.value.includes(view.name)}
              style={{ accentColor: css(colourOf(view.name)) }}
              onChange={() => toggle(view.name)}
            />
            <button
              type="button"
              class="name"
              title={view.name}
              onClick={() => activate(view.name)}
            >
              {view.name}
            </button>
            {view.warnings > 0 && (
              <span class="warned" title={format.plural(view.warnings, "warning")}>
                !
              </span>
            )}
            <span class="faint">{format.count(view.features)}</span>
            <StatusMark status={statusOf(view)} />
          </li>
        ))}
      </ul>
    </nav>
  );
}
