import { projectFile } from '../../support/resources.ts';

/** Each stage as a list of `[instruction, rest of the line]`. */
export function stages() {
  const lines = projectFile('Dockerfile').replace(/\\\n/g, '').split('\n');
  const found = [];
  for (const line of lines.filter((line) => /^[A-Z]/.test(line))) {
    const [, instruction, rest] = /^(\w+) (.*)$/.exec(line);
    if (instruction === 'FROM') found.push([]);
    found.at(-1).push([instruction, rest]);
  }
  return found;
}

/** What the finished image says about how it runs. */
export function image() {
  const { ENV, USER, ENTRYPOINT, CMD, HEALTHCHECK } = Object.fromEntries(stages().at(-1));
  return {
    env: Object.fromEntries(ENV.split(/\s+/).map((pair) => pair.split('='))),
    user: USER,
    entrypoint: JSON.parse(ENTRYPOINT),
    command: JSON.parse(CMD),
    healthCheck: JSON.parse(HEALTHCHECK.split(' CMD ')[1]),
  };
}
