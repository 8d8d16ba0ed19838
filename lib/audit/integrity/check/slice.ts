import type { PoolClient } from "pg";
import type { Findings } from "../findings";
import type { Signer } from "../signer";
import type { CheckState } from "./check-state";
import type { Tallies } from "./tallies";

/** What the stages of a check share within one snapshot. They change the state, findings and tallies. */
export interface Slice {
  client: PoolClient;
  signer: Signer;
  organizationId: string;
  /** The most rows that a stage reads. */
  limit: number;
  state: CheckState;
  findings: Findings;
  tallies: Tallies;
}
