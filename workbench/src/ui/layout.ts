// The boxes and arrows of the graph, and where they go.

import { Graph, layout } from "@dagrejs/dagre";
import { operatorNamed, ownerOf, statusOf, viewNamed, views } from "../data/project";
import type { Operator, Status } from "../data/types";
import * as format from "../format";

export const BOX = { width: 168, height: 58 };

export interface Box {
  /** As `from` names it. */
  name: string;
  /** The view that it stands for, unless it is a composite's input. */
  view: string | null;
  op: string;
  from: string[];
  status?: Status;
  facts: string;
  error?: string | undefined;
  isComposite: boolean;
}

export interface Point {
  x: number;
  y: number;
}

/** The operator of a view, which may be an inner one. */
export function operatorOf(view: string): Operator | undefined {
  let operator = operatorNamed(viewNamed(ownerOf(view))?.op ?? "");
  for (const name of view.split("/").slice(1)) {
    const inner = operator?.views.find((one) => one.name === name);
    operator = operatorNamed(inner?.op ?? "", operator?.plugin);
  }
  return operator;
}

const isComposite = (view: string): boolean => (operatorOf(view)?.views.length ?? 0) > 0;

/** The project's views, or those inside the composite of the view `opened`. */
export function boxesOf(opened: string | null): Box[] {
  if (opened === null) {
    return views.value.map((view) => ({
      ...view,
      view: view.name,
      status: statusOf(view),
      facts: [
        format.plural(view.features, "feature"),
        view.last_run && format.seconds(view.last_run.seconds),
      ]
        .filter(Boolean)
        .join(" · "),
      error: view.diagnostics.find(({ severity }) => severity === "error")?.message,
      isComposite: isComposite(view.name),
    }));
  }
  const [operator, owner] = [operatorOf(opened), viewNamed(ownerOf(opened))];
  const inputs = (operator?.inputs ?? []).map((name, position) => {
    const facts = opened === owner?.name ? (owner.from[position] ?? "") : "";
    return { name, view: null, op: "input", from: [], facts, isComposite: false };
  });
  const inner = (operator?.views ?? []).map((one) => {
    const view = `${opened}/${one.name}`;
    const isResult = one.name === operator?.output && opened === owner?.name;
    const features = isResult ? owner.features : owner?.inner[view];
    const facts =
      features === undefined ? "worked out on demand" : format.plural(features, "feature");
    return { ...one, view, facts, isComposite: isComposite(view) };
  });
  return [...inputs, ...inner];
}

export interface Arrangement {
  width: number;
  height: number;
  centres: Map<string, Point>;
  arrows: string[];
}

/** A smooth path through points, level at each. */
export function path(points: Point[]): string {
  const leg = (to: Point, from: Point | undefined) => {
    const middle = from && (from.x + to.x) / 2;
    return from ? `C${middle},${from.y} ${middle},${to.y} ${to.x},${to.y}` : `M${to.x},${to.y}`;
  };
  return points.map((point, i) => leg(point, points[i - 1])).join("");
}

/** How far down its box an input is. A spare one, after those that are connected, is at the foot. */
export const portShare = (input: number, connected: number): number =>
  Math.min((input + 1) / (connected + 1), 0.92);

export function arrange(boxes: Box[]): Arrangement {
  // Nodes go by position, because the library keeps their names as keys of plain objects.
  const keys = new Map(boxes.map(({ name }, position) => [name, `n${position}`]));
  const graph = new Graph().setGraph({ rankdir: "LR", nodesep: 14, edgesep: 8, ranksep: 44 });
  for (const key of keys.values()) graph.setNode(key, { ...BOX });
  // Of equal arrangements the library takes the last, which is then in the order of the project.
  for (const { name, from } of boxes.toReversed()) {
    for (const source of from.toReversed()) {
      const [tail, head] = [keys.get(source), keys.get(name)];
      if (tail && head) graph.setEdge(tail, head, {});
    }
  }
  layout(graph);
  const arrows = graph.edges().map((edge) => {
    const [tail, head]: Point[] = [graph.node(edge.v), graph.node(edge.w)];
    if (!tail || !head) return "";
    const points: Point[] = graph.edge(edge).points;
    // Every other point lies in a column of boxes, which the arrow must pass level.
    const passes = points.slice(2, -2).filter((_, i) => i % 2 === 0);
    const sides = ({ x, y }: Point) =>
      [-1, 1].map((side) => ({ x: x + (side * BOX.width) / 2, y }));
    const target = boxes.find(({ name }) => keys.get(name) === edge.w);
    const input = target?.from.findIndex((name) => keys.get(name) === edge.v) ?? 0;
    const down = BOX.height * (portShare(input, target?.from.length ?? 1) - 0.5);
    const end = { x: head.x, y: head.y + down };
    return path([tail, ...passes, end].flatMap(sides).slice(1, -1));
  });
  const { width = 0, height = 0 } = boxes.length > 0 ? graph.graph() : {};
  const centres = new Map([...keys].map(([name, key]): [string, Point] => [name, graph.node(key)]));
  return { width, height, centres, arrows };
}
