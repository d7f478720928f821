export { ConnectorOpener, listOf, OpenerModule } from './connectors/connector-opener';
export { connectors } from './connectors/connector.resource';
export { queueMail, type Letter } from './mail/outbox';
export { timeInMail } from './mail/templates';
export { offboardingListing, type ShownOffboarding } from './offboarding/offboarding.controller';
export { stepsOf, type OffboardingStep } from './offboarding/steps';
export { adoptMail, queueLinkMail } from './mail/link-mail';
