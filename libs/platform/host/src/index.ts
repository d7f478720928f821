export { rebuildReadModels } from './rebuild-read-models';
export { runServices, type Host } from './run-services';
export type { Service } from './service';
export { openStorage, type OpenStorage } from './storage';
export { describeService } from './describe-services';
