import { isBasic } from '../../core/profile/credentials.ts';
import { orUndecided, Undecided } from './documents.ts';
import { type Node, type OpenApiFile, textOf } from './openapi-file.ts';

function waysOf({ type, scheme, name, description, in: place }: Node): object[] {
  // OpenAPI has no key for a prefix, so Django's generators put it in words.
  const prefix = /prefix "(\w+)"|\b(Bearer)\b/.exec(textOf(description))?.findLast(Boolean);
  if (type === 'apiKey' && /^authorization$/i.test(textOf(name)) && prefix)
    return [{ header: 'Authorization', scheme: prefix }];
  if (type === 'apiKey')
    return ['header', 'query', 'cookie'].includes(textOf(place)) && /^[a-z\d][\w-]*$/i.test(textOf(name))
      ? [{ [textOf(place)]: name }]
      : [];
  const isBearer = type === 'oauth2' || type === 'openIdConnect' || /^bearer$/i.test(textOf(scheme));
  return isBearer || type === 'basic' || isBasic(textOf(scheme))
    ? [{ header: 'Authorization', scheme: isBearer ? 'Bearer' : 'Basic' }]
    : [];
}

/** The profile's `credentials`, and the names of the security schemes that give none. */
export function credentialsOf(file: OpenApiFile): { credentials: object[]; unread: string[] } {
  const schemes = orUndecided(() => file.securitySchemes);
  const unread: string[] = [];
  const ways = Object.entries(schemes instanceof Undecided ? {} : schemes).flatMap(([name, value]) => {
    const found = orUndecided(() => waysOf(file.object(value)));
    if (!(found instanceof Undecided) && found.length > 0) return found;
    unread.push(name);
    return [];
  });
  // Read bare as well, "Bearer abc" would be two different secrets.
  const isBare = (way: object) => !('scheme' in way) && 'header' in way && /^authorization$/i.test(String(way.header));
  const usable = ways.some((way) => 'scheme' in way) ? ways.filter((way) => !isBare(way)) : ways;
  return { credentials: [...new Map(usable.map((way) => [JSON.stringify(way), way])).values()].slice(0, 16), unread };
}
