// Where the page's answers come from: a server, or the report that holds the page.

import type { Layer } from "./layer";
import type { Change, Link, Operator, Ref, State, Step, Trace } from "./types";

export interface Source {
  isLive: boolean;
  /** With `after`, waits for the state that follows that one. */
  state(after?: number): Promise<State>;
  operators(): Promise<Operator[]>;
  /** The view as it is now. Only what differs from `base` need be fetched. */
  layer(view: string, base?: Layer): Promise<Layer>;
  /** The view at a revision or, with `since`, those of its features that differ from that one's. */
  layerAt(view: string, at: number, since?: number): Promise<Layer>;
  diff(view: string, from: number, to: number): Promise<Change[]>;
  why(feature: Ref): Promise<Trace | undefined>;
  impact(feature: Ref): Promise<Trace | undefined>;
  relations(feature: Ref): Promise<Link[]>;
  steps(view: string, id?: string): Promise<Step[]>;
}
