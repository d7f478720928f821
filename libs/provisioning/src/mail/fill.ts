/** It stands for Tenure's own address until the mail is shown or sent, since only those services know that. */
export const OWN_URL = '{{url}}';

/** Every other opening brace is kept as this, so that nobody's text can spell the placeholder above. */
const BRACE = '{{brace}}';

/** The text as the outbox keeps it. */
export function fill(template: string, values: Record<string, string>): string {
  return template
    .split(/\{\{([^{}]*)\}\}/)
    .map((part, index) => {
      const isPlaceholder = index % 2 === 1;
      if (isPlaceholder && part.trim() === 'url') return OWN_URL;
      return (isPlaceholder ? (values[part.trim()] ?? '') : part).replaceAll('{', BRACE);
    })
    .join('');
}

/** The text as its reader gets it. */
export function spellOut(kept: string, ownUrl: string): string {
  return kept.replace(/\{\{(?:url|brace)\}\}/g, (found) => (found === OWN_URL ? ownUrl : '{'));
}
