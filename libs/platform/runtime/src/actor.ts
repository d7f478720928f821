/** Who caused a change. `id` is a user's, an API key's or an operation's, or the name of a feed. */
export interface Actor {
  type: 'user' | 'api_key' | 'feed' | 'system';
  id: string | null;
  /** The delegated role in which a user acts. It follows their commands and operations to the decider. */
  role?: string;
}

export const SYSTEM_ACTOR: Actor = { type: 'system', id: null };

/** On whose behalf a command runs. */
export interface CommandContext {
  tenantId: string;
  actor: Actor;
  /** Set when the command may arrive twice: the second time it gets the first one's answer. */
  requestId: string | null;
}
