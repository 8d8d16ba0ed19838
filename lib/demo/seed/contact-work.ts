import { currentContext, withIntent } from "../../../packages/prisma/src/context";
import type { Transaction } from "../../db/client";
import type { Contact, Prisma } from "../../db/generated/client";
import type { Company, Employee } from "./company";
import type { Random } from "./random";
import { COMPANIES, NOTES, sampleContact, sampleEmail, samplePhone, TAGS } from "./sample-contacts";

export interface Desk {
  staff: Employee[];
  teamId: string;
  workspaceId?: string;
  /** Changes on a weekday. */
  pace: number;
}

type Edit = (contact: Contact, random: Random) => Prisma.ContactUncheckedUpdateInput;

const EDITS: Edit[] = [
  (_, random) => ({ phone: samplePhone(random) }),
  (_, random) => ({ notes: random.pick(NOTES) }),
  ({ notes }, random) => ({
    notes: [...new Set([notes ?? random.pick(NOTES), random.pick(NOTES)])].join(" "),
  }),
  ({ tags }, random) => ({ tags: [...new Set([...tags, random.pick(TAGS)])].slice(-3) }),
  ({ tags }, random) => ({ tags: [...new Set([...tags.slice(1), random.pick(TAGS)])] }),
  ({ status }, random) =>
    status === "customer" && random.chance(0.3)
      ? { status: "churned", subscribed: false }
      : { status: "customer", lifetimeValue: random.integer(4, 900) * 12.5 },
  ({ name }, random) => {
    const company = random.pick(COMPANIES);
    return { company, email: sampleEmail(name, company) };
  },
];

/** The daily round of one desk: new contacts, edits, and now and then a deletion. */
export function scheduleContactWork(
  company: Company,
  { staff, teamId, workspaceId, pace }: Desk,
): void {
  const { story, random } = company;
  const contacts: Contact[] = [];

  async function work(tx: Transaction): Promise<void> {
    if (contacts.length < 5 || random.chance(0.14)) {
      const data = { ...sampleContact(random), organizationId: company.id, teamId, workspaceId };
      contacts.push(await tx.contact.create({ data }));
      return;
    }
    // Most of the work goes to the same few customers.
    const index = Math.floor(random.fraction() ** 2 * contacts.length);
    const contact = contacts[index] as Contact;
    const where = { id: contact.id };
    const roll = random.fraction();
    if (index > 10 && roll < 0.025) {
      await withIntent({ action: "deleted" }, () =>
        tx.contact.update({ where, data: { deletedAt: currentContext().at } }),
      );
      if (random.chance(0.7)) contacts.splice(index, 1);
      else
        await withIntent({ action: "restored" }, () =>
          tx.contact.update({ where, data: { deletedAt: null } }),
        );
    } else if (roll > 0.92) {
      const assigneeId = contact.assigneeId ? null : random.pick(staff).id;
      contacts[index] = await withIntent({ action: assigneeId ? "assigned" : "unassigned" }, () =>
        tx.contact.update({ where, data: { assigneeId } }),
      );
    } else {
      contacts[index] = await tx.contact.update({
        where,
        data: random.pick(EDITS)(contact, random),
      });
    }
  }

  for (let daysAgo = company.age - 1; daysAgo >= 0; daysAgo--) {
    const isWeekend = story.time(daysAgo, 0).getUTCDay() % 6 === 0;
    const count = Math.round(pace * (isWeekend ? 0.2 : 1) * (0.6 + 0.8 * random.fraction()));
    for (let made = 0; made < count; made++) {
      story.addRoutine(daysAgo, 8 + 10 * random.fraction(), random.pick(staff), work);
    }
  }
}

export function scheduleImport(company: Company, by: Employee, workspaceId: string): void {
  company.story.add(3, 11.4, by, async (tx) => {
    const data = Array.from({ length: 60 }, () => ({
      ...sampleContact(company.random),
      organizationId: company.id,
      workspaceId,
      tags: ["webinar"],
    }));
    await tx.contact.createMany({ data });
    await tx.$recordEvent({
      action: "imported",
      module: "contacts",
      resourceType: "contact_import",
      resourceId: company.idOf("import", "webinar"),
      resourceName: "webinar-guests.csv",
      details: { noun: "contact", count: data.length },
    });
  });
}
