import { useRef } from 'preact/hooks';
import { spelledValue } from '../../src/core/audit/words.ts';
import { ApiError, call, type Versioned } from '../api.ts';

const MOST_TRIES = 3;

type Keys = Record<string, unknown>;

/** As a form names its fields. */
const pathsIn = ({ metadata = {}, ...rest }: Keys) => [
  ...Object.keys(rest),
  ...Object.keys(metadata as Keys).map((key) => `metadata.${key}`),
];

const valueAt = (item: Keys, path: string) =>
  path.startsWith('metadata.') ? (item.metadata as Keys | undefined)?.[path.slice('metadata.'.length)] : item[path];

/**
 * Gives what saves a form's changes. If somebody else has saved first, it goes on only where they have changed other fields.
 * Otherwise it says what they wrote, and a second save replaces that.
 */
export function useEditSaver<Item extends Versioned>(path: string, shown: Item | undefined) {
  const seen = useRef(shown);
  return async (changes: object): Promise<Item> => {
    for (let tries = 1; ; tries++) {
      const before = seen.current as Item & Keys;
      try {
        return await call<Item>('PATCH', path, changes, { 'if-match': before.etag ?? '' });
      } catch (error) {
        if (!(error instanceof ApiError && error.status === 412) || tries === MOST_TRIES) throw error;
      }
      const fresh = await call<Item & Keys>('GET', path);
      seen.current = fresh;
      const problems = pathsIn(changes as Keys).flatMap((field) => {
        const [was = null, is = null] = [before, fresh].map((item) => valueAt(item, field));
        const deed = `changed this to “${spelledValue(field, is)}”`;
        return JSON.stringify(was) === JSON.stringify(is)
          ? []
          : { field, message: `Somebody has ${deed} meanwhile. Saving again replaces that with what you have here.` };
      });
      if (problems.length > 0) throw new ApiError(412, 'Somebody else has changed it.', problems);
    }
  };
}
