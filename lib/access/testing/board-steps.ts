import { applicationOf } from "../../audit/shared/store-link";
import { runtime } from "../../db/runtime";
import { previewUndo, undo } from "../../forms/undo/undo";

/** Writes to the application of board-application.ts, and undoes them as its operator. */
export function boardSteps({ owner, writer, operator }) {
  const one = async (sql) => (await writer.query(sql)).rows[0];
  const latest = async (where = "true") =>
    (
      await owner.query(
        `select * from trailbook_audit.entries where ${where} order by id desc limit 1`,
      )
    ).rows[0];

  /** Runs the application's statement, and gives the entry that it made last. */
  async function write(sql, where?) {
    await writer.query(sql);
    return latest(where);
  }

  async function addCard(columns = {}) {
    const all = { boardId: 1, title: "Ship it", updatedAt: "2020-01-01", ...columns };
    const names = Object.keys(all).map((name) => `"${name}"`);
    const { rows } = await writer.query(
      `insert into "Card" (${names}) values (${names.map((_, index) => `$${index + 1}`)}) returning id`,
      Object.values(all),
    );
    return rows[0].id;
  }
  const edit = (id, set) => write(`update "Card" set ${set} where id = ${id}`);
  const remove = (id) => write(`delete from "Card" where id = ${id}`, "operation = 'delete'");
  const card = (id) => one(`select * from "Card" where id = ${id}`);
  const exactly = (id) =>
    one(
      `select (to_jsonb(c) - 'updatedAt')::text, data is null as empty from "Card" c where id = ${id}`,
    );
  const labelsOf = async (id) =>
    (await one(`select array(select "B" from "_CardToLabel" where "A" = ${id} order by 1) as ids`))
      .ids;

  const preview = (entry, viewer = operator) => previewUndo([], viewer, entry.id);
  const statuses = async (entry) =>
    Object.fromEntries((await preview(entry)).steps.map(({ field, status }) => [field, status]));
  async function takeBack(entry, chosen?) {
    const { steps, fingerprint } = await preview(entry);
    const fields =
      chosen ?? steps.filter(({ status }) => status === "ready").map(({ field }) => field);
    await undo([], operator, { entryId: entry.id, fields, fingerprint });
  }
  /** As the server's role, past every check in TypeScript. */
  const applyDirectly = (entry, fields) =>
    applicationOf(runtime().pool).query(
      `select trailbook_audit.set_context('{"actor_type": "user", "user_id": "1"}'), trailbook_audit.apply_undo($1, $2, $3)`,
      [entry.organization_id, entry.id, fields],
    );

  return {
    one,
    latest,
    write,
    addCard,
    edit,
    remove,
    card,
    exactly,
    labelsOf,
    preview,
    statuses,
    takeBack,
    applyDirectly,
  };
}
