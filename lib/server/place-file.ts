import { open, type CityResponse, type Reader } from "maxmind";
import { log } from "../log/log";
import { OperatorError } from "../operator-error";
import type { Place, PlaceLookup } from "./place";

function lookUp(reader: Reader<CityResponse>, ip: string): Place | undefined {
  // An IPv4 file would answer for the first 32 bits of an IPv6 address.
  if (reader.metadata.ipVersion === 4 && ip.includes(":")) return undefined;
  const record = reader.get(ip);
  if (!record?.country?.iso_code) return undefined;
  const [region] = record.subdivisions ?? [];
  return {
    country: record.country.iso_code,
    region: region?.names?.en ?? region?.iso_code,
    city: record.city?.names?.en,
  };
}

/** Loads a MaxMind-format City or Country file into memory. */
export async function openPlaceFile(file: string): Promise<PlaceLookup> {
  const reader = await open<CityResponse>(file).catch(
    ({ syscall, code }: NodeJS.ErrnoException) => {
      const fault = syscall
        ? `cannot be read (${code}). Check the path`
        : "is not a MaxMind database. Give an unpacked .mmdb file";
      throw new OperatorError(`TRAILBOOK_GEOIP_FILE names ${file}, which ${fault}.`);
    },
  );
  let hasFailed = false;
  return (ip) => {
    try {
      return lookUp(reader, ip);
    } catch {
      // Damage inside the file shows only when it is reached, and must not stop the request.
      if (!hasFailed) log.error(`${file} is damaged, so some entries will have no place.`);
      hasFailed = true;
      return undefined;
    }
  };
}
