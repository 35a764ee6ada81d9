import { signal } from "@preact/signals";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import { activate, active } from "../data/focus";
import { canEdit, complain, edit, source, viewNamed } from "../data/project";
import { Catalogue } from "./Catalogue";
import { drag, useSubmit } from "./hooks";
import { arrange, BOX, type Box, boxesOf, operatorOf, type Point, path, portShare } from "./layout";
import { Dialog, Empty, Problem, StatusMark } from "./parts";

/** The view whose composite is shown in the place of the project. */
export const opened = signal<string | null>(null);

/** Below this scale names cannot be read, so a large graph opens at the active view. */
const LEGIBLE = 0.72;

function connect(from: string, to: string, input: number): void {
  const sources = [...(viewNamed(to)?.from ?? [])];
  sources[Math.min(input, sources.length)] = from;
  edit({ action: "update", view: to, from: sources }).catch(complain);
}

export function Graph() {
  const inside = opened.value !== null && operatorOf(opened.value)?.output ? opened.value : null;
  const boxes = boxesOf(inside);
  const shape = JSON.stringify(boxes.map(({ name, from }) => [name, from]));
  const { width, height, centres, arrows } = useMemo(() => arrange(boxes), [shape]);
  const frame = useRef<HTMLDivElement>(null);
  const [place, setPlace] = useState({ x: 0, y: 0, scale: 1 });
  const [extra, setExtra] = useState<string[]>([]);
  const [dialog, setDialog] = useState<"add" | "fold" | null>(null);
  const [wire, setWire] = useState<Point[] | null>(null);
  const marked = boxes.flatMap(({ view }) =>
    view && (view === active.value || extra.includes(view)) ? view : [],
  );

  const fit = (least: number) => {
    const { clientWidth: across = 0, clientHeight: down = 0 } = frame.current ?? {};
    const scale = Math.max(least, Math.min(1, (across - 32) / width, (down - 20) / height));
    const centre = centres.get(boxes.find(({ view }) => view === active.value)?.name ?? "");
    const offset = (room: number, size: number, at = 0) =>
      size * scale <= room
        ? (room - size * scale) / 2
        : Math.min(16, Math.max(room - size * scale - 16, room / 2 - at * scale));
    setPlace({ x: offset(across, width, centre?.x), y: offset(down, height, centre?.y), scale });
  };
  useLayoutEffect(() => fit(LEGIBLE), [shape, active.value === null]);

  const within = ({ clientX, clientY }: MouseEvent): Point => {
    const { left = 0, top = 0 } = frame.current?.getBoundingClientRect() ?? {};
    return {
      x: (clientX - left - place.x) / place.scale,
      y: (clientY - top - place.y) / place.scale,
    };
  };
  const zoom = (event: WheelEvent) => {
    event.preventDefault();
    const scale = Math.min(1.6, Math.max(0.1, place.scale * Math.exp(-event.deltaY / 600)));
    const { x, y } = within(event);
    setPlace({
      x: place.x + x * (place.scale - scale),
      y: place.y + y * (place.scale - scale),
      scale,
    });
  };
  const pan = (start: PointerEvent) => {
    if (start.target instanceof Element && start.target.closest(".box")) return;
    drag((now) =>
      setPlace({
        ...place,
        x: place.x + now.clientX - start.clientX,
        y: place.y + now.clientY - start.clientY,
      }),
    );
  };
  const startWire = (from: string, start: PointerEvent) =>
    drag(
      (now) => setWire([within(start), within(now)]),
      ({ clientX, clientY }) => {
        setWire(null);
        const port = document
          .elementFromPoint(clientX, clientY)
          ?.closest<HTMLElement>("[data-input]");
        if (port?.dataset.of) connect(from, port.dataset.of, Number(port.dataset.input));
      },
    );
  const choose = (view: string, event: MouseEvent) => {
    if (event.shiftKey || event.ctrlKey || event.metaKey) {
      setExtra(extra.includes(view) ? extra.filter((one) => one !== view) : [...extra, view]);
    } else if (source.isLive || !inside) {
      setExtra([]);
      activate(view);
    }
  };
  const close = () => {
    setDialog(null);
    setExtra([]);
  };

  return (
    <div class="screen">
      <div class="tools">
        <Trail inside={inside} />
        <span class="spacer" />
        {canEdit && !inside && (
          <>
            <button
              type="button"
              title="Shift-click views to choose several"
              disabled={marked.length < 2}
              onClick={() => setDialog("fold")}
            >
              Fold into composite…
            </button>
            <button type="button" class="primary" onClick={() => setDialog("add")}>
              Add view…
            </button>
          </>
        )}
        <button type="button" onClick={() => fit(0.1)}>
          Show all
        </button>
      </div>
      <div class={wire ? "graph wiring" : "graph"} ref={frame} onWheel={zoom} onPointerDown={pan}>
        {boxes.length === 0 && <Empty>The project has no views yet.</Empty>}
        <div
          class="sheet"
          style={{ transform: `translate(${place.x}px, ${place.y}px) scale(${place.scale})` }}
        >
          <svg aria-hidden="true">
            {[...arrows, ...(wire ? [path(wire)] : [])].map((d) => (
              <path key={d} d={d} />
            ))}
          </svg>
          {boxes.map((box) => (
            <GraphBox
              key={box.name}
              box={box}
              at={centres.get(box.name)}
              isMarked={marked.includes(box.view ?? "")}
              onChoose={choose}
              onWire={canEdit && !inside ? startWire : undefined}
            />
          ))}
        </div>
      </div>
      {dialog === "add" && <Catalogue onClose={close} />}
      {dialog === "fold" && <Fold views={marked} onClose={close} />}
    </div>
  );
}

