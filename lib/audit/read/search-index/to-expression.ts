// Translates a filter into a query on the index. It must agree with ../filter/where.ts, which
// parity.test.ts checks.

import { CRITERION_NAMES, type Criterion, type Filter } from "../filter/filter";
import type { Scope, Slice } from "../filter/scope";
import { actionForms, addressForms } from "../filter/stored-forms";
import type { UserIds } from "../filter/where";
import { fold, wordsOf } from "../filter/words";
import { allOf, anyOf, has, hasStart, not, inexact, type Expression } from "./expression";
import { FACTS, historyOf, ownEntriesOf } from "./terms";
import { textTermsOf } from "./text-terms";

function wordExpression(word: string): Expression {
  const folded = fold(word);
  const terms = textTermsOf(folded);
  if (terms[0] === folded) return hasStart(FACTS.text + folded);
  return inexact(allOf([...new Set(terms)].map((term) => hasStart(FACTS.text + term))));
}

const is =
  (fact: string) =>
  (value: string): Expression =>
    has(fact + value);
const isUnder =
  (fact: string) =>
  (path: string): Expression =>
    anyOf([has(fact + path), hasStart(`${fact}${path}.`)]);

const MATCHERS: Record<Criterion, (value: string, userIds: UserIds) => Expression> = {
  workspace_id: is(FACTS.workspace),
  module: isUnder(FACTS.module),
  resource_type: is(FACTS.type),
  resource_id: (id) => hasStart(FACTS.record + historyOf(id)),
  action: (action) => anyOf(actionForms(action).map(is(FACTS.action))),
  event: (event) =>
    event.endsWith("*") ? hasStart(FACTS.event + event.slice(0, -1)) : has(FACTS.event + event),
  actor_type: is(FACTS.actorType),
  actor: (actor, userIds) =>
    anyOf([
      ...[FACTS.user, FACTS.impersonator].map((fact) => has(fact + (userIds.get(actor) ?? actor))),
      ...[FACTS.email, FACTS.userName].map((fact) => has(fact + actor.toLowerCase())),
    ]),
  user_id: is(FACTS.user),
  email: is(FACTS.email),
  field: (field) => isUnder(FACTS.field)(field.toLowerCase()),
  request_id: is(FACTS.request),
  ip: (address) => anyOf(addressForms(address).map(is(FACTS.ip))),
  country: is(FACTS.country),
  q: (text) => allOf([...new Set(wordsOf(text))].map(wordExpression)),
};

function sliceExpression({ modules, workspaceIds, actorIds, records }: Slice): Expression {
  return allOf([
    records && anyOf(records.ids.map((id) => has(FACTS.record + ownEntriesOf(id, records.type)))),
    actorIds && anyOf(actorIds.map(is(FACTS.user))),
    workspaceIds && anyOf(workspaceIds.map(is(FACTS.workspace))),
    modules && anyOf(modules.map(isUnder(FACTS.moduleAsWritten))),
  ]);
}

/** All of a scope and a filter but the times, for one of the organizations that they read. */
export function toExpression(
  organizationId: string,
  scope: Scope,
  filter: Filter,
  userIds: UserIds,
): Expression {
  const { resource_id: ids, resource_type: types } = filter;
  const rest = ids ? { ...filter, resource_id: undefined, resource_type: undefined } : filter;
  const slices = organizationId === scope.organizationIds[0] ? scope.slices : undefined;
  return allOf([
    ids &&
      anyOf(
        ids.flatMap((id) =>
          (types ?? [undefined]).map((type) => hasStart(FACTS.record + historyOf(id, type))),
        ),
      ),
    ...CRITERION_NAMES.flatMap((name) => {
      const [wanted, unwanted] = [rest[name], rest[`not_${name}`]];
      const some = (values: string[]): Expression =>
        anyOf(values.map((value) => MATCHERS[name](value, userIds)));
      return [wanted && some(wanted), unwanted && not(some(unwanted))];
    }),
    filter.self && has(FACTS.self),
    slices && anyOf(slices.map(sliceExpression)),
  ]);
}
