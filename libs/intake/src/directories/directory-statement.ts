import type { DirectoryPerson } from '@tenure/connectors/contract';
import { keyTerm, type Statement } from '@tenure/lifecycle/contract';
import { unique } from '@tenure/platform/runtime';
import { valueAt } from '@tenure/rules';
import { alternativesOf, mappedParticulars, mappingInForce } from '../mappings/mapped-particulars';
import type { StagedRow, StagedStatement } from '../readings/staged-rows';
import { DIRECTORY_TYPES } from './directory-types';
import { DirectoryRow, feedOf } from './directory.resource';

export function mappingOfDirectory({ provider, config, mapping }: DirectoryRow): Record<string, string> {
  return mappingInForce(DIRECTORY_TYPES[provider].mapping(config), mapping);
}

export function pathsIn(directory: DirectoryRow): string[] {
  return unique(Object.values(mappingOfDirectory(directory)).flatMap(alternativesOf));
}

/** @param groups the ids of each member's groups, by key or alias; null where groups were not read */
export function directoryRow(
  directory: DirectoryRow,
  person: DirectoryPerson,
  groups: Map<string, string[]> | null,
): Omit<StagedRow & StagedStatement, 'row'> {
  const { key, alias = key, enabled, values, manager } = person;
  const mapping = values === null ? {} : mappingOfDirectory(directory);
  const { warnings, profile, ...particulars } = mappedParticulars(mapping, (path) => valueAt(values, path.split('.')));
  const statement: Statement = {
    feed: feedOf(directory.id),
    channel: 'directory',
    powers: {
      create: directory.create_users && enabled === true,
      update: directory.update_users,
      archive: true,
      rehire: directory.auto_unarchive ? 'own' : 'never',
      matchByEmail: true,
      insists: false,
    },
    record: { key, document: { alias }, terms: [keyTerm(alias)] },
    ...particulars,
    profile: { ...(manager === null && { manager }), ...profile },
    standing: enabled === true ? 'present' : enabled === false && directory.auto_archive ? 'gone' : null,
    reason: 'directory_disabled',
    ...(groups && { joinsGroups: groups.get(alias) ?? [] }),
  };
  return { key, warnings, statement, ...(manager && !('manager' in mapping) && { managerKey: manager }) };
}
