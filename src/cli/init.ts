import { existsSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import type { Command } from 'commander';
import { stringify } from 'yaml';
import { BUILT_IN_PROFILES } from '../core/profile/profile.ts';
import { InputError, messageOf } from '../input/input-error.ts';
import { readText } from '../input/text.ts';
import { parseUpstream } from '../input/upstream.ts';
import { plain } from '../settings/environment.ts';
import { loadConfigFile } from '../settings/file/config-file.ts';
import { USUAL_FILE } from '../settings/file/find.ts';
import { JSON_SCHEMA } from '../settings/file/json-schema.ts';
import { examples, print } from './terminal.ts';

const SCHEMA_FILE = 'tollgate.schema.json';

export function addInit(program: Command): void {
  program
    .command('init')
    .description(`write a commented ${USUAL_FILE}, and a JSON Schema of it for your editor`)
    .option('--upstream <url>', 'the API to protect', 'http://127.0.0.1:8200')
    .option('--schema', 'write only the schema, as after an upgrade')
    .addHelpText(
      'after',
      examples(
        'tollgate init --upstream http://127.0.0.1:3000',
        'tollgate init --profile typesense --config /etc/tollgate/tollgate.yaml',
      ),
    )
    .action(({ upstream, schema }: { upstream: string; schema?: boolean }) => {
      const path = plain(process.env.TOLLGATE_CONFIG) || USUAL_FILE;
      const schemaPath = join(dirname(path), SCHEMA_FILE);
      if (!schema) save(path, checkedTemplate(path, upstream), 'wx');
      save(schemaPath, `${JSON.stringify(JSON_SCHEMA, null, 2)}\n`, 'w');
      const config = path === USUAL_FILE ? '' : ` --config ${path}`;
      print(
        schema
          ? `Wrote ${schemaPath}.`
          : `Wrote ${path} and ${schemaPath}. Edit the first, and run: tollgate up${config}`,
      );
    });
}

function save(path: string, text: string, flag: 'w' | 'wx'): void {
  try {
    writeFileSync(path, text, { flag });
  } catch (error) {
    throw new InputError(`Cannot write ${path}: ${messageOf(error)}`);
  }
}

function checkedTemplate(path: string, upstream: string): string {
  if (existsSync(path)) throw new InputError(`${path} exists already, and is left as it is.`);
  parseUpstream({ upstream });
  const named = plain(process.env.TOLLGATE_PROFILE) || 'generic';
  const profile = BUILT_IN_PROFILES.includes(named.toLowerCase()) ? named : `./${relative(dirname(path), named)}`;
  const text = template(upstream, profile, Boolean(plain(process.env.TOLLGATE_UPSTREAM_TOKEN)));
  loadConfigFile(resolve(path), process.env, (each) => (each === resolve(path) ? text : readText(each)));
  return text;
}

const scalar = (value: string) => stringify(value, { lineWidth: 0, blockQuote: false }).trimEnd();

const template = (
  upstream: string,
  profile: string,
  hasToken: boolean,
) => `# yaml-language-server: $schema=./${SCHEMA_FILE}
# Every tollgate command reads this file. After a change, run "tollgate reload". Paths start from this folder.

# Where callers reach your APIs. To go live, write 0.0.0.0:443, and name a certificate. Its renewals are picked up.
listen: 127.0.0.1:8080
# tls: { cert: fullchain.pem, key: privkey.pem }

# Behind a load balancer, list its addresses. Only their X-Forwarded-For counts.
# trusted_proxies: [10.0.0.0/8]

apis:
  main:
    # The API's own server. For HTTP/2 there are h2c://, h2://, grpc:// and grpcs://.
    upstream: ${scalar(upstream)}
    # What kind of API it is: ${BUILT_IN_PROFILES.join(', ')}, or the path of a profile.
    profile: ${scalar(profile)}
    # The variable that holds the server's own key, if it needs one. There is upstream_token_file too.
    ${hasToken ? 'upstream_token_env: TOLLGATE_UPSTREAM_TOKEN' : '# upstream_token_env: MAIN_API_KEY'}
    # The names at which callers reach it. Without any, it takes every host.
    # hosts: [api.shop.example]
    # What needs no token.
    # public: [GET /health, POST /webhooks/*]
    # The sites whose pages may call it, if it knows nothing of CORS itself.
    # cors: [https://shop.example]
    # A request that is answered with a 5XX costs its customer nothing.
    # refund_failures: true

  # A second API needs hosts or a prefix of its own. With an app of its own, it admits none of the first one's tokens.
  # staging:
  #   upstream: http://127.0.0.1:8300
  #   prefix: /staging
  #   app: staging

# Plans are rules for your customers' accounts. "tollgate plans apply" stores them.
# plans:
#   free: { limits: [1000/month], restrict: ['**.cost'] }
#   pro: { limits: [50/s, 1M/month], included: [100K/month] }
`;
