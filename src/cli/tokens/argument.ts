// How a command's argument names a token.

import { readText } from '../../input/text.ts';
import type { Operations } from '../../manage/operations.ts';

export const TOKEN_ARGUMENT =
  'a secret or its start (tg_1qCc), an id or a fingerprint or its start (sha256:1a2b3c), a name or ACCOUNT/NAME, or - to read it from standard input';

export const readArgument = (argument: string) => (argument === '-' ? readText('-') : argument).trim();

export const fingerprintFor = ({ find }: Operations, argument: string) => find.fingerprint(readArgument(argument));

export const findToken = async (manage: Operations, argument: string) =>
  manage.find.token(await manage.find.fingerprint(readArgument(argument), 'to show'));
