const WITH_TIME =
  /^(?<date>.+?)(?:T|,? (?:at )?)(?<hour>\d{1,2}):(?<minute>\d\d)(?::(?<second>\d\d)(?:[.,](?<fraction>\d{1,9}))?)? ?(?:(?<half>[ap])\.?m\.?)? ?(?<zone>.*)$/i;
const OFFSET = /^(?:UTC|GMT)?([+-])(\d\d)(?::?([0-5]\d))?$/i;

/** Parts a cell's date from its time, given as ISO 8601's `T…` or as empty. Nothing if the time is unreadable. */
export function splitTime(text: string): { date: string; time: string } | undefined {
  if (!text.includes(':')) return { date: text, time: '' };
  const { date, hour, minute = '', second = '00', fraction = '', half, zone = '' } = WITH_TIME.exec(text)?.groups ?? {};
  const hours = hourOfDay(Number(hour), half);
  const offset = isoOffset(zone);
  if (date === undefined || hours === undefined || offset === undefined) return undefined;
  if (Number(minute) > 59 || Number(second) > 59) return undefined;

  const milliseconds = fraction.slice(0, 3).padEnd(3, '0');
  const seconds = milliseconds === '000' ? second : `${second}.${milliseconds}`;
  return { date, time: `T${String(hours).padStart(2, '0')}:${minute}:${seconds}${offset}` };
}

function hourOfDay(hour: number, half: string | undefined): number | undefined {
  if (half === undefined) return hour <= 23 ? hour : undefined;
  if (hour < 1 || hour > 12) return undefined;
  return (hour % 12) + (half.toLowerCase() === 'p' ? 12 : 0);
}

/** Abbreviations such as CST and IST are not read, because each names several zones. */
function isoOffset(zone: string): string | undefined {
  if (zone === '') return '';
  if (/^(Z|UTC|GMT)$/i.test(zone)) return 'Z';
  const [, sign, hours, minutes = '00'] = OFFSET.exec(zone) ?? [];
  return sign === undefined || hours === undefined || Number(hours) > 14 ? undefined : `${sign}${hours}:${minutes}`;
}
