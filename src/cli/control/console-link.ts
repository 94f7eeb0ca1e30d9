import { dialable, formatAddress } from '../../input/address.ts';
import type { Settings } from '../../settings/settings.ts';
import { connectNow } from '../../store/redis/connection.ts';
import { openStores } from '../../store/stores.ts';

export const adminOf = ({ environmentTokens }: Settings) =>
  [...environmentTokens.values()].find(({ isAdmin }) => isAdmin);

/** A link that signs in as the admin, once. The ticket follows a #, so that it is in no request's URL. */
export async function newConsoleLink(settings: Settings, app = ''): Promise<string | undefined> {
  const [address, admin] = [settings.addresses.admin, adminOf(settings)];
  if ('path' in address || !admin || !settings.redis) return undefined;
  const redis = await connectNow(settings.redis, 2000);
  try {
    const ticket = await openStores(redis, settings.redis.prefix).sessions.issue('ticket', admin.fingerprint);
    return `http://${formatAddress(dialable(address))}/console/#/${app}?ticket=${ticket}`;
  } finally {
    redis.disconnect();
  }
}

export const consoleLine = (link: string) => `Open the console (this link works once): ${link}`;
