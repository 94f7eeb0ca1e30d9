// Both ends of the socket over which `tollgate status` and `tollgate reload` reach a running `up` or `serve`.

import { once } from 'node:events';
import { existsSync, realpathSync } from 'node:fs';
import { createServer, type IncomingMessage, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { messageOf } from '../../input/input-error.ts';
import { plain } from '../../settings/environment.ts';
import { findConfigFile } from '../../settings/file/find.ts';
import type { Reload } from './reloader.ts';
import type { Report } from './report.ts';
import { announce, controlSocketIn, controlSockets, tidyRunFolders } from './run-folder.ts';

const PATIENCE_MS = 120_000;

interface Answers {
  status: Report;
  reload: Reload;
  'console-link': { link: string | undefined };
}

export type Controls = { [Call in keyof Answers]: () => Promise<Answers[Call]> };

export async function serveControls(folder: string, controls: Controls): Promise<void> {
  const server = createServer(({ url = '' }, response) => {
    const [, control] = Object.entries(controls).find(([call]) => url === `/${call}`) ?? [];
    (control?.() ?? Promise.reject(new Error('That process does not know this command.'))).then(
      (answer) => response.end(JSON.stringify(answer)),
      (error) => response.writeHead(500).end(JSON.stringify(messageOf(error))),
    );
  });
  await once(server.listen(controlSocketIn(folder)).unref(), 'listening');
  announce(folder);
  await tidyRunFolders();
}

export interface Controlled {
  report: Report;
  ask<Call extends keyof Answers>(call: Call): Promise<Answers[Call]>;
}

async function ask<Call extends keyof Answers>(socketPath: string, call: Call): Promise<Answers[Call]> {
  const options = {
    socketPath,
    path: `/${call}`,
    method: 'POST',
    agent: false,
    signal: AbortSignal.timeout(PATIENCE_MS),
  };
  const [response] = (await once(request(options).end(), 'response')) as [IncomingMessage];
  const answer = await json(response);
  if (response.statusCode !== 200) throw new Error(String(answer));
  return answer as Answers[Call];
}

/** This user's processes on this machine. If a config file is named or at hand, only those that run on it. */
export async function findControlled(): Promise<Controlled[]> {
  const config = findConfigFile(plain(process.env.TOLLGATE_CONFIG) || undefined);
  const reach = async (socket: string): Promise<Controlled> => ({
    report: await ask(socket, 'status'),
    ask: (call) => ask(socket, call),
  });
  const all = await Promise.all((await controlSockets()).map(reach));
  const meant = all.filter(({ report }) => config === undefined || isSameFile(report.config, config));
  if (meant.length > 0) return meant.sort((a, b) => a.report.pid - b.report.pid);

  const others = [...new Set(all.map(({ report }) => report.config ?? 'no file'))].join(' and ');
  throw new Error(
    all.length > 0
      ? `Nothing runs on ${config}. What is running has ${others}. To change that, stop it and start it again.`
      : 'No "tollgate up" or "tollgate serve" of this user is running on this machine.',
  );
}

function isSameFile(a: string | undefined, b: string): boolean {
  return a !== undefined && (a === b || (existsSync(a) && existsSync(b) && realpathSync(a) === realpathSync(b)));
}
