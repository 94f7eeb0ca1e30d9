// The floor: a grpc-js server that allows everything. No Node service behind ext_authz can do less.
import { Server, ServerCredentials } from '@grpc/grpc-js';
import { authzDefinition } from '../dist/envoy/wire/protos.js';

const server = new Server({ 'grpc.enable_channelz': 0 });
server.addService(authzDefinition, { Check: (_call, respond) => respond(null, { status: {} }) });
server.bindAsync(process.argv[2], ServerCredentials.createInsecure(), (error) => {
  if (error) throw error;
});
