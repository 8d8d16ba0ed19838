import { withConnection } from "../connect";

/** Stops a throwaway server from waiting for the disk, which matters only if the machine loses power. */
export function skipFlushes(superuserUrl: string) {
  return withConnection(superuserUrl, async (superuser) => {
    await superuser.query("alter system set fsync = off");
    await superuser.query("alter system set full_page_writes = off");
    await superuser.query("select pg_reload_conf()");
  });
}
