// The sample tokens of `tollgate up`, and the curl lines that show them at work.

import { isBasic, present } from '../../core/profile/credentials.ts';
import type { Profile } from '../../core/profile/profile.ts';
import { parseToken } from '../../core/token/document.ts';
import { newSecret } from '../../core/token/fingerprint.ts';
import type { Operations } from '../../manage/operations.ts';
import { SAMPLE_APP } from '../sample-api.ts';
import { colors } from '../terminal.ts';

/** They are revoked on the way out. This is for when there is no way out. */
const LIFE_SECONDS = 7 * 86_400;

export interface Tour {
  lines: string[];
  revoke(): Promise<unknown>;
}

export async function startTour({ tokens }: Operations, profile: Profile, origin: string): Promise<Tour> {
  const isApisearch = profile.router.routes.some(({ name }) => name === 'v1_query');
  const search = `${origin}${isApisearch ? `/v1/${SAMPLE_APP}/indices/products` : '/products'}?q=shoe`;
  const cost = isApisearch ? 'metadata.cost' : '**.cost';
  const removals: (() => Promise<void>)[] = [];

  async function sample(name: string, rules: object): Promise<string> {
    const secret = newSecret();
    const token = {
      uuid: secret,
      app_uuid: SAMPLE_APP,
      endpoints: profile.defaultEndpoints,
      metadata: { name, seconds_valid: LIFE_SECONDS, ...rules },
    };
    removals.push(await tokens.lend(parseToken(token), LIFE_SECONDS));
    return secret;
  }

  function curl(variable: string, flags = '', url = search): string {
    if (isBasic(profile.credentials[0]?.scheme)) return `curl -sw '\\n' ${flags}-u "$${variable}:" "${url}"`;
    const request = present(profile.credentials, 'SECRET', url);
    const headers = Object.entries(request.headers).map(([name, value]) => `-H "${name}: ${value}" `);
    return `curl -sw '\\n' ${flags}${headers.join('')}"${request.url}"`.replace('SECRET', () => `$${variable}`);
  }

  const shop = await sample('sample shop', { http_referrers: ['shop.example'], restricted_fields: [cost] });
  const trial = await sample('sample trial', { requests_limit: ['2/i'] });
  // A leading colon makes a comment that zsh, too, accepts when it is pasted.
  const say = (text: string) => colors.dim(`: ${text}`);
  return {
    lines: [
      `SHOP=${shop} TRIAL=${trial}`,
      say('The shop token works from shop.example, and never sees the cost price.'),
      curl('SHOP', '-e https://shop.example/ '),
      say('From another site it is refused.'),
      curl('SHOP', '-e https://other.example/ '),
      say('The trial token sees every field, but only twice a minute.'),
      `for i in 1 2 3; do ${curl('TRIAL')}; done`,
      say('A caller can ask what is left, for free. To sell access, see tollgate plans, accounts and usage.'),
      curl('TRIAL', '', `${origin}/.tollgate/usage`),
    ],
    revoke: () => Promise.all(removals.map((remove) => remove())),
  };
}
