// Which APIs of the config file a mesh's objects are for.

import type { Api } from '../../core/api/api.ts';
import { type MeshService, serviceOf } from '../../core/api/mesh-service.ts';
import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { spellingHint } from '../../input/spelling.ts';

export const API_FLAG = ['--api <name>', 'which API of the config file it is, if that has several'] as const;

export function chosenApi(apis: readonly Api[], name: string | undefined): Api {
  const names = apis.flatMap((api) => api.name ?? []);
  const api = name === undefined && apis.length === 1 ? apis[0] : apis.find((each) => name && each.name === name);
  if (api) return api;
  if (names.length === 0) throw new InputError('--api: needs a config file, which names the APIs');
  throw new InputError(
    name === undefined
      ? `--api: is required, and must be one of ${names.join(', ')}`
      : `--api: ${quote(name)} is no API of the config file; ${spellingHint(name, names)}`,
  );
}

export function serviceFor({ name, upstream }: Api): MeshService {
  const service = upstream && serviceOf(upstream);
  if (service) return service;
  throw new InputError(`The upstream of ${name} must name a Service with its namespace, as in http://api.shop:8200`);
}

/** Otherwise a slip in the flags would send the API's key to another Service. */
export function checkIsItsService(api: Api, { name, namespace, port }: MeshService): void {
  const own = api.upstream && serviceOf(api.upstream);
  if (own && (own.name !== name || own.namespace !== namespace || own.port !== port))
    throw new InputError(
      `The upstream of ${api.name} is ${own.name}.${own.namespace}:${own.port}, and not ${name}.${namespace}:${port}.`,
    );
}

/** A mesh leaves a caller several ways to name a host to a server, so none may have to tell two APIs apart by that. */
export function checkServersApart(apis: readonly Api[]): void {
  const owners = new Map<string, string | undefined>();
  for (const { name, upstream } of apis) {
    const where = JSON.stringify([(upstream && serviceOf(upstream)) ?? upstream?.address, upstream?.basePath]);
    if (owners.has(where))
      throw new InputError(
        `The APIs ${owners.get(where)} and ${name} have one upstream. On a mesh, each needs a Service, a port or a path of its own.`,
      );
    owners.set(where, name);
  }
}
