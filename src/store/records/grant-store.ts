import { DAY_SECONDS } from '../../core/account/history.ts';
import { grantIntent } from '../../core/audit/deed.ts';
import { canPay, MOST_GRANTS, type NotedGrant, restoredGrants, spelledGrants } from '../../core/billing/grant.ts';
import { Conflict, NotFound } from '../../input/input-error.ts';
import { quote } from '../../input/quote.ts';
import { AGAIN, type Hashes, untilSettled } from '../redis/hashes.ts';
import { script } from '../redis/script.ts';
import { unwitnessed, type Witness } from '../trail/witness.ts';
import { noSuchAccount } from './account-store.ts';
import { notedGrantsIn, notesIn, spelledNotes } from './grant-notes.ts';
import { accountKey } from './layout.ts';

const grantsScript = script('records/grants');

/** Every Check of the account reads them all. */
const MOST_ENDED = 10;

/** Gives the new list, or nothing to leave it. None that was made up to `dropped` may be added. */
type Revise = (grants: NotedGrant[], dropped: number) => NotedGrant[] | undefined;

export class GrantStore {
  readonly #hashes: Hashes;
  readonly #witness: Witness;

  constructor(hashes: Hashes, witness = unwitnessed) {
    this.#witness = witness;
    this.#hashes = hashes;
  }

  /** A repeat of the request that made a grant gets that one. */
  async add(app: string, account: string, grant: NotedGrant): Promise<{ grant: NotedGrant; isNew: boolean }> {
    let earlier: NotedGrant | undefined;
    await this.#change(app, account, (grants) => {
      earlier = grants.find(({ id }) => id === grant.id);
      if (earlier && earlier.request !== grant.request)
        throw new Conflict('This Idempotency-Key has been used for another grant.');
      return earlier ? undefined : [...grants, grant];
    });
    return { grant: earlier ?? grant, isNew: !earlier };
  }

  /** What it has paid for stays paid. */
  async revoke(app: string, account: string, id: string): Promise<NotedGrant> {
    const now = await this.#hashes.now();
    let revoked: NotedGrant | undefined;
    await this.#change(app, account, (grants) => {
      const found = grants.find((grant) => grant.id === id);
      if (!found) throw new NotFound(`The account ${account} has no grant ${quote(id)}.`);
      revoked = { ...found, lastSecond: Math.min(found.lastSecond, now - 1) };
      return grants.with(grants.indexOf(found), revoked);
    });
    return revoked as NotedGrant;
  }

  restore(app: string, account: string, backedUp: readonly NotedGrant[]): Promise<void> {
    return this.#change(app, account, (grants, dropped) => restoredGrants(grants, backedUp, dropped));
  }

  #change(app: string, account: string, revise: Revise): Promise<void> {
    const key = accountKey(app, account);
    return untilSettled(async () => {
      const [fields, now] = await Promise.all([
        this.#hashes.some(key, ['revision', 'grants', 'grant_notes']),
        this.#hashes.now(),
      ]);
      if (fields.revision === undefined) throw noSuchAccount(account);
      const [before, { dropped }] = [notedGrantsIn(fields), notesIn(fields)];
      const all = revise(before, dropped);
      if (!all) return undefined;

      const newestFirst = all.toSorted((a, b) => b.createdAt - a.createdAt);
      const surplus = newestFirst.filter((grant) => !canPay(grant, now)).slice(MOST_ENDED);
      // For a day, a repeated request must still find its grant.
      const gone = surplus.filter(({ createdAt }) => createdAt < now - DAY_SECONDS);
      const kept = all.filter((grant) => !gone.includes(grant));
      if (kept.length > Math.max(MOST_GRANTS, before.length))
        throw new Conflict(
          `An account may have at most ${MOST_GRANTS} grants. One that has ended counts for a day after it was made.`,
        );

      const notes = spelledNotes(kept, Math.max(dropped, gone[0]?.createdAt ?? 0));
      kept.sort((a, b) => a.lastSecond - b.lastSecond || a.createdAt - b.createdAt);
      const isRaised = ({ id, used }: NotedGrant) => used !== before.find((grant) => grant.id === id)?.used;
      const list = spelledGrants(kept.map((grant) => (isRaised(grant) ? grant : { ...grant, used: 0 })));
      const args = [fields.revision, fields.grant_notes ?? '', notes, list];
      const intents = kept.map((grant) =>
        grantIntent(
          app,
          account,
          before.find(({ id }) => id === grant.id),
          grant,
        ),
      );
      const save = async () => (await this.#hashes.run(grantsScript, key, args)) === 1;
      return (await this.#witness(intents, save)) ? undefined : AGAIN;
    });
  }
}
