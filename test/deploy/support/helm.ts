import { parseAllDocuments, stringify } from 'yaml';
import { scratchFile, scratchFolder } from '../../support/resources.ts';
import { run, tool } from './tools.ts';

/** Helm, with none of the developer's settings, and with no cluster but the one in `kubeconfig`. */
export function helm(args, kubeconfig = scratchFile('kubeconfig', '')) {
  const home = scratchFolder();
  const env = { KUBECONFIG: kubeconfig, HELM_CACHE_HOME: home, HELM_CONFIG_HOME: home, HELM_DATA_HOME: home };
  return run(tool('helm'), args, { env });
}

export const withValues = (values) => ['-f', scratchFile('values.yaml', stringify(values))];

/** The objects of a release. */
export async function template(values, release = 'tollgate') {
  const { code, stdout, output } = await helm(['template', release, 'deploy/chart', ...withValues(values)]);
  if (code !== 0) throw new Error(output);
  return parseAllDocuments(stdout).flatMap((document) => document.toJS() ?? []);
}
