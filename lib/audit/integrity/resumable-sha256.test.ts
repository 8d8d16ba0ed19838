import { createHash, randomBytes } from "node:crypto";
import { expect, test } from "vitest";
import { ResumableSha256 } from "./resumable-sha256";

test("it agrees with Node's SHA-256 at every length, when saved and resumed after each piece", () => {
  for (const piece of [1, 7, 64, 150]) {
    const reference = createHash("sha256");
    let hash = new ResumableSha256();
    for (let count = 0; count < 200; count++) {
      expect(hash.digest()).toEqual(reference.copy().digest());
      const bytes = randomBytes(piece);
      reference.update(bytes);
      hash.update(bytes);
      hash = new ResumableSha256(JSON.parse(JSON.stringify(hash.save())));
    }
  }
});
