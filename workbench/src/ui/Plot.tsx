// Alternatives as numbered points, on two of their figures.

import { useState } from "preact/hooks";
import type { Json } from "../data/types";
import * as format from "../format";
import { Choose } from "./parts";

const [LEFT, RIGHT, TOP, BOTTOM] = [48, 186, 12, 122];

export function Plot(props: {
  lines: Record<string, Json>[];
  labels: string[];
  figures: string[];
  chosen: number;
  onChoose: ((position: number) => void) | undefined;
}) {
  const { lines, figures } = props;
  const [across, setAcross] = useState(figures[1] ?? "");
  const [up, setUp] = useState(figures[0] ?? "");
  const axis = (figure: string, start: number, end: number) => {
    const values = lines.map((line) => line[figure]).filter((x) => typeof x === "number");
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const place = (x: number) =>
      start + (end - start) * (high > low ? (x - low) / (high - low) : 0.5);
    return { ticks: [...new Set(values.length > 0 ? [low, high] : [])], place };
  };
  const [x, y] = [axis(across, LEFT + 12, RIGHT), axis(up, BOTTOM - 12, TOP)];
  return (
    <figure class="plot">
      <figcaption class="inline">
        <Choose label="Figure upwards" value={up} options={figures} onChange={setUp} />
        by
        <Choose label="Figure across" value={across} options={figures} onChange={setAcross} />
      </figcaption>
      <svg viewBox="0 0 208 138" role="img" aria-label={`${up} by ${across}`}>
        <path d={`M${LEFT},2V${BOTTOM}H204`} />
        {x.ticks.map((tick) => (
          <text key={tick} x={x.place(tick)} y={BOTTOM + 10} text-anchor="middle">
            {format.rounded(tick)}
          </text>
        ))}
        {y.ticks.map((tick) => (
          <text key={tick} x={LEFT - 4} y={y.place(tick)} text-anchor="end">
            {format.rounded(tick)}
          </text>
        ))}
        {lines.map((line, i) => {
          const [a, b] = [line[across], line[up]];
          if (typeof a !== "number" || typeof b !== "number") return null;
          return (
            // biome-ignore lint/a11y/noStaticElementInteractions: the table makes the same choice by keyboard
            <g
              key={props.labels[i]}
              class={i === props.chosen ? "dot chosen" : "dot"}
              transform={`translate(${x.place(a)} ${y.place(b)})`}
              onClick={() => props.onChoose?.(i)}
            >
              <title>{props.labels[i]}</title>
              <circle r={7} />
              <text text-anchor="middle">{i + 1}</text>
            </g>
          );
        })}
      </svg>
    </figure>
  );
}
