const NUMBER_FORMATS = [
  /^\d+[.,]\d+e[+-]?\d+$/i,
  // Without a point the sign is required, since 12e4 is a fair hexadecimal id.
  /^\d+e\+\d+$/i,
  /^\d+[.,]0+$/,
  /^[1-9]\d{0,2}([,'’\u00a0\u202f]\d{3})+([.,]0+)?$/,
];

const TEXT_GUARD = /^('\d+|=".*")$/;

/** Such an id is refused, not repaired: the digits and leading zeros that it lost cannot be known. */
export function isMangledId(cell: string): boolean {
  return TEXT_GUARD.test(cell) || NUMBER_FORMATS.some((format) => format.test(cell));
}
