// The built components make their elements through this. It gives each class the prefix that
// `compile-styles.ts` gives the selectors, so that a host's own `.link` or `.px-3` matches none.

import type { ElementType, Key, ReactElement } from "react";
import { jsx as one, jsxs as several } from "react/jsx-runtime";

export { Fragment } from "react/jsx-runtime";

type Props = { className?: unknown };

function prefixed(props: Props): Props {
  const { className } = props;
  if (typeof className !== "string" || className === "trailbook") return props;
  return { ...props, className: className.replace(/(^|\s)(?!tb-)(?=\S)/g, "$1tb-") };
}

export function jsx(type: ElementType, props: Props, key?: Key): ReactElement {
  return one(type, prefixed(props), key);
}

export function jsxs(type: ElementType, props: Props, key?: Key): ReactElement {
  return several(type, prefixed(props), key);
}
