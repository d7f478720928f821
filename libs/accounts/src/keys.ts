import { comparable, type Json } from '@tenure/rules';
import type { AccountDetails, KeyKind, Reason } from './account';

/** What a person is or was known by, each as it was written. */
export interface PersonKeys {
  ids: string[];
  /** Tenure's id for them, which a target has only where a mapping has put it. */
  userId?: string;
  addresses: string[];
  /** What the connector's mapping calls their account. */
  names: string[];
  /** For each attribute that an admin has made a key, their values. */
  custom: Record<string, string[]>;
  fullNames: string[];
}

/** One of an account's keys, in the form in which it is looked up. */
export interface Probe<Kind extends Reason = Reason> {
  reason: Kind;
  key: string;
}

export function idKey(id: string): string {
  return `id ${comparable(id)}`;
}

function addressKey(address: string): string {
  return `address ${comparable(address)}`;
}

function nameKey(name: string): string {
  return `name ${comparable(name)}`;
}

function customKey(attribute: string, value: string): string {
  return `custom ${JSON.stringify(attribute)} ${comparable(value)}`;
}

export function textsOf(value: Json | undefined): string[] {
  const texts = (Array.isArray(value) ? value : [value]).map((each) =>
    typeof each === 'number' ? String(each) : each,
  );
  return texts.filter((each): each is string => typeof each === 'string' && each.trim() !== '');
}

/** The words of a name, without accents, case, punctuation or a remark in brackets. "Smith, John" is turned round. */
function wordsOf(name: string): string[] {
  const plain = comparable(name)
    .normalize('NFD')
    .replace(/\p{M}|['’]|\([^()]*\)/gu, '');
  return plain
    .split(',')
    .reverse()
    .join(' ')
    .split(/\P{L}+/u)
    .filter((word) => word !== '');
}

/** Middle names and the order of the rest do not count. */
function likenessKey(words: string[]): string {
  return `like ${[words[0], ...words.slice(1).slice(-1)].sort().join(' ')}`;
}

/** Spreadsheets and directories add and drop leading zeros. */
function numberLikenessKey(id: string): string[] {
  return /^\d+$/.test(id.trim()) ? [`number ${id.trim().replace(/^0+/, '')}`] : [];
}

/** "Worker 1" is not like "Worker 2", so a name's digits are part of its keys. */
function numbered(keys: string[], name: string): string[] {
  const digits = name.replace(/\([^()]*\)|\D/g, '');
  return digits === '' ? keys : keys.map((key) => `${key} ${digits}`);
}

function likenessKeysOf(fullName: string): string[] {
  const words = wordsOf(fullName);
  const [first = '', last = ''] = [words[0], words.at(-1)];
  const logins = words.length < 2 ? [] : [`login ${first.slice(0, 1)}${last}`, `login ${first}${last}`];
  return words.length === 0 ? [] : numbered([likenessKey(words), ...logins], fullName);
}

/** Every key under which an account's probes can find the person. */
export function keysOfPerson({ ids, userId, addresses, names, custom, fullNames }: PersonKeys): string[] {
  return [
    ...ids.flatMap((id) => [idKey(id), nameKey(id), ...numberLikenessKey(id)]),
    ...(userId === undefined ? [] : [idKey(userId)]),
    ...[...addresses, ...names].flatMap((text) => [addressKey(text), nameKey(text)]),
    ...Object.entries(custom).flatMap(([attribute, values]) => values.map((value) => customKey(attribute, value))),
    ...fullNames.flatMap(likenessKeysOf),
  ];
}

/** The keys that can link an account. @param customKeys the attributes that an admin has made keys */
export function probesOf(details: AccountDetails, customKeys: string[]): Probe<KeyKind>[] {
  const probes = (reason: KeyKind, value: Json | undefined, keyOf: (text: string) => string): Probe<KeyKind>[] =>
    textsOf(value).map((text) => ({ reason, key: keyOf(text) }));
  return [
    ...probes('employee_number', details.employeeNumber, idKey),
    ...probes('external_id', details.externalId, idKey),
    ...customKeys.flatMap((name) => probes('custom_key', details.values[name], (text) => customKey(name, text))),
    ...probes('email', details.addresses, addressKey),
    ...probes('name', details.name, nameKey),
  ];
}

/** The keys that can only suggest. A login stands in where the account gives no full name. */
export function likenessProbesOf({ name, displayName, employeeNumber }: AccountDetails): Probe[] {
  const numbers = numberLikenessKey(employeeNumber ?? '').map((key): Probe => ({
    reason: 'similar_employee_number',
    key,
  }));
  const fullName = displayName === name || displayName?.includes('@') ? [] : wordsOf(displayName ?? '');
  const local = name?.replace(/@.*/s, '') ?? '';
  const login = wordsOf(local);
  // An account's number may only tell it from a namesake's, as in "jsmith2".
  const eitherWay = (key: string, text: string): string[] => [...new Set([key, ...numbered([key], text)])];
  const keys = fullName.length > 0 ? eitherWay(likenessKey(fullName), displayName ?? '') : [];
  if (fullName.length < 2 && login.length > 0)
    keys.push(...eitherWay(login.length === 1 ? `login ${login.join('')}` : likenessKey(login), local));
  return [...numbers, ...keys.map((key): Probe => ({ reason: 'similar_name', key }))];
}

export function keysOfAccount(details: AccountDetails, customKeys: string[]): string[] {
  return [...probesOf(details, customKeys), ...likenessProbesOf(details)].map(({ key }) => key);
}
