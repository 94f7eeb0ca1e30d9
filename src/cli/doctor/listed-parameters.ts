import { fileURLToPath } from 'node:url';
import { BUILT_IN_PROFILES, type Profile } from '../../core/profile/profile.ts';
import type { Route } from '../../core/profile/router.ts';
import { profileSchema } from '../../core/profile/schema.ts';
import { readText } from '../../input/text.ts';
import { parseYaml } from '../../input/yaml.ts';

/** A parameter whose value names fields, or whose own name holds one in the place of `{field}`. */
export interface ListedParameter {
  name: string;
  role: 'filter' | 'fields' | 'name';
  isInBody: boolean;
}

/** They come from the profile's file and not from the guard, which is what the doctor is to test. */
export function listedParameters({ name, router }: Profile, route: Route): ListedParameter[] | undefined {
  if (route.guard === undefined) return [];
  const builtIn = () => fileURLToPath(new URL(`../../../profiles/${name}.yaml`, import.meta.url));
  const path = BUILT_IN_PROFILES.includes(name) ? builtIn() : name;
  const entry = profileSchema.safeParse(parseYaml(readText(path), path).value).data?.routes?.[
    router.routes.indexOf(route)
  ];
  if (entry === undefined) return undefined;

  const listed = (roles: Readonly<Record<string, unknown>> = {}, isInBody: boolean) =>
    Object.entries(roles).flatMap(([name, role]): ListedParameter[] => {
      if (name.includes('{field}')) return [{ name, role: 'name', isInBody }];
      return role === 'filter' || role === 'fields' ? [{ name: name.replaceAll('*', 'x'), role, isInBody }] : [];
    });
  return [...listed(entry.parameters, false), ...listed(entry.body, true)];
}
