import { useEffect, useState } from "preact/hooks";
import { selection, TABS, tab } from "../data/focus";
import { act, canEdit, connected, notice, source, state } from "../data/project";
import { Changes } from "./Changes";
import { Construction } from "./Construction";
import { Design } from "./Design";
import { FeaturePanel } from "./FeaturePanel";
import { Graph } from "./Graph";
import { drag } from "./hooks";
import { Import } from "./Import";
import { Empty } from "./parts";
import { Stage } from "./Stage";
import { Table } from "./Table";
import { TopBar } from "./TopBar";
import { ViewList } from "./ViewList";
import { ViewPanel } from "./ViewPanel";

const SCREENS = { Graph, Table, Changes, Construction, Design };

function onKey(event: KeyboardEvent): void {
  if (event.target instanceof Element && event.target.closest("input, textarea, dialog")) return;
  if (event.key === "Escape") selection.value = null;
  if (canEdit && (event.ctrlKey || event.metaKey) && event.key.toLowerCase() === "z") {
    act(event.shiftKey ? "redo" : "undo");
  }
}

export function App() {
  useEffect(() => addEventListener("keydown", onKey), []);
  if (!state.value)
    return <Empty>{connected.value ? "Opening…" : "Perspect is not running."}</Empty>;
  return (
    <div class="app">
      <TopBar />
      <ViewList />
      <main>
        {state.value.error && (
          <pre class="message error banner" role="alert">
            {state.value.error}
          </pre>
        )}
        <Stage />
        <Dock />
      </main>
      <aside class="side">
        {selection.value ? <FeaturePanel of={selection.value} /> : <ViewPanel />}
      </aside>
      {canEdit && <Import />}
      <Notice />
    </div>
  );
}

function Dock() {
  const [share, setShare] = useState(0.4);
  const resize = (event: PointerEvent) => {
    if (event.target !== event.currentTarget) return;
    drag(({ clientY }) =>
      setShare(Math.min(0.8, Math.max(0.05, 1 - (clientY - 16) / innerHeight))),
    );
  };
  const Screen = SCREENS[tab.value];
  return (
    <section class="dock" style={{ height: `${100 * share}vh` }}>
      <div class="tabs" role="tablist" title="Drag to resize" onPointerDown={resize}>
        {TABS.filter((name) => source.isLive || name !== "Design").map((name) => (
          <button
            key={name}
            type="button"
            role="tab"
            title=""
            aria-selected={name === tab.value}
            onClick={() => {
              tab.value = name;
            }}
          >
            {name}
          </button>
        ))}
      </div>
      <Screen />
    </section>
  );
}

function Notice() {
  const now = notice.value;
  const dismiss = () => {
    notice.value = null;
  };
  useEffect(() => {
    const timer = now && !now.isError ? setTimeout(dismiss, 5000) : undefined;
    return () => clearTimeout(timer);
  }, [now]);
  if (!now) return null;
  return (
    <div class={now.isError ? "notice error" : "notice"} role="status">
      <span>{now.text}</span>
      <button type="button" class="quiet" aria-label="Dismiss" onClick={dismiss}>
        ✕
      </button>
    </div>
  );
}
