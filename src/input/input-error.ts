/** Something that a person wrote is wrong. Each problem is a sentence fit to show them, and holds no secret. */
export class InputError extends Error {
  readonly problems: readonly string[];

  constructor(problems: string | readonly string[]) {
    const list = typeof problems === 'string' ? [problems] : problems;
    super(list.join('\n'));
    this.problems = list;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The input is well formed, but what is stored stands in its way. */
export class Conflict extends InputError {}

/** Somebody else has changed it since its user read it. */
export class Stale extends Conflict {}

export class NotFound extends Error {}

/** Whoever asks lacks the right. */
export class Forbidden extends Error {}
