import { hash, randomBytes } from 'node:crypto';

const FINGERPRINT = /^sha256:[0-9a-f]{64}$/;

export const LONGEST_SECRET = 512;
export const SECRET_PREFIX = 'tg_';

/** The name of a token everywhere but in the caller's own hands. It never works as a credential. */
export function fingerprintOf(secret: string): string {
  return `sha256:${hash('sha256', secret)}`;
}

export function isFingerprint(text: string): boolean {
  return FINGERPRINT.test(text);
}

/** For the token API and the CLI, which take either. */
export function toFingerprint(secretOrFingerprint: string): string {
  return isFingerprint(secretOrFingerprint) ? secretOrFingerprint : fingerprintOf(secretOrFingerprint);
}

/** Why a caller could not send this secret, if there is a reason. */
export function secretProblem(secret: string): string | undefined {
  if (Buffer.byteLength(secret) > LONGEST_SECRET) return `must be at most ${LONGEST_SECRET} bytes long`;
  // Envoy joins repeated headers with commas, so a comma means that two secrets were sent.
  if (/[,\p{Cc}\p{Cs}]/u.test(secret)) return 'must hold no comma and no control character';
  return undefined;
}

/** 192 random bits, in characters that need no escaping in a URL, a header or a shell. */
export function newSecret(bits = randomBytes(24)): string {
  return `${SECRET_PREFIX}${bits.toString('base64url', 0, 24)}`;
}

/** What is kept of a secret that we have made. It gives away 24 of the 192 bits. */
export const hintOf = (secret: string) => secret.slice(0, SECRET_PREFIX.length + 4);

/** The hint in what a person has typed, with or without dots after it. */
export const hintIn = (text: string) => /^(tg_[\w-]{4})(\.{3}|…)?$/.exec(text.trim())?.[1];

/** The same for more of a secret than that, but not all. The rest cannot be checked, so this is only for looking. */
export const hintInPart = (text: string) => (/^tg_[\w-]{5,31}$/.test(text.trim()) ? hintOf(text.trim()) : text);

/** Long enough to tell tokens apart, and accepted wherever a token is named. */
export const shortened = (fingerprint: string) => fingerprint.slice(0, 'sha256:'.length + 12);
export const shortFingerprint = ({ uuid }: { uuid: { id: string } }) => shortened(uuid.id);
