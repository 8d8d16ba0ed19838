import { openEmbedded } from "../../lib/db/embedded/open-embedded";
import { test as base } from "./fixtures";
import { Installation } from "./installation";
import { EXTENSIONS } from "../../lib/extensions";
import { prepareDatabase } from "../../lib/db/prepare-database";

/**
 * A `test` whose `server` is what `launch` returns. It gets a data folder, its database's URL, `start`
 * for an instance with some settings, and `defer` for what else must be undone afterwards.
 */
export function testWithServer(launch) {
  async function server({}, provide) {
    const installation = new Installation();
    const undoings = [() => installation.remove()];
    const defer = (undo) => undoings.unshift(undo);
    try {
      const { ownerUrl, close } = await openEmbedded(installation.dataDir);
      defer(close);
      // The tests write contacts, also where the server is given this database by DATABASE_URL.
      await prepareDatabase({ ownerUrl, secret: "", extensions: EXTENSIONS });
      const start = async (env, on = installation) => {
        const started = await on.start(["--no-demo"], { env });
        defer(started.stop);
        return started;
      };
      await provide({
        installation,
        ownerUrl,
        ...(await launch({ installation, ownerUrl, start, defer })),
      });
    } finally {
      for (const undo of undoings) await undo();
    }
  }
  return base.extend({ server: [server, { scope: "worker", timeout: 180_000 }] });
}
