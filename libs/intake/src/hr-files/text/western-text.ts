const LETTERS = /^[À-ÖØ-öø-ÿŠšŽžŒœŸªº]{1,3}$/;
const PUNCTUATION = /^[€£¥§°©®™–—‘“”„«»•·…´½]{1,2}$/;

/**
 * Where text that was read as windows-1252 stops looking like a western European language, or -1. Other code pages
 * come out as runs of accents, or as symbols inside words.
 */
export function firstImplausible(text: string): number {
  for (const { 0: run, index } of text.replace(/[\u00a0’]/g, ' ').matchAll(/\P{ASCII}+/gu)) {
    const [before, after] = [text[index - 1], text[index + run.length]].map((next) => /[a-z]/i.test(next ?? ''));
    const plausible = LETTERS.test(run)
      ? run.length === 1 || before === true || after === true
      : PUNCTUATION.test(run) && (!(before && after) || /^[´–—·]$/.test(run));
    if (!plausible) return index;
  }
  return -1;
}
