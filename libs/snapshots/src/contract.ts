export { htmlHead, htmlTable, htmlTag, REPORT_HEADERS } from './evidence/report-html';
export { isSignedBy, SIGNED_PACK, signPack, type SignedPack } from './evidence/signed-pack';
