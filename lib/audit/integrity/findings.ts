export interface SavedFindings {
  named: string[];
  count: number;
}

/** What a check found wrong. It names the first ones and counts the rest. */
export class Findings {
  static readonly MAX_NAMED = 100;
  readonly named: string[];
  count: number;

  constructor(earlier?: SavedFindings) {
    this.named = [...(earlier?.named ?? [])];
    this.count = earlier?.count ?? 0;
  }

  add(finding: string): void {
    if (this.named.includes(finding)) return;
    if (this.count++ < Findings.MAX_NAMED) this.named.push(finding);
  }
}
