// What a page sends to the browser, shown or not.

import { expect, test } from "./support/fixtures";

test("a page names other users only as far as its viewer needs them", async ({
  org,
  sessionOf,
}) => {
  const [named, other] = [await org.addUser("Nina Named"), await org.addUser("Otto Other")];
  const contact = await org.add("contact", { name: "Grace", assigneeId: named.id });
  const chatbot = await org.add("chatbot", { name: "Bot", ownerId: named.id });
  const team = await org.add("team", { name: "Sales", members: { create: { userId: named.id } } });
  const pages = [
    `/contacts/${contact.id}`,
    `/chatbots/${chatbot.id}`,
    `/teams/${team.id}`,
    "/teams",
  ];
  const rights = (verb) => ["contacts", "chatbots", "teams"].map((name) => `${name}:${verb}`);
  const reader = await sessionOf((await org.addUser("Rae", rights("read"))).email);
  const writer = await sessionOf(
    (await org.addUser("Wes", [...rights("read"), ...rights("write")])).email,
  );
  const sent = async (client, page) => (await client.get(page)).text();

  for (const page of pages) {
    const toReader = await sent(reader, page);
    expect(toReader).toContain(named.name);
    for (const text of [named.email, other.name, other.email]) expect(toReader).not.toContain(text);
    expect(await sent(writer, page)).not.toContain(other.email);
  }
  expect(await sent(writer, pages[0])).toContain(other.name);
  expect(await sent(await sessionOf(org.admin.email), pages[2])).toContain(other.email);
});
