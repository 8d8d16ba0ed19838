import { READY_MADE, type ReadyMade } from "../../admin/alerts/ready-made";
import { alertsActor, firedEvent } from "../../audit/alerts/fire";
import { countMatches, MATCH_COLUMNS, type Match, type Tally } from "../../audit/alerts/threshold";
import { whereClause } from "../../audit/read/filter/where";
import { parseSearch } from "../../audit/read/search-syntax/parse-search";
import { sql, verbatim } from "../../audit/shared/sql";
import type { Company, Employee } from "./company";

const MADE_DAYS_AGO = 10;

const RULES: Omit<ReadyMade, "description">[] = [
  ...READY_MADE,
  {
    name: "Webhook redirected",
    search: "event:webhook.updated field:url",
    threshold: 1,
    windowMinutes: 5,
    countedBy: "record",
  },
];

/**
 * Makes the rules, and returns a function that has them look at the story up to a time. The server's
 * matcher cannot do that, since what it records has today's date.
 */
export function scheduleAlerts(
  company: Company,
  owner: Employee,
): (daysAgo: number, hour: number) => void {
  const { story, id: organizationId } = company;
  const watched = [organizationId];
  const rules = RULES.map(({ name, search, threshold, windowMinutes, countedBy }, index) => {
    const filter = { ...parseSearch(search).filter, organization_id: watched };
    const rule = {
      ...company.named("alert", name),
      search,
      filter,
      threshold,
      windowMinutes,
      countedBy,
    };
    story.add(MADE_DAYS_AGO, 15 + index / 30, owner, (tx) =>
      tx.alert.create({
        data: { ...rule, watched, ownerId: owner.id, channel: "none", recipients: [] },
      }),
    );
    return { ...rule, tallies: new Map<string, Tally>() };
  });

  let lookedAt = story.time(MADE_DAYS_AGO, 16);
  return (daysAgo, hour) =>
    story.add(daysAgo, hour, { actor: alertsActor(organizationId) }, async (tx) => {
      const now = story.time(daysAgo, hour);
      for (const rule of rules) {
        const { text, values } =
          sql`select ${verbatim(MATCH_COLUMNS.join())} from trailbook_audit.entries
          where ${whereClause({ organizationIds: watched }, rule.filter)} and created_at > ${lookedAt}`.toQuery();
        const matches = await tx.$queryRawUnsafe<Match[]>(text, ...values);
        for (const firing of countMatches(rule, rule.tallies, matches)) {
          await tx.$recordEvent(firedEvent(rule, firing));
          await tx.alert.update({ where: { id: rule.id }, data: { firedAt: now } });
        }
      }
      lookedAt = now;
    });
}
