export { PositionExpired, type Directory, type DirectoryGroup, type DirectoryPerson } from './directory';
export { DIRECTORY_PROVIDERS, DIRECTORY_TYPES, type DirectoryProvider } from './directory-types';
export { patientLine, type Line } from './line';
export { describeFailure, readSetup } from './read-setup';
