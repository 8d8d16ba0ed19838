// Who acted and from where, in OCSF's terms. A value that OCSF would refuse or misread is `unmapped`.

import { isIP } from "node:net";
import { ERASED, type Entry } from "../entry";

/** OCSF's addresses are ASCII, with a dot in the domain. */
const EMAIL = /^[\w!#$%&'*+/=?^`{|}~.-]+@[a-z\d-]+\.[a-z\d.-]+$/i;
const MAX_IP_LENGTH = 40;
/** ISO 3166: DE is a country, and DE-BY one of its regions. */
const COUNTRY = /^[A-Z]{2}$/;
const REGION = /^[A-Z]{2}-[A-Z\d]{1,3}$/;

interface Mapped<Value> {
  value?: Value;
  unmapped: Record<string, string | null>;
}

export interface User {
  uid?: string;
  name?: string;
  display_name?: string;
  email_addr?: string;
}

/** OCSF's `name` is what one signs in with. A user needs that or an id. */
function userOf({ actor_type, user_id, user_name, user_email }: Entry): User | undefined {
  const isRole = actor_type === "database";
  const login = isRole ? user_name : user_email;
  const user = {
    uid: user_id || undefined,
    name: login && login !== ERASED ? login : undefined,
    display_name: (!isRole && user_name) || undefined,
    email_addr: user_email && EMAIL.test(user_email) ? user_email : undefined,
  };
  return user.uid || user.name ? user : undefined;
}

export function actorOf(entry: Entry): Mapped<{ user?: User }> {
  const { actor_type, user_name, user_email, metadata } = entry;
  const user = userOf(entry);
  const app_name = (!user && actor_type === "system" && user_name) || undefined;
  const session = metadata.session_id ? { uid: metadata.session_id } : undefined;
  const actor = { user, app_name, session };
  return {
    value: user || app_name || session ? actor : undefined,
    unmapped: {
      user_name: user || app_name ? null : user_name,
      user_email: user?.email_addr ? null : user_email,
    },
  };
}

export function endpointOf({ ip, country, region, city }: Entry["metadata"]): Mapped<object> {
  // A place can only be given as that of an address.
  if (!ip || !isIP(ip) || ip.length > MAX_IP_LENGTH)
    return { unmapped: { ip, country, region, city } };
  const location = {
    country: country && COUNTRY.test(country) ? country : undefined,
    region: [region, `${country}-${region}`].find((code) => code && REGION.test(code)),
    city: city || undefined,
  };
  return {
    value: { ip, location: Object.values(location).some(Boolean) ? location : undefined },
    unmapped: {
      country: location.country ? null : country,
      region: location.region ? null : region,
    },
  };
}
