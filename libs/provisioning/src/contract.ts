export { ConnectorOpener, listOf, OpenerModule } from './connectors/connector-opener';
export { connectors } from './connectors/connector.resource';
export { queueMail, type Letter } from './mail/outbox';
export { timeInMail } from './mail/templates';
export {
  inDetail,
  offboardingListing,
  type DetailedOffboarding,
  type ShownOffboarding,
} from './offboarding/offboarding.queries';
export { removalProofs } from './offboarding/removal-proofs';
export { adoptMail, linkId, queueLinkMail } from './mail/link-mail';
export { keepGivenSecret, recordGiver } from './secrets/given-secrets';
export {
  endedWithMaker,
  makersBehind,
  makersOf,
  recordMakers,
  releaseMakers,
  SESSION_SECRET,
  type Maker,
  type Making,
} from './secrets/secret-makers';
