// The model, with its tools and legends.

import { effect, type Signal, useComputed } from "@preact/signals";
import { useEffect, useRef, useState } from "preact/hooks";
import * as focus from "../data/focus";
import { columnsOf } from "../data/layer";
import { entries, ghostViews, layerOf, loading, solidViews } from "../data/layers";
import { picture, solidRows, storeys } from "../scene/picture";
import { DIRECTIONS, Viewer } from "../scene/viewer";
import { Choose, Swatch } from "./parts";

let viewer: Viewer | undefined;

export function zoomTo(bbox: number[] | null | undefined): void {
  if (bbox) viewer?.fit(bbox);
}

export function Stage() {
  const canvas = useRef<HTMLCanvasElement>(null);
  const pressed = useRef([0, 0]);
  const [isBlind, setBlind] = useState(false);
  useEffect(() => {
    try {
      viewer = canvas.current ? new Viewer(canvas.current) : undefined;
    } catch {
      setBlind(true);
    }
    effect(() => {
      const inSight = [...solidViews.value, ...ghostViews.value].filter(layerOf);
      viewer?.show(picture.value.drawn, [...inSight, focus.storey.value].join());
    });
    effect(() => viewer?.configure(focus.showNets.value, focus.section.value));
  }, []);
  const pick = (event: MouseEvent) => {
    const [x = 0, y = 0] = pressed.current;
    if (Math.hypot(event.clientX - x, event.clientY - y) > 4) return;
    focus.selection.value = viewer?.pick(event.offsetX, event.offsetY) ?? null;
  };
  return (
    <section class="stage">
      <Tools />
      <div class="picture">
        <canvas
          ref={canvas}
          aria-label="Model"
          onPointerDown={(event) => {
            pressed.current = [event.clientX, event.clientY];
          }}
          onClick={pick}
        />
        <Legends />
        {isBlind ? (
          <p class="hint">This browser cannot draw in 3D: it has no WebGL 2.</p>
        ) : (
          <Hint />
        )}
      </div>
    </section>
  );
}

function Hint() {
  const name = focus.active.value;
  const entry = entries.value.get(name ?? "");
  if (loading.value > 0) return <p class="hint">Loading…</p>;
  if (entry?.error) return <p class="hint">{entry.error}</p>;
  if (!entry?.layer || entry.layer.rows.some((row) => row.measures.bbox)) return null;
  const lack = entry.layer.rows.length > 0 ? "no geometry: see its table" : "no features";
  return <p class="hint">{`${name} has ${lack}.`}</p>;
}

function Legends() {
  return (
    <div class="legends">
      {picture.value.legends.map(({ title, entries }) => (
        <figure key={title}>
          <figcaption>{title}</figcaption>
          {entries.map(({ colour, label }) => (
            <div key={label} title={label}>
              <Swatch colour={colour} />
              {label}
            </div>
          ))}
        </figure>
      ))}
    </div>
  );
}

function Toggle({ label, title, of }: { label: string; title: string; of: Signal<boolean> }) {
  const flip = () => {
    of.value = !of.value;
  };
  return (
    <button type="button" title={title} aria-pressed={of.value} onClick={flip}>
      {label}
    </button>
  );
}

function Tools() {
  const columns = useComputed(() => columnsOf(solidRows.value)).value;
  const hasNets = useComputed(() => solidRows.value.some((row) => row.shape.net.length > 0)).value;
  const [cut, colourBy] = [focus.section.value, focus.colourBy.value];
  const setter = (of: Signal<string>) => (value: string) => {
    of.value = value;
  };
  return (
    <div class="tools">
      <span class="joined">
        <button type="button" onClick={() => viewer?.fit()}>
          Fit
        </button>
        {Object.entries(DIRECTIONS).map(([name, direction]) => (
          <button key={name} type="button" onClick={() => viewer?.fit(undefined, direction)}>
            {name}
          </button>
        ))}
      </span>
      <Toggle label="Sources" title="Ghost the sources behind the view" of={focus.ghosting} />
      {hasNets && (
        <Toggle label="Nets" title="Show the control nets of NURBS" of={focus.showNets} />
      )}
      <Choose
        label="Colour by"
        value={colourBy}
        options={[["", "Colour by view"], ...new Set([...columns, colourBy].filter(Boolean))]}
        onChange={setter(focus.colourBy)}
      />
      {storeys.value.size > 0 && (
        <Choose
          label="Storey"
          value={storeys.value.has(focus.storey.value) ? focus.storey.value : ""}
          options={[["", "All storeys"], ...storeys.value.keys()]}
          onChange={setter(focus.storey)}
        />
      )}
      <Choose
        label="Section"
        value={String(cut?.axis ?? "")}
        options={[
          ["", "No section"],
          ["0", "Cut on X"],
          ["1", "Cut on Y"],
          ["2", "Cut on Z"],
        ]}
        onChange={(axis) => {
          focus.section.value = axis ? { axis: Number(axis), share: cut?.share ?? 0.5 } : null;
        }}
      />
      {cut && (
        <input
          type="range"
          aria-label="Position of the section"
          min={0}
          max={1}
          step={0.002}
          value={cut.share}
          onInput={(event) => {
            focus.section.value = { ...cut, share: event.currentTarget.valueAsNumber };
          }}
        />
      )}
    </div>
  );
}
