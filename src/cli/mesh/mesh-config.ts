import type { Command } from 'commander';
import { examples } from '../terminal.ts';
import { addEnvoyGateway } from './envoy-gateway.ts';
import { addIstio } from './istio.ts';

export function addMeshConfig(program: Command): void {
  const meshConfig = program
    .command('mesh-config')
    .description('print the Kubernetes objects that put Tollgate in front of your API, for the current settings')
    .addHelpText(
      'after',
      examples(
        'tollgate mesh-config istio provider',
        'tollgate mesh-config istio sidecar -n shop --selector app=api --port 8200 | kubectl apply -f -',
        'tollgate mesh-config envoy-gateway -n shop --service api --port 8200 | kubectl apply -f -',
      ),
    );
  addIstio(meshConfig);
  addEnvoyGateway(meshConfig);
}
