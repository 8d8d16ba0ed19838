import type { SavedFindings } from "../findings";
import type { SavedTallies } from "./tallies";

/** All that a check of one log carries from one slice to the next. It survives JSON. */
export interface CheckState {
  /**
   * In order: each leaf and its entry, the receipts that did not add up, and the entries that have no leaf.
   */
  stage: "leaves" | "receipts" | "entries" | "done";
  /** Where the stage goes on: after this position, or this time and id. Empty at its start. */
  after: string[];
  /** Of the log, at the first slice. */
  epoch?: number;
  /** The log's size at the last slice. */
  size: number;
  /** How many leaves have been visited, and in base64 the right edge of their tree. */
  checked: number;
  subtrees: string[];
  nextIndex: number;
  hasBadNodes: boolean;
  tallies: SavedTallies;
  purged: number;
  erased: number;
  /** How many entries the last stage has been through. */
  scanned: number;
  unsealed: number;
  findings: SavedFindings;
  /** An entry that the search index hid in the last check. It is sampled first. */
  suspect?: string;
  /** An entry that the search index hides. */
  hidden?: string;
}

export function newCheck(suspect?: string): CheckState {
  return {
    stage: "leaves",
    after: [],
    size: 0,
    checked: 0,
    subtrees: [],
    nextIndex: 0,
    hasBadNodes: false,
    tallies: [],
    purged: 0,
    erased: 0,
    scanned: 0,
    unsealed: 0,
    findings: { named: [], count: 0 },
    suspect,
  };
}
