// What `tollgate up` prints once it serves.

import { existsSync } from 'node:fs';
import { quote } from '../../input/quote.ts';
import { consoleLine, newConsoleLink } from '../control/console-link.ts';
import type { Session } from '../session.ts';
import { printsToJournal } from '../systemd.ts';
import { colors, print, warn } from '../terminal.ts';
import { addSamples, removeSamples, SAMPLES_APP } from './samples.ts';
import { startTour } from './tour.ts';

export interface Occasion {
  origin: string;
  /** What stands behind it, unless that is the sample catalogue. */
  upstream: string | undefined;
  /** A Redis that the user names is theirs, even when it is empty. */
  ownsStore: boolean;
}

/** Flags let in every app, so the move to a file can lock tokens out. */
async function strandedApps({ stores, settings: { apis } }: Session): Promise<string[]> {
  const closed = (await stores.index.apps.all()).filter((app) => apis.openTo(app).length === 0);
  const warnings = [];
  for (const app of closed) {
    for await (const page of stores.lists.tokens(app, {})) {
      if (page.length === 0) continue;
      warnings.push(
        `No API admits the tokens of the app ${quote(app)}. Name it as the "app" of one, or write app: '*'.`,
      );
      break;
    }
  }
  return warnings;
}

/** Resolves to what takes the samples away again. */
export async function greet(
  session: Session,
  { origin, upstream, ownsStore }: Occasion,
): Promise<() => Promise<unknown>> {
  const { manage, stores, settings } = session;
  const sample = upstream === undefined ? settings.apis.sole?.profile : undefined;
  if (ownsStore) await removeSamples(stores);
  const hasSamples = sample && ownsStore && (await addSamples(stores, sample.defaultEndpoints));
  const tour = sample && (await startTour(manage, sample, origin));
  const isService = printsToJournal();
  const link = isService ? undefined : await newConsoleLink(settings, hasSamples ? SAMPLES_APP : '');

  const differences = settings.file?.plans ? await manage.planSync.differences(settings.file.plans) : [];
  if (differences.some(({ wanted }) => wanted))
    warn('The plans in the file differ from the stored ones. "tollgate plans apply" stores them.');

  warn(...(await strandedApps(session)));

  const program = process.env.npm_lifecycle_event && existsSync('dist/cli/main.js') ? 'npx tollgate' : 'tollgate';
  const app = !sample && settings.apis.defaultApp() === undefined ? '--app APP ' : '';
  print(
    `${colors.green('Tollgate is up')} on ${origin}, in front of ${upstream ?? 'a sample catalogue'}.${isService ? '' : ' Ctrl-C stops it.'}`,
    ...(tour ? ['Paste this into another terminal:', '', ...tour.lines] : []),
    '',
    ...(link ? [consoleLine(link)] : []),
    `Make your own token: ${program} tokens create ${app}--limit 10/s`,
  );
  return () => Promise.allSettled([tour?.revoke(), hasSamples && removeSamples(stores)]);
}
