export { Api } from './api';
export { tenure, TenureProcess } from './command';
export { createDatabase, digests, projected, query, READ_MODELS, tablesHolding } from './database';
export { BOOTSTRAP_TOKEN, Deployment, MASTER_KEY } from './deployment';
export { eventually } from './eventually';
export { KafkaPeer } from './kafka';
export { provideKafka, providePostgres, scratchDirectory } from './servers';
export { accessFromCommands, Tenant } from './tenant';
