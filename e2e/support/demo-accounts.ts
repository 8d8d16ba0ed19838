// What each demo account may see and do, stated without the code that enforces it.

const inOrganization = (name) =>
  `organization_id = (select id from trailbook.organizations where name = '${name}')`;
const ACME = inOrganization("Acme");
const userId = (mailbox) =>
  `(select id from trailbook.users where email = '${mailbox}@acme.example')`;
const MANAGERS_TEAMS = `select team_id from trailbook.team_members where user_id = ${userId("manager")}`;

export const namedOn = (mailbox) => `resource_type = 'chatbot' and resource_id in (
  select id::text from trailbook.chatbots where owner_id = ${userId(mailbox)}
  union select chatbot_id::text from trailbook.chatbot_editors where user_id = ${userId(mailbox)})`;

/**
 * `feed` and `also` are conditions on entries: the feed, and what can be opened besides.
 * `opens` matches the paths whose pages open, and `may` each allowed "path action".
 * `oversees` is for those who may run a check, set the retention period and place holds.
 */
export const ACCOUNTS = [
  { email: "admin@acme.example", feed: ACME, opens: /./, may: /./, oversees: true },
  {
    email: "admin@globex.example",
    feed: inOrganization("Globex"),
    opens: /./,
    may: /./,
    oversees: true,
  },
  {
    email: "owner@acme.example",
    feed: ACME,
    otherOrganization: inOrganization("Globex"),
    opens: /./,
    may: /./,
    oversees: true,
  },
  {
    email: "security@acme.example",
    feed: `${ACME} and split_part(module, '.', 1) in ('users', 'security')`,
    opens: /^(users|invites|roles|teams|api-keys|alerts)$/,
    may: /^(users|invites|roles|teams|api-keys|alerts) /,
  },
  {
    email: "workspace@acme.example",
    feed: `${ACME} and workspace_id = (select id::text from trailbook.workspaces where name = 'Europe' and ${ACME})`,
    opens:
      /^(contacts|accounts|templates|campaigns|chatbots|ivr-flows|keyword-rules|ai-contexts|workspaces)$/,
    may: /^(contacts|accounts|templates|campaigns|chatbots|ivr-flows|keyword-rules|ai-contexts) /,
  },
  {
    email: "manager@acme.example",
    feed: `${ACME} and (
      resource_type = 'team' and resource_id in (select team_id::text from (${MANAGERS_TEAMS}) own)
      or user_id in (select user_id::text from trailbook.team_members where team_id in (${MANAGERS_TEAMS})))`,
    opens: /^(contacts|templates|campaigns|chatbots|teams)$/,
    may: /^(contacts|campaigns) |^templates (save|submit|publish|duplicate)$|^chatbots (save|duplicate)$/,
  },
  {
    email: "agent@acme.example",
    also: namedOn("agent"),
    opens: /^(contacts|templates|chatbots|keyword-rules)$/,
    may: /^contacts (save|assign|unassign)$|^chatbots (save|duplicate)$/,
  },
];
