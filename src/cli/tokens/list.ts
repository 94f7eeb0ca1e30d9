import type { Command } from 'commander';
import { spelledLimit } from '../../core/token/limit.ts';
import type { StoredToken } from '../../store/token-store.ts';
import { withSession } from '../session.ts';
import { examples, printJson, printTable, tell } from '../terminal.ts';
import { describeExpiry, shortFingerprint } from './describe.ts';

const HEADING = ['FINGERPRINT', 'APP', 'NAME', 'EXPIRES', 'LIMITS', 'REFERRERS', 'ENDPOINTS'];
const WIDEST_CELL = 32;

const clipped = (cell: string) => (cell.length > WIDEST_CELL ? `${cell.slice(0, WIDEST_CELL - 3)}...` : cell || '-');
const compare = (a: string, b: string) => Number(a > b) - Number(a < b);

/** By app, oldest first. */
export function inOrder(tokens: StoredToken[]): StoredToken[] {
  return tokens.sort(
    ({ document: a }, { document: b }) =>
      compare(a.app_uuid.id, b.app_uuid.id) || a.created_at - b.created_at || compare(a.uuid.id, b.uuid.id),
  );
}

export function addList(tokens: Command): void {
  tokens
    .command('list')
    .description('list tokens')
    .option('--app <id>', 'only those of this app')
    .option('--json', 'print a JSON array')
    .addHelpText('after', examples('tollgate tokens list --app shop'))
    .action(({ app, json }: { app?: string; json?: boolean }) =>
      withSession(async ({ store }) => {
        const documents = inOrder(await store.listAll(app)).map(({ document }) => document);
        if (json) return printJson(documents);
        if (documents.length === 0) return tell('There are no tokens. Make one with "tollgate tokens create".');

        const now = await store.now();
        const rows = documents.map((document) => {
          const { name = '', requests_limit = [], http_referrers = [] } = document.metadata;
          const lists = [
            requests_limit.map(spelledLimit).join(','),
            http_referrers.join(','),
            document.endpoints.join(',') || 'all',
          ];
          return [
            shortFingerprint(document),
            document.app_uuid.id,
            ...[name, describeExpiry(document, now), ...lists].map(clipped),
          ];
        });
        printTable(rows, HEADING);
      }),
    );
}
