// Small pieces that several screens use.

import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { selection } from "../data/focus";
import type { Mention, Status } from "../data/types";
import { css } from "../scene/colours";
import type { Asked } from "./hooks";

const MARKS = { integrated: "✓", "not-integrated": "○", "being-integrated": "◐", failed: "✕" };

export function StatusMark({ status }: { status: Status }) {
  return (
    <span class={`status ${status}`} title={status} role="img" aria-label={status}>
      {MARKS[status]}
    </span>
  );
}

export function Swatch({ colour }: { colour: number }) {
  return <span class="swatch" style={{ background: css(colour) }} />;
}

export function Empty({ children }: { children: ComponentChildren }) {
  return <p class="empty">{children}</p>;
}

export function Problem({ text }: { text: string | undefined }) {
  return text ? (
    <p class="message error" role="alert">
      {text}
    </p>
  ) : null;
}

/** What stands in the place of an answer that has not come. */
export function Waiting({ on }: { on: Asked<unknown> }) {
  return on.error ? <Problem text={on.error} /> : <Empty>Working…</Empty>;
}

export function FeatureLink({ to: { view, id, name } }: { to: Mention }) {
  if (view === null) return <span title="No view holds this feature">{name || id}</span>;
  const select = (event: Event) => {
    event.preventDefault();
    selection.value = { view, id };
  };
  return (
    <button type="button" class="link" title={`${id} in ${view}`} onClick={select}>
      {name || id}
    </button>
  );
}

export function Section(props: { title: string; isShut?: boolean; children: ComponentChildren }) {
  return (
    <details class="section" open={!props.isShut}>
      <summary>{props.title}</summary>
      {props.children}
    </details>
  );
}

export function Choose(props: {
  label: string;
  value: string;
  /** Each a value, or a value and its label. */
  options: (string | [string, string])[];
  onChange: (value: string) => void;
}) {
  const pairs = props.options.map((one) => (typeof one === "string" ? [one, one] : one));
  return (
    <select
      aria-label={props.label}
      value={props.value}
      onChange={(e) => props.onChange(e.currentTarget.value)}
    >
      {pairs.map(([value, label]) => (
        <option key={value} value={value}>
          {label}
        </option>
      ))}
    </select>
  );
}

export function Dialog(props: { title: string; onClose: () => void; children: ComponentChildren }) {
  const element = useRef<HTMLDialogElement>(null);
  useLayoutEffect(() => {
    element.current?.showModal();
    element.current?.querySelector("input")?.focus();
  }, []);
  return (
    <dialog ref={element} onClose={props.onClose} aria-label={props.title}>
      <header>
        <h2>{props.title}</h2>
        <button type="button" class="quiet" aria-label="Close" onClick={props.onClose}>
          ✕
        </button>
      </header>
      {props.children}
    </dialog>
  );
}

const ROW_HEIGHT = 26;

/** A table that makes elements only for the rows in sight. */
export function LongTable<T>(props: {
  label: string;
  head: ComponentChildren;
  items: T[];
  row: (item: T) => ComponentChildren;
  /** The position of the row that is marked, and kept in sight. */
  chosen: number;
  onChoose: (item: T, position: number) => void;
}) {
  const box = useRef<HTMLDivElement>(null);
  const [top, setTop] = useState(0);
  useLayoutEffect(() => {
    const [element, y] = [box.current, props.chosen * ROW_HEIGHT];
    if (!element || y < 0) return;
    if (y < element.scrollTop || y + 2 * ROW_HEIGHT > element.scrollTop + element.clientHeight) {
      element.scrollTop = y - element.clientHeight / 2 + ROW_HEIGHT;
    }
  }, [props.chosen]);
  const room = Math.ceil(innerHeight / ROW_HEIGHT) + 8;
  const first = Math.max(0, Math.min(Math.floor(top / ROW_HEIGHT) - 4, props.items.length - room));
  const shown = props.items.slice(first, first + room);
  const step = (event: KeyboardEvent) => {
    const position = props.chosen + ({ ArrowDown: 1, ArrowUp: -1 }[event.key] ?? NaN);
    const item = props.items[position];
    if (item === undefined) return;
    event.preventDefault();
    props.onChoose(item, position);
  };
  return (
    <div class="long-table" ref={box} onScroll={(e) => setTop(e.currentTarget.scrollTop)}>
      <table
        aria-label={props.label}
        aria-rowcount={props.items.length}
        // biome-ignore lint/a11y/noNoninteractiveTabindex: the arrow keys move through its rows
        tabIndex={0}
        onKeyDown={step}
      >
        <thead>
          <tr>{props.head}</tr>
        </thead>
        <tbody>
          <tr style={{ height: `${first * ROW_HEIGHT}px` }} />
          {shown.map((item, i) => (
            <tr
              key={first + i}
              class={first + i === props.chosen ? "row chosen" : "row"}
              onClick={() => props.onChoose(item, first + i)}
            >
              {props.row(item)}
            </tr>
          ))}
          <tr style={{ height: `${(props.items.length - first - shown.length) * ROW_HEIGHT}px` }} />
        </tbody>
      </table>
    </div>
  );
}
