const latest = new Map<string, Map<string, number>>();

/** @param partition the topic's name and the partition's number */
export function noteLag(group: string, partition: string, records: number): void {
  latest.set(group, (latest.get(group) ?? new Map<string, number>()).set(partition, records));
}

export function forgetLag(group: string): void {
  latest.delete(group);
}

/** By consumer group, summed, since a topic's name would show a tenant's id. */
export function consumerLags(): [string, number][] {
  return [...latest].map(([group, partitions]) => [
    group.replace(/.*\./, ''),
    [...partitions.values()].reduce((sum, lag) => sum + lag, 0),
  ]);
}
