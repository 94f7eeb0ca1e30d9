import { InputError } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';

export function checkApiName(name: string): string {
  if (/^[a-z\d][\w-]{0,62}$/i.test(name)) return name;
  throw new InputError(
    `${quote(name)} must be at most 63 ASCII letters, digits, _ or -, and start with a letter or a digit`,
  );
}
