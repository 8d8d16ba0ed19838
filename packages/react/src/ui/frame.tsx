import { Component, useInsertionEffect, type ReactNode } from "react";
import { STYLES } from "../styles";
import { useTrail } from "../trail";
import { Problem } from "./problem";
import { Scope } from "./scope";

let sheet: CSSStyleSheet | undefined;

/** A sheet made by script needs no import from the host, and no nonce under a strict policy. */
function addStyles(): void {
  // A host's tests may run in a simulated browser that has no such sheets.
  if (!STYLES || !document.adoptedStyleSheets) return;
  if (!sheet) {
    sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLES);
  }
  if (!document.adoptedStyleSheets.includes(sheet)) document.adoptedStyleSheets.push(sheet);
}

export function Failure({ error, retry }: { error: string; retry(): void }): ReactNode {
  return (
    <Problem>
      {error}{" "}
      <button type="button" onClick={retry} className="font-medium underline">
        Try again
      </button>
    </Problem>
  );
}

class Boundary extends Component<{ children: ReactNode }, { hasFailed: boolean }> {
  override state = { hasFailed: false };

  static getDerivedStateFromError(): { hasFailed: boolean } {
    return { hasFailed: true };
  }

  override render(): ReactNode {
    if (!this.state.hasFailed) return this.props.children;
    const retry = (): void => this.setState({ hasFailed: false });
    return <Failure error="The audit log could not be shown." retry={retry} />;
  }
}

/** Stands between a host and our components: it styles them, and keeps their faults inside. */
export function Frame({ children }: { children: ReactNode }): ReactNode {
  // A missing provider is the developer's mistake, so it is thrown outside the boundary.
  useTrail();
  useInsertionEffect(addStyles, []);
  return (
    <Scope>
      <Boundary>{children}</Boundary>
    </Scope>
  );
}
