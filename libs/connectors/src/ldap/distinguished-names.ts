/** Has no escape, space or accent, as most DNs. */
const PLAIN = /^[\w.,=@-]*$/;

/** RFC 4514. The library's own escaping uses quotes, which that no longer allows. */
export function escapeDnValue(value: string): string {
  return value.replace(
    /["+,;<>\\=\0]|^[ #]| $/g,
    (character) => `\\${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** One spelling of a DN, for comparing. A server need not give a member's DN as it gives the entry's. */
export function comparableDn(dn: string): string {
  if (PLAIN.test(dn)) return dn.toLowerCase();
  return dn
    .replace(/(?:\\[\da-f]{2})+|\\(.)/gis, (escape, character: string | undefined) =>
      (character ?? Buffer.from(escape.replaceAll('\\', ''), 'hex').toString()).replace(
        /[ ,=+]/g,
        (special) => `\\${special.charCodeAt(0)}`,
      ),
    )
    .replace(/ ?([,=+]) ?/g, '$1')
    .replaceAll('\\32', ' ')
    .normalize('NFC')
    .toLowerCase();
}

function splitUnescaped(text: string, separator: ',' | '+'): string[] {
  return text.match(new RegExp(`(?:\\\\.|[^\\\\${separator}])+`, 'gs')) ?? [];
}

function unescapeDnValue(value: string): string {
  return value.replace(
    /(?:\\[\da-f]{2})+|\\(.)/gis,
    (escape, character: string | undefined) => character ?? Buffer.from(escape.replaceAll('\\', ''), 'hex').toString(),
  );
}

/** The entry's own first, each as it was written. */
export function rdnsOf(dn: string): string[] {
  return splitUnescaped(dn, ',').map((rdn) => rdn.trimStart());
}

/** The values that name an entry, by their attribute in lower case. Usually there is one. */
export function namingValues(dn: string): Map<string, string> {
  const pairs = splitUnescaped(/^(?:\\.|[^\\,])*/s.exec(dn)?.[0] ?? '', '+').map((pair): [string, string] => {
    const at = pair.indexOf('=');
    return [pair.slice(0, at).trim().toLowerCase(), unescapeDnValue(pair.slice(at + 1))];
  });
  return new Map(pairs);
}

export function isWithin(dn: string, base: string): boolean {
  return `,${comparableDn(dn)}`.endsWith(`,${comparableDn(base)}`);
}
