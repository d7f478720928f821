export { isSignedBy, type SignedPack } from './evidence/signed-pack';
