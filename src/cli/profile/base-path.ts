// The path that stands before each of a description's own paths.

import type { Router } from '../../core/profile/router.ts';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { type OpenApiFile, textOf } from './openapi-file.ts';

export interface Server {
  /** Empty where the URL is relative. */
  host: string;
  /** Empty, or with a slash at its start and none at its end. */
  basePath: string;
  /** Those of the later servers in its list, and of a variable's other values. */
  otherPaths: string[];
}

const tidy = (path: string) => `/${path}`.replace(/\/(\.{0,2}\/)+/g, '/').replace(/\/\.?$/, '');

export function parseBasePath(path: string): string {
  if (/^\/[^\s*?#%{}]*$/.test(path)) return tidy(path);
  throw new InputError(`--base-path: ${quote(path)} must be a path such as /api, or / for none`);
}

/** Besides a URL, files give a host with no scheme, or a variable for the whole origin. */
function splitUrl(url: string): { host: string; basePath: string } {
  const origin = /^([^/]*\/\/[^/]*|\{[^/]*|localhost(?![^/:])[^/]*|[\w.-]+(\.[a-z]{2,}|:\d+)(?![^/:])[^/]*)?/i;
  const [host = ''] = origin.exec(url) ?? [];
  return { host: host.replace(/^.*\/\//, ''), basePath: tidy(url.slice(host.length).replace(/[?#].*/s, '')) };
}

/** The first of a list of servers. A variable with no default stays in the path, as a parameter. */
export function firstServerOf(file: OpenApiFile, servers: unknown): Server | undefined {
  const [first, ...others] = file.list(servers).flatMap((value) => {
    const { url, variables } = file.object(value);
    const byName = new Map(Object.entries(file.object(variables)).map(([name, each]) => [name, file.object(each)]));
    const filled = (changed?: string, choice?: unknown) =>
      textOf(url).replace(/\{([^{}]+)\}/g, (whole, name) =>
        String((name === changed ? choice : byName.get(name)?.default) ?? whole),
      );
    const choices = [...byName].flatMap(([name, each]) => file.list(each.enum).map((choice) => filled(name, choice)));
    return [filled(), ...choices].map(splitUrl);
  });
  return (
    first && { ...first, otherPaths: others.map(({ basePath }) => basePath).filter((each) => each !== first.basePath) }
  );
}

export function mainServerOf(file: OpenApiFile): Server {
  const { servers, host, basePath } = file.top;
  const server = file.isSwagger ? undefined : firstServerOf(file, servers);
  return server ?? { host: textOf(host), basePath: tidy(textOf(basePath)), otherPaths: [] };
}

/** Envoy puts an upstream's base path before each path, so the routes must not start with it as well. */
export function doubledBasePath({ routes }: Router, basePath: string, whose: string): string[] {
  const steps = basePath.split('/').slice(1);
  const doubled = steps
    .map((_, i) => `/${steps.slice(i).join('/')}`)
    .find((end) => routes.some(({ path }) => `${path}/`.startsWith(`${end}/`)));
  if (doubled === undefined) return [];
  return [
    `${whose} ends in ${quote(doubled)} and routes of the profile start with it, so the API gets it twice. Leave it out of one of them.`,
  ];
}
