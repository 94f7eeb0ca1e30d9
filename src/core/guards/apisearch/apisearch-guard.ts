import type { Guard } from '../guard.ts';
import { findQueries } from './find-queries.ts';
import { fillPlaceholders, requireInertParameters } from './placeholders.ts';
import { usesOf } from './query-uses.ts';

/** `wrapped` is for the routes that may hold their query under the key `query`. */
export function apisearchGuard(form: 'plain' | 'wrapped'): Guard {
  return {
    readsBody: true,
    findsIndices: true,
    operations: [],

    read({ request, target, match }, { keepsSecret }) {
      if (keepsSecret) requireInertParameters(target);
      const found = findQueries(target, request.body);
      for (const document of found) fillPlaceholders(document, target, match, keepsSecret);
      const uses = usesOf(form === 'wrapped' ? found.flatMap((document) => [document, document.query]) : found);
      return { ...uses, spansIndices: match.index === undefined };
    },

    example(name) {
      const path = `indexed_metadata.${name}`;
      return { path, body: { aggregations: { probe: { name: 'probe', field: path } } } };
    },
  };
}
