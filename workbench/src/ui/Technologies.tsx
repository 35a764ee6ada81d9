// The hierarchy of technologies, with how each stands for one entity.

import { revision } from "../data/project";
import { get } from "../data/server";
import { useAnswer } from "./hooks";
import { Waiting } from "./parts";

interface Technology {
  name: string;
  successors: string[];
}

interface Option {
  technology: string;
  applies: boolean;
  next: boolean;
  reason: string;
}

interface Node extends Option {
  standing: keyof typeof MARKS;
  children: Node[];
}

const MARKS = { chosen: "●", applies: "✓", "does not apply": "✕", "not next": "○" };

/** A technology that follows several others is listed under each. */
function hierarchy(all: Technology[], options: Option[], applied: string[]): Node[] {
  const nodes = (names: string[], above: string[]): Node[] =>
    options
      .filter(({ technology }) => names.includes(technology) && !above.includes(technology))
      .map((option): Node => {
        const { technology, applies, next } = option;
        const open = applies ? "applies" : next ? "does not apply" : "not next";
        const successors = all.find(({ name }) => name === technology)?.successors ?? [];
        const children = nodes(successors, [...above, technology]);
        return { ...option, standing: applied.includes(technology) ? "chosen" : open, children };
      })
      .sort((a, b) => Number(b.standing === "chosen") - Number(a.standing === "chosen"));
  const following = new Set(all.flatMap(({ successors }) => successors));
  const roots = all.map(({ name }) => name).filter((name) => !following.has(name));
  return nodes(roots, []);
}

const matters = (node: Node): boolean =>
  node.standing !== "not next" || node.children.some(matters);

export function Technologies({
  view,
  entity,
  applied,
}: {
  view: string;
  entity: string;
  applied: string[];
}) {
  const asked = useAnswer(entity, revision.value, () =>
    Promise.all([
      get<Technology[]>("design/technologies", { view }),
      get<Option[]>("design/options", { view, entity }),
    ]),
  );
  const roots = asked.value ? hierarchy(...asked.value, applied) : [];
  const rest = roots.filter((node) => !matters(node));
  return (
    <section>
      <h3>Technologies</h3>
      <div class="technologies">
        {asked.value ? <Nodes nodes={roots.filter(matters)} /> : <Waiting on={asked} />}
        {rest.length > 0 && (
          <details class="more">
            <summary>{rest.length} others that cannot come next</summary>
            <Nodes nodes={rest} />
          </details>
        )}
      </div>
    </section>
  );
}

function Nodes({ nodes }: { nodes: Node[] }) {
  if (nodes.length === 0) return null;
  return (
    <ul class="tree">
      {nodes.map(({ technology, standing, reason, children }) => (
        <li key={technology} data-technology={technology} data-standing={standing}>
          <div class="node">
            <span title={standing}>
              <span class="mark">{MARKS[standing]}</span> {technology}
            </span>
            <small>{standing === "chosen" ? "chosen" : reason}</small>
          </div>
          <Nodes nodes={children} />
        </li>
      ))}
    </ul>
  );
}
