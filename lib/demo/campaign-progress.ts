import { inEachOrganization } from "../access/housekeeping";
import { withIntent } from "../../packages/prisma/src/context";
import { db } from "../db/runtime";

const MESSAGES_PER_TICK = 5;

/** Pretends to send. The counter is ignored by policy, so only the campaign's end makes an entry. */
export function advanceCampaigns(): Promise<void> {
  const running = { where: { status: "running" } };
  return inEachOrganization(
    () => db.campaign.findMany(running),
    async () => {
      for (const { id, audienceTags, sentCount } of await db.campaign.findMany(running)) {
        const tags = audienceTags.length > 0 ? { hasSome: audienceTags } : undefined;
        const audience = await db.contact.count({
          where: { subscribed: true, deletedAt: null, tags },
        });
        const sent = Math.max(sentCount, Math.min(audience, sentCount + MESSAGES_PER_TICK));
        const data = { sentCount: sent, status: sent >= audience ? "completed" : "running" };
        await withIntent({ action: "completed" }, () =>
          db.campaign.updateMany({ where: { id, ...running.where }, data }),
        );
      }
    },
  );
}
