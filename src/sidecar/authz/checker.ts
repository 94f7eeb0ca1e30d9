import type { Metadata } from '@grpc/grpc-js';
import { withoutToken } from '../../core/gate/decision.ts';
import type { Gate } from '../../core/gate/gate.ts';
import type { Headers, HttpRequest } from '../../core/request/request.ts';
import { INTERNAL } from '../../core/rules/refusal.ts';
import type { CheckAnswer } from '../../envoy/wire/check-response.ts';
import { messageOf } from '../../input/input-error.ts';
import { Batcher } from '../batcher.ts';
import type { Monitor } from '../monitor/monitor.ts';
import type { Tally } from '../monitor/tally.ts';
import type { AnswerOptions } from './answerer.ts';
import { answerer } from './answerer.ts';

/** One Check, whichever way it reached us. */
export interface Check {
  request: HttpRequest;
  /** Whether the proxy's config does the part of each answer that never varies. */
  isLean: boolean;
  metadata?: Metadata;
  /** Throws if the answer cannot be put on the wire. */
  respond(answer: CheckAnswer): void;
}

/** `problem` is one with the proxy's config, which makes the Check a fault. */
export type Checker = (check: Check, problem?: string) => Promise<void>;

/** A fault is a denial of ours, never an error of the transport, which `failure_mode_allow` would admit. */
export function checker(gate: Gate, monitor: Monitor, options: AnswerOptions, tally?: Tally): Checker {
  const answer = answerer(options);
  const batcher = new Batcher();
  const fault = (cause: string) => withoutToken(undefined, { ...INTERNAL, cause });

  return async ({ request, isLean, metadata, respond }, problem) => {
    const started = performance.now();
    await batcher.join();
    let decision = problem ? fault(problem) : await gate.decide(request);
    try {
      respond(answer(decision, request, isLean));
    } catch (error) {
      decision = fault(messageOf(error));
      respond(answer(decision, request, isLean));
    }
    monitor.checked(decision, request, { started, metadata });
    tally?.note(decision);
  };
}

/** `announced` is the caller's Content-Length. */
export function unseenPart(headers: Headers, body: Buffer, announced: string | undefined): HttpRequest['unseen'] {
  if (headers.get('x-envoy-auth-partial-body') === 'true') return 'rest';
  // A withheld body that has no length leaves no trace in a Check. Only `tollgate doctor` can find that mistake.
  return body.length === 0 && Number(announced) > 0 ? 'all' : undefined;
}

export const LARGEST_CHECK = 16 * 1024 * 1024;
