import { Command } from 'commander';
import { expect, it } from 'vitest';
import { addCommands } from '../../src/cli/commands.ts';
import { refuseRepeatedFlags } from '../../src/cli/repeated-flags.ts';
import { runTollgate } from '../support/tollgate.ts';

const allOf = (command) => [command, ...command.commands.flatMap(allOf)];

it('every flag of every command either keeps both of two values or refuses them', async () => {
  const program = new Command().exitOverride().configureOutput({ writeErr() {} });
  await addCommands(program);
  refuseRepeatedFlags(program);
  const outcomes = new Set();
  for (const command of allOf(program)) {
    for (const option of command.options.filter(({ required }) => required)) {
      const [one, other] = option.argChoices ?? ['one', 'other'];
      try {
        command.parseOptions([option.long, one, option.long, other]);
        expect(command.getOptionValue(option.attributeName()), option.long).toEqual([one, other]);
        outcomes.add('kept');
      } catch (error) {
        expect(error.message).toMatch(new RegExp(`^error: ${option.long}: (is given twice|cannot go with)`));
        outcomes.add('refused');
      }
    }
  }
  expect([...outcomes].sort()).toEqual(['kept', 'refused']);
});

it.each([
  ['envoy-config --upstream a --upstream=b', 2, '--upstream: is given twice'],
  ['envoy-config --upstream a --upstream=a', 0, ''],
  ['--profile generic envoy-config --upstream a --profile openai', 2, '--profile: is given twice'],
  ['tokens update x --account acme --no-account', 2, '--no-account: cannot go with --account'],
])('%s ends with %i', async (words, code, message) => {
  expect(await runTollgate(words.split(' '))).toMatchObject({ code, stderr: expect.stringContaining(message) });
});
