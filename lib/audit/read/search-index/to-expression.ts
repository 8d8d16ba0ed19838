// Translates a filter into a query on the index. It must agree with ../filter/where.ts, which
// parity.long.test.ts checks.

import { ATTACHED_MODULE } from "../../shared/attached-module";
import { CRITERION_NAMES, type Criterion, type Filter } from "../filter/filter";
import { searchedWords, type SearchedWord } from "../filter/pasted-names";
import type { Hidden, Scope, Slice } from "../filter/scope";
import type { Source, Sources } from "../filter/source";
import { actionForms, addressForms, lowerAscii } from "../filter/stored-forms";
import type { Lookups } from "../filter/where";
import { fold } from "../filter/words";
import {
  allOf,
  anyOf,
  has,
  hasStart,
  hasTypeLike,
  isEntry,
  not,
  inexact,
  type Expression,
} from "./expression";
import { FACTS, historyOf, ownEntriesOf } from "./terms";
import { textTermsOf } from "./text-terms";

function textExpression(word: string): Expression {
  const folded = fold(word);
  const terms = textTermsOf(folded);
  if (terms[0] === folded) return hasStart(FACTS.text + folded);
  return inexact(allOf([...new Set(terms)].map((term) => hasStart(FACTS.text + term))));
}

function wordExpression({ word, ids, entryId, types }: SearchedWord): Expression {
  return anyOf([
    textExpression(word),
    ...ids.flatMap((id) => [
      hasStart(FACTS.record + historyOf(id)),
      ...[FACTS.user, FACTS.impersonator, FACTS.request].map((fact) => has(fact + id)),
    ]),
    ...(entryId ? [isEntry(entryId)] : []),
    ...(types.length > 0 ? [hasTypeLike(types)] : []),
  ]);
}

const is =
  (fact: string) =>
  (value: string): Expression =>
    has(fact + value);
const isUnder =
  (fact: string) =>
  (path: string): Expression =>
    anyOf([has(fact + path), hasStart(`${fact}${path}.`)]);

function sourceExpression(
  source: Source | undefined,
  { ownModules }: Sources,
): Expression | undefined {
  if (!source) return undefined;
  const isOwn = anyOf(ownModules.map(is(FACTS.moduleAsWritten)));
  return source === "trailbook" ? isOwn : not(isOwn);
}

/** `term` is about `type`, and is narrowed to the source that the type means, if it is shared. */
function ofType(term: Expression, type: string | undefined, sources: Sources): Expression {
  const source = sourceExpression(sources.byType.get(type ?? ""), sources);
  return source ? allOf([term, source]) : term;
}

const MATCHERS: Record<Criterion, (value: string, lookups: Lookups) => Expression> = {
  workspace_id: is(FACTS.workspace),
  module: isUnder(FACTS.module),
  resource_type: (type, { sources }) => ofType(has(FACTS.type + lowerAscii(type)), type, sources),
  resource_id: (id) => hasStart(FACTS.record + historyOf(id)),
  action: (action) => anyOf(actionForms(action).map(is(FACTS.action))),
  event: (event) =>
    event.endsWith("*") ? hasStart(FACTS.event + event.slice(0, -1)) : has(FACTS.event + event),
  actor_type: is(FACTS.actorType),
  actor: (actor, { userIds }) =>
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
  q: (text) => allOf(searchedWords(text).map(wordExpression)),
};

function aboutExpression({ types, id }: NonNullable<Slice["about"]>): Expression {
  if (id === undefined) return types ? anyOf(types.map(is(FACTS.type))) : allOf([]);
  return anyOf((types ?? [undefined]).map((type) => hasStart(FACTS.record + historyOf(id, type))));
}

function hiddenExpression({ modules, types, lists }: Hidden): Expression {
  return anyOf([
    ...modules.map(is(FACTS.moduleAsWritten)),
    ...types.map(is(FACTS.type)),
    ...lists.map(({ type, list }) =>
      allOf([has(FACTS.type + type), has(FACTS.field + list.toLowerCase())]),
    ),
  ]);
}

function sliceExpression({
  modules,
  workspaceIds,
  actorIds,
  records,
  about,
  except,
}: Slice): Expression {
  return allOf([
    about && aboutExpression(about),
    except && not(hiddenExpression(except)),
    records && anyOf(records.ids.map((id) => has(FACTS.record + ownEntriesOf(id, records.type)))),
    records && not(isUnder(FACTS.moduleAsWritten)(ATTACHED_MODULE)),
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
  lookups: Lookups,
): Expression {
  const { resource_id: ids, resource_type: types } = filter;
  const rest = ids ? { ...filter, resource_id: undefined, resource_type: undefined } : filter;
  const slices = organizationId === scope.organizationIds[0] ? scope.slices : undefined;
  return allOf([
    ids &&
      anyOf([
        ...ids.flatMap((id) =>
          (types ?? [undefined]).map((type) =>
            ofType(hasStart(FACTS.record + historyOf(id, type)), type, lookups.sources),
          ),
        ),
        ...(lookups.aliases ?? []).flatMap((alias) =>
          alias.types.map((type) => inexact(hasStart(FACTS.record + historyOf(alias.id, type)))),
        ),
      ]),
    ...CRITERION_NAMES.flatMap((name) => {
      const [wanted, unwanted] = [rest[name], rest[`not_${name}`]];
      const some = (values: string[]): Expression =>
        anyOf(values.map((value) => MATCHERS[name](value, lookups)));
      return [wanted && some(wanted), unwanted && not(some(unwanted))];
    }),
    sourceExpression(filter.source, lookups.sources),
    filter.self && has(FACTS.self),
    slices && anyOf(slices.map(sliceExpression)),
  ]);
}
