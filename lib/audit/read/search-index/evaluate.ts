import { typeKey } from "../filter/pasted-names";
import { intersect, rangeBitmap, subtract, unite, type Bitmap } from "./bitmap";
import { anyOf, has, type Expression } from "./expression";
import type { Segment } from "./segment";
import type { SegmentReader } from "./segment-reader";
import { FACTS } from "./terms";

/** The matching ordinals by segment. A segment with none may be left out. */
export type Hits = Map<Segment, Bitmap>;

/** Those of `among` that an expression selects. */
export async function evaluate(
  reader: SegmentReader,
  expression: Expression,
  among: Hits,
): Promise<Hits> {
  const hits: Hits = new Map();
  if (among.size === 0) return hits;
  switch (expression.kind) {
    case "terms": {
      if (expression.ranges.length === 0) return hits;
      const found = await reader.postings([...among.keys()], expression.ranges);
      [...among].forEach(([segment, bits], index) => {
        const postings = found[index];
        if (postings) hits.set(segment, intersect(bits, postings));
      });
      return hits;
    }
    case "entry":
      for (const { segment, ordinal } of await reader.findEntry([...among.keys()], expression.id)) {
        const bits = among.get(segment);
        const entry = rangeBitmap(segment.size, ordinal, ordinal + 1);
        if (bits) hits.set(segment, intersect(bits, entry));
      }
      return hits;
    case "types": {
      const labels = await reader.labels([...among.keys()], "resource_type");
      const types = [...new Set(labels.flat().map(([type]) => type ?? ""))];
      const named = types.filter((type) => expression.keys.includes(typeKey(type)));
      return evaluate(reader, anyOf(named.map((type) => has(FACTS.type + type))), among);
    }
    case "all": {
      let left = among;
      for (const part of expression.parts) left = await evaluate(reader, part, left);
      return left;
    }
    case "any":
      for (const part of expression.parts) {
        for (const [segment, bits] of await evaluate(reader, part, among)) {
          const earlier = hits.get(segment);
          hits.set(segment, earlier ? unite(earlier, bits) : bits);
        }
      }
      return hits;
    case "not": {
      const unwanted = await evaluate(reader, expression.part, among);
      for (const [segment, bits] of among) {
        const taken = unwanted.get(segment);
        hits.set(segment, taken ? subtract(bits, taken) : bits);
      }
      return hits;
    }
  }
}
