import type { Session } from '../api.ts';

const FATES = {
  deny: "Every customer's request is being refused.",
  'allow-known': 'Only the tokens that were in use before still work. All others are being refused.',
  allow: 'Requests pass, since Tollgate is in shadow mode, but none is counted.',
};

export function Outage({ session }: { session: Session | null | undefined }) {
  return (
    <p class="notice outage" role="alert">
      <strong>Redis does not answer.</strong>{' '}
      {session
        ? FATES[session.if_redis_fails]
        : "Unless Tollgate is set to let them pass, every customer's request is being refused."}{' '}
      Tell whoever runs Tollgate.
    </p>
  );
}