function Trail({ inside }: { inside: string | null }) {
  const names = inside?.split("/") ?? [];
  return (
    <span class="trail">
      {["Project", ...names].map((name, depth) => (
        <button
          key={`${depth}`}
          type="button"
          class="link"
          disabled={depth === names.length}
          onClick={() => {
            opened.value = names.slice(0, depth).join("/") || null;
          }}
        >
          {name}
        </button>
      ))}
    </span>
  );
}

function GraphBox(props: {
  box: Box;
  at: Point | undefined;
  isMarked: boolean;
  onChoose: (view: string, event: MouseEvent) => void;
  onWire: ((from: string, start: PointerEvent) => void) | undefined;
}) {
  const { box, at = { x: 0, y: 0 }, onWire } = props;
  const { view } = box;
  const operator = onWire && view ? operatorOf(view) : undefined;
  const named = operator?.kind === "perspector" ? operator.inputs : [];
  const ports = operator?.variadic ? [...box.from.map(() => named.at(-1)), "one more"] : named;
  const open = () => {
    if (box.isComposite) opened.value = view;
  };
  const classes = [
    "box",
    box.status,
    props.isMarked && "chosen",
    box.isComposite && "composite",
    !view && "input",
  ];
  return (
    <div
      class={classes.filter(Boolean).join(" ")}
      data-view={view}
      style={{
        left: `${at.x - BOX.width / 2}px`,
        top: `${at.y - BOX.height / 2}px`,
        width: `${BOX.width}px`,
        height: `${BOX.height}px`,
      }}
    >
      <button
        type="button"
        class="body"
        title={box.error ?? (box.isComposite ? "Double-click to open" : box.name)}
        disabled={!view}
        onClick={(event) => view && props.onChoose(view, event)}
        onDblClick={open}
      >
        <strong>{box.name}</strong>
        <span>{box.op}</span>
        <span class={box.error ? "bad" : "faint"}>{box.error ?? box.facts}</span>
      </button>
      {box.status && <StatusMark status={box.status} />}
      {ports.map((name, input) => (
        <span
          key={`${input}`}
          class="port in"
          title={name}
          data-of={view}
          data-input={input}
          style={{ top: `${100 * portShare(input, box.from.length)}%` }}
        />
      ))}
      {onWire && (
        <span
          class="port out"
          title="Drag to another view's input"
          onPointerDown={(event) => onWire(box.name, event)}
        />
      )}
    </div>
  );
}

function Fold({ views, onClose }: { views: string[]; onClose: () => void }) {
  const [composite, setComposite] = useState("");
  const { submit, error, isBusy } = useSubmit(() =>
    edit({ action: "fold", views, composite }).then(onClose),
  );
  return (
    <Dialog title="Fold into a composite" onClose={onClose}>
      <form class="form" onSubmit={submit}>
        <p>{views.join(", ")} become one operator, which any view of the project can use.</p>
        <label class="field">
          <span>Name of the composite</span>
          <input
            required
            value={composite}
            onInput={(event) => setComposite(event.currentTarget.value)}
          />
        </label>
        <Problem text={error} />
        <button type="submit" class="primary" disabled={isBusy}>
          Fold
        </button>
      </form>
    </Dialog>
  );
}
