/** A reply cannot be read with certainty, so none of it may pass. The message never quotes the reply. */
export class Unfilterable extends Error {}
