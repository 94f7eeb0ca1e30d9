import { InvalidArgumentError } from 'commander';

/** The id of an app, a plan or an account, as a schema would store it. A script may pass one with its line's end. */
export function idArgument(typed: string): string {
  const id = typed.trim();
  if (id === '') throw new InvalidArgumentError('It must not be empty.');
  return id;
}
