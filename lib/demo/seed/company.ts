import { randomUUID } from "node:crypto";
import { signInEvent } from "../../access/sign-in-events";
import { Random } from "./random";
import { BASIC_ROLES, type RoleSeed } from "./roles";
import { HISTORY_DAYS, type Character, type Story } from "./story";

const BROWSERS = [
  "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/150.0.0.0 Safari/537.36",
  "Mozilla/5.0 (Windows NT 10.0; Win64; x64; rv:150.0) Gecko/20100101 Firefox/150.0",
  "Mozilla/5.0 (Macintosh; Intel Mac OS X 10_15_7) AppleWebKit/605.1.15 (KHTML, like Gecko) Version/26.0 Safari/605.1.15",
];

const PLACES = [
  { country: "GB", region: "England", city: "London" },
  { country: "DE", region: "Berlin", city: "Berlin" },
  { country: "IE", region: "Leinster", city: "Dublin" },
];

export interface Employee extends Character {
  id: string;
  name: string;
  email: string;
}

/** One demo organization. Ids are handed out by name, so that scenes can refer to each other's records. */
export class Company {
  readonly id = randomUUID();
  readonly random: Random;
  readonly setup: Character = { actor: { type: "system", organizationId: this.id, name: "Setup" } };
  private readonly ids = new Map<string, string>();

  constructor(
    readonly story: Story,
    readonly name: string,
    readonly passwordHash: string,
    /** In days. */
    readonly age = HISTORY_DAYS,
  ) {
    this.random = new Random(name);
    story.add(this.age, 8, this.setup, (tx) =>
      tx.organization.create({ data: { id: this.id, name } }),
    );
    this.defineRoles(BASIC_ROLES, this.setup, 8.05);
  }

  idOf(type: string, name: string): string {
    const key = `${type}:${name}`;
    const id = this.ids.get(key) ?? randomUUID();
    this.ids.set(key, id);
    return id;
  }

  /** The fields that every new record has. */
  named(type: string, name: string): { id: string; organizationId: string; name: string } {
    return { id: this.idOf(type, name), organizationId: this.id, name };
  }

  defineRoles(
    roles: Record<string, RoleSeed>,
    by: Character,
    hour: number,
    workspaceId?: string,
  ): void {
    Object.entries(roles).forEach(([name, role], index) => {
      const trailWorkspaceId = role.trailReach === "workspace" ? workspaceId : undefined;
      this.story.add(this.age, hour + index / 100, by, (tx) =>
        tx.role.create({ data: { ...this.named("role", name), ...role, trailWorkspaceId } }),
      );
    });
  }

  /** Someone who can act in scenes. It takes `hire` or an invitation to make them a user. */
  person(mailbox: string, name: string, role: string): Employee {
    const [id, email] = [this.idOf("user", name), `${mailbox}@${this.name.toLowerCase()}.example`];
    return {
      id,
      name,
      email,
      actor: { type: "user", organizationId: this.id, id, name, email, role },
      request: {
        ip: `198.51.100.${this.random.integer(2, 250)}`,
        userAgent: this.random.pick(BROWSERS),
        sessionId: randomUUID(),
        ...this.random.pick(PLACES),
      },
    };
  }

  hire(mailbox: string, name: string, role: string, by = this.setup): Employee {
    const person = this.person(mailbox, name, role);
    const roles = { create: { roleId: this.idOf("role", role) } };
    this.story.add(this.age, by === this.setup ? 8.1 : 9 + this.random.fraction(), by, (tx) =>
      tx.user.create({
        data: {
          ...this.named("user", name),
          email: person.email,
          passwordHash: this.passwordHash,
          roles,
        },
      }),
    );
    return person;
  }

  signIn(who: Employee, daysAgo: number, hour: number, action = "login"): void {
    this.story.add(daysAgo, hour, who, (tx) => tx.$recordEvent(signInEvent(action, who)));
  }

  /** A sign-in each week, for as long as they are around. */
  signInWeekly(who: Employee): void {
    for (let daysAgo = this.age - 1; daysAgo >= 0; daysAgo -= this.random.integer(4, 7)) {
      this.signIn(who, daysAgo, 7.4 + this.random.fraction() / 2);
      if (this.random.chance(0.3)) this.signIn(who, daysAgo, 18 + this.random.fraction(), "logout");
    }
  }

  formTeam(name: string, description: string, members: Employee[], by: Character): string {
    const team = this.named("team", name);
    this.story.add(this.age, 10 + this.random.fraction(), by, (tx) =>
      tx.team.create({
        data: {
          ...team,
          description,
          members: { create: members.map(({ id }) => ({ userId: id })) },
        },
      }),
    );
    return team.id;
  }

  openWorkspace(name: string, description: string, by: Character): string {
    const workspace = this.named("workspace", name);
    this.story.add(this.age, 8.2 + this.random.fraction() / 5, by, (tx) =>
      tx.workspace.create({ data: { ...workspace, description } }),
    );
    return workspace.id;
  }
}
