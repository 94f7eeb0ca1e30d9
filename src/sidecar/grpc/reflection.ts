// The descriptors that proto-loader makes lack their imports and misname fields and maps, so grpcurl refuses them.

import { loadSync, type PackageDefinition } from '@grpc/proto-loader';
import { ReflectionService } from '@grpc/reflection';
import { protoPath as HEALTH_PROTO } from 'grpc-health-check';
import descriptors, { type IDescriptorProto, type IFileDescriptorProto } from 'protobufjs/ext/descriptor/index.js';

const { FileDescriptorProto } = descriptors;

/** Describes these protos, and the health service. */
export function reflectionOf(protos: PackageDefinition): ReflectionService {
  const files = [protos, loadSync(HEALTH_PROTO)].flatMap(filesOf);
  for (const file of files) {
    const messages = withNested(file.messageType);
    messages.forEach(mendNames);
    file.dependency = files.filter((other) => other !== file && refersTo(messages, other)).map(({ name }) => name);
  }
  const fileDescriptorProtos = files.map((file) => Buffer.from(FileDescriptorProto.encode(file).finish()));
  return new ReflectionService({
    files: { format: 'Protocol Buffer 3 EnumDescriptorProto', type: {}, fileDescriptorProtos },
  });
}

/** There is a file for each package, and every type carries them all. */
function filesOf(protos: PackageDefinition): IFileDescriptorProto[] {
  const encoded = Object.values(protos)
    .map(({ fileDescriptorProtos }) => fileDescriptorProtos)
    .find(Array.isArray);
  return encoded?.map((bytes: Buffer) => FileDescriptorProto.decode(bytes) as IFileDescriptorProto) ?? [];
}

const withNested = (messages: IDescriptorProto[] = []): IDescriptorProto[] =>
  messages.flatMap((message) => [message, ...withNested(message.nestedType)]);

function mendNames({ field: fields = [], nestedType = [] }: IDescriptorProto): void {
  for (const field of fields) {
    field.name = field.name?.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
    const entry = nestedType.find(({ name, options }) => options?.mapEntry && name === field.typeName);
    if (entry) field.typeName = entry.name = `${entry.name}Entry`;
  }
}

/** A type's name leaves out the start that its package shares with the one that names it. */
function refersTo(messages: IDescriptorProto[], file: IFileDescriptorProto): boolean {
  const types = [...(file.messageType ?? []), ...(file.enumType ?? [])].map(({ name }) => `.${file.package}.${name}`);
  const used = messages.flatMap(({ field = [] }) => field.map(({ typeName = '' }) => typeName));
  return used.some((name) => name.includes('.') && types.some((type) => type.endsWith(`.${name}`)));
}
