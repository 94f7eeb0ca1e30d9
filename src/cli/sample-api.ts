import type { Command } from 'commander';
import { parseTcpAddress } from '../input/address.ts';
import { listen } from '../sidecar/listen.ts';
import { stopRequested } from './signals.ts';
import { examples, tell } from './terminal.ts';
import { sampleApi } from './up/sample-api.ts';

export function addSampleApi(program: Command): void {
  program
    .command('sample-api')
    .description('serve the sample catalogue alone, to try a deployment with')
    .option('--listen <address>', 'where to take requests', '127.0.0.1:8200')
    .addHelpText('after', examples('tollgate sample-api --listen 127.0.0.1:8200'))
    .action(async (flags: { listen: string }) => {
      const stop = stopRequested();
      await listen(sampleApi(), parseTcpAddress(flags.listen), '--listen');
      tell(`The sample catalogue is on ${flags.listen}.`);
      await stop;
    });
}
