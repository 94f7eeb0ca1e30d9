/** Resolves on the first request to stop. Later ones are absorbed: a terminal and npm each pass on the same Ctrl-C. */
export function stopRequested(): Promise<NodeJS.Signals> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) process.on(signal, () => resolve(signal));
  });
}
