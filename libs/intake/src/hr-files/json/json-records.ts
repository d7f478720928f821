import { JSONParser } from '@streamparser/json';
import { DomainError, invalid } from '@tenure/platform/runtime';
import { isObject } from '@tenure/rules';
import type { BrokenRow, TableShape } from '../table';
import { undecodable, UndecodableBytes } from '../text/decode-text';
import { Lines, MAX_ROW_LENGTH, TOO_LONG } from '../text/lines';

const MOST_BETWEEN_RECORDS = 1024 * 1024;

export type JsonRecord = { row: number; value: unknown } | BrokenRow;

function parsed(line: string): unknown {
  try {
    return JSON.parse(line);
  } catch {
    return undefined;
  }
}

function namesPerson(value: unknown, shape: TableShape): boolean {
  return isObject(value) && shape.missingFrom(Object.keys(value))?.includes('employee_id') === false;
}

/** As against one object that wraps the list. */
export function isJsonLines(start: string, shape: TableShape): boolean {
  const [first = '', second = ''] = start.split(/[\r\n]+/, 2);
  if (!first.startsWith('{')) return false;
  if (second.startsWith('{')) return !/[[,]\s*$/.test(first);
  const only = parsed(first);
  return (
    isObject(only) &&
    !Object.values(only).some(
      (value) =>
        Array.isArray(value) && (value.length === 0 ? !namesPerson(only, shape) : namesPerson(value[0], shape)),
    )
  );
}

export async function* jsonLines(lines: Lines): AsyncGenerator<JsonRecord> {
  for (let line = await lines.peek(0); line !== undefined; line = await lines.peek(0)) {
    const row = lines.number;
    lines.skip(1);
    if (line.trim() === '') continue;
    const value = parsed(line);
    yield value === undefined
      ? { row, problem: line.length > MAX_ROW_LENGTH ? TOO_LONG : 'The line is not valid JSON.' }
      : { row, value };
  }
}

/** The items of a list, numbered from 1. In an object it is the one list whose items name people. */
export async function* jsonItems(
  texts: AsyncIterable<string>,
  bare: boolean,
  shape: TableShape,
): AsyncGenerator<JsonRecord> {
  const parser = new JSONParser({ paths: [bare ? '$.*' : '$.*.*'], keepStack: false });
  const ready: JsonRecord[] = [];
  const seen = { rows: 0, since: 0, lists: new Set<unknown>(), others: false };
  parser.onValue = ({ value, key, stack }): void => {
    const list = stack[1]?.key;
    if (key === 0 && (bare || namesPerson(value, shape))) seen.lists.add(list);
    if (typeof key !== 'number' || !seen.lists.has(list)) seen.others ||= isObject(value);
    else ready.push({ row: ++seen.rows, value });
    seen.since = 0;
  };
  try {
    for await (const text of texts) {
      if ((seen.since += text.length) > MOST_BETWEEN_RECORDS)
        throw invalid('file', `Item ${seen.rows + 1} is larger than 1 MiB.`);
      parser.write(text);
      yield* ready.splice(0);
    }
    if (!parser.isEnded) parser.end();
  } catch (error) {
    if (error instanceof DomainError) throw error;
    if (error instanceof UndecodableBytes) throw undecodable('The file', error);
    // The parser's own message quotes the input, which may be personal.
    throw invalid('file', `The file is not valid JSON, or is cut short, after item ${seen.rows}.`);
  }
  if (seen.lists.size > 1) throw invalid('file', 'The file has several lists of people. Send one.');
  if (seen.rows === 0 && seen.others) throw invalid('file', 'The file has no list whose items have an employee_id.');
}
