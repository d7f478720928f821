/** RFC 4514. The library's own escaping uses quotes, which that no longer allows. */
export function escapeDnValue(value: string): string {
  return value.replace(
    /["+,;<>\\=\0]|^[ #]| $/g,
    (character) => `\\${character.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

/** One spelling of a DN, for comparing. A server need not give a member's DN as it gives the entry's. */
export function comparableDn(dn: string): string {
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
