import type { Metadata } from '@grpc/grpc-js';

/** The method with our own decoder. Its handler answers in bytes, and so hears of an answer that cannot be encoded. */
export function withCodec<Method extends object, Request>(method: Method, decode: (bytes: Buffer) => Request) {
  return { ...method, requestDeserialize: decode, responseSerialize: (bytes: Buffer) => bytes };
}

export const firstOf = (metadata: Metadata, key: string) => metadata.get(key)[0]?.toString();
