import type { Transaction } from '@tenure/platform/database';
import { endedWithMaker, type SecretKind, type SecretMaker } from './secret-makers';

/** A secret that someone made or was shown, as it stands now. */
export interface KnownSecret extends Pick<SecretMaker, 'user_id' | 'since' | 'ends' | 'replaced_by' | 'holds_up'> {
  id: string;
  kind: SecretKind;
  name: string | null;
  /** The person or machine identity that it acts as. */
  holder_id: string | null;
  works: boolean;
  /** Null while it works, and if it ended with a maker. */
  ended_at: string | null;
  expires_at: string | null;
  /** When Tenure stopped using it. Another system may still take it. */
  dropped_at: string | null;
}

function readSecrets(tx: Transaction, userIds: string[]): Promise<KnownSecret[]> {
  return tx.sql(
    `SELECT made.secret_id AS id, made.user_id, made.kind, made.since, made.ends, made.replaced_by, made.holds_up,
            holder.id AS holder_id, key.expires_at, ended.at AS ended_at,
            ended.at IS NULL AND NOT ${endedWithMaker('made', 'made.secret_id')} AS works,
            coalesce(connectors.deleted_at, directories.deleted_at, audit_sinks.deleted_at) AS dropped_at,
            CASE WHEN made.kind IN ('machine_credential', 'password') THEN coalesce(holder.display_name, holder.email)
                 ELSE coalesce(key_names.name, key.name, connectors.name, directories.name, audit_sinks.name) END AS name
     FROM secret_makers AS made
     LEFT JOIN api_keys AS key ON key.id = made.secret_id
     LEFT JOIN key_names ON key_names.id = made.secret_id
     LEFT JOIN passwords ON passwords.id = made.secret_id
     LEFT JOIN users AS holder ON holder.id = CASE made.kind WHEN 'password' THEN made.secret_id ELSE key.user_id END
     LEFT JOIN connectors ON connectors.id = made.secret_id
     LEFT JOIN directories ON directories.id = made.secret_id
     LEFT JOIN audit_sinks ON audit_sinks.id = made.secret_id
     CROSS JOIN LATERAL (
       SELECT least(
         made.replaced_at,
         key.revoked_at,
         CASE WHEN key.expires_at <= now() THEN key.expires_at END,
         CASE WHEN CASE made.kind WHEN 'password' THEN passwords.breaks = holder.breaks
                                  ELSE holder.signs_in_since <= key.created_at END IS NOT TRUE
              THEN coalesce(holder.left_at, holder.signs_in_since, holder.updated_at) END
       ) AS at) AS ended
     WHERE made.user_id = ANY ($1)
       AND made.user_id IS DISTINCT FROM holder.id
       AND made.kind <> 'sign_in'
       AND (made.kind = 'api_key' OR NOT made.ends)
     ORDER BY made.since, made.secret_id`,
    [userIds],
  );
}

/**
 * Without their own keys, and without the passwords and links that end with them. A reader with a limit gets the same
 * outcomes as anyone, but no name of a secret whose holder is beyond it.
 */
export async function secretsKnownTo(tx: Transaction, userIds: string[]): Promise<KnownSecret[]> {
  const secrets = await readSecrets(tx.unconfined, userIds);
  if (!tx.isConfined) return secrets;
  const holders = await tx.sql<{ id: string }>('SELECT id FROM users WHERE id = ANY ($1)', [
    secrets.flatMap(({ holder_id }) => holder_id ?? []),
  ]);
  const visible = new Set([null, ...holders.map(({ id }) => id)]);
  return secrets.map((secret) => (visible.has(secret.holder_id) ? secret : { ...secret, name: null }));
}
