// Real nginx and Caddy in front of `tollgate up`. Each party has an address of its own on loopback.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { startApi } from '../support/api.ts';
import { headOf, sendRaw, statusOf } from '../support/raw-client.ts';
import { cleanEnvironment, scratchFile, scratchFolder } from '../support/resources.ts';
import { EVERY_WIRING, startSite } from '../support/site.ts';
import { fromConda, startProgram } from './programs.ts';

const [BALANCER, CUSTOMER, STRANGER] = ['127.0.0.1', '127.0.0.7', '127.0.0.9'];

function startNginx(sectionFor) {
  const folder = scratchFolder();
  const nginx = fromConda('nginx=1.31.1', 'nginx');
  const modules = `load_module ${join(nginx, '../../lib/nginx/modules/ngx_stream_module.so')};`;
  return startProgram('nginx', nginx, (port) => {
    const config = `${modules} user root; daemon off; master_process off; pid nginx.pid; events {} ${sectionFor(`127.0.0.1:${port}`)}`;
    writeFileSync(join(folder, 'nginx.conf'), config);
    return ['-p', folder, '-c', 'nginx.conf', '-e', 'stderr'];
  });
}

function startCaddy(directive) {
  const home = scratchFolder();
  const config = (port) => `{\n admin off\n auto_https off\n}\n:${port} {\n bind 127.0.0.1\n ${directive}\n}\n`;
  const argsFor = (port) => ['run', '--config', scratchFile('Caddyfile', config(port))];
  const env = cleanEnvironment({ XDG_CONFIG_HOME: home, XDG_DATA_HOME: home });
  return startProgram('Caddy', fromConda('caddy=2.11.2', 'caddy'), argsFor, { env });
}

const TEMPORARY = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
const BALANCERS = {
  'X-Forwarded-For': {
    nginx: (to) =>
      startNginx(
        (at) => `http { access_log off; ${TEMPORARY.join(' ')} server { listen ${at}; location / {
          proxy_pass http://${to}; proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for; } } }`,
      ),
    Caddy: (to) => startCaddy(`reverse_proxy ${to}`),
  },
  // Caddy's header has 0.0.0.0 as its destination, which Envoy refuses.
  'the PROXY protocol': {
    nginx: (to) => startNginx((at) => `stream { server { listen ${at}; proxy_pass ${to}; proxy_protocol on; } }`),
  },
};
const CLAIMS = [
  {},
  { 'x-forwarded-for': CUSTOMER },
  { 'x-forwarded-for': `${CUSTOMER}, ${BALANCER}` },
  { 'x-real-ip': CUSTOMER, forwarded: `for=${CUSTOMER}`, 'x-envoy-external-address': CUSTOMER },
  { 'tollgate-address': CUSTOMER, 'tollgate-proxy': `address=${CUSTOMER}` },
];

describe.each(EVERY_WIRING)('in front of Envoy $envoy, with Check over $checkOver', (wiring) => {
  describe.each(Object.entries(BALANCERS))('by %s', (way, balancers) => {
    const speaksProxy = way === 'the PROXY protocol';
    const site = {};
    beforeAll(async () => {
      site.api = await startApi();
      const apis = { shop: { upstream: site.api.url } };
      Object.assign(site, await startSite({ trusted_proxies: BALANCER, proxy_protocol: speaksProxy, apis }, wiring));
      site.secrets = {};
      for (const address of [BALANCER, CUSTOMER, STRANGER]) site.secrets[address] = await site.token(`--ip ${address}`);
    });
    afterAll(() => Promise.all([site.stop?.(), site.api.stop()]));

    /** The addresses whose tokens work for this caller. */
    async function takenFor(to, localAddress, claims, opening = '') {
      const taken = [];
      for (const [address, secret] of Object.entries(site.secrets)) {
        const head = headOf('GET / HTTP/1.1', {
          host: 'api.example',
          'x-api-key': secret,
          connection: 'close',
          ...claims,
        });
        if (statusOf(await sendRaw({ ...to, localAddress }, opening + head)) === 200) taken.push(address);
      }
      return taken;
    }

    it.each(Object.entries(balancers))(
      "%s gives the caller's address, whatever the caller claims",
      async (_, start) => {
        const balancer = await start(`127.0.0.1:${site.listen.port}`);
        onTestFinished(balancer.stop);
        for (const caller of [CUSTOMER, STRANGER])
          for (const claims of CLAIMS) expect(await takenFor(balancer.address, caller, claims)).toEqual([caller]);
      },
    );

    it('a caller who goes round them cannot claim an address', async () => {
      const opening = `PROXY TCP4 ${CUSTOMER} ${BALANCER} 4000 80\r\n`;
      expect(await takenFor(site.listen, STRANGER, {}, opening)).toEqual([]);
      expect(await takenFor(site.listen, BALANCER, {}, opening)).toEqual(speaksProxy ? [CUSTOMER] : []);
      for (const claims of CLAIMS)
        expect(await takenFor(site.listen, STRANGER, claims)).toEqual(speaksProxy ? [] : [STRANGER]);
    });
  });
});
