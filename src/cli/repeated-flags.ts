import type { Command } from 'commander';

/**
 * Commander keeps the last value of a flag in silence. This makes two different values an error, and so a flag beside its
 * `--no-` form, in `command` and all below it. A flag that gathers its values into a list may be repeated.
 */
export function refuseRepeatedFlags(command: Command): void {
  const earlier = new Map<string, { flag: string; value: unknown }>();
  for (const option of command.options) {
    const [key, flag] = [option.attributeName(), option.long ?? option.flags];
    command.on(`option:${option.name()}`, (value: unknown) => {
      if (Array.isArray(command.getOptionValue(key))) return;
      const first = earlier.get(key) ?? { flag, value };
      earlier.set(key, first);
      if (first.flag !== flag) command.error(`error: ${flag}: cannot go with ${first.flag}`);
      // The values are not shown, since either may be a secret.
      if (first.value !== value) command.error(`error: ${flag}: is given twice, with different values; keep one`);
    });
  }
  for (const below of command.commands) refuseRepeatedFlags(below);
}
