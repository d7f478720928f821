import { route } from '@tenure/platform/bus';
import type { Edit } from '../managed/managed';
import type { MachineEdit } from './edit-machine';
import type { ConfigChanges, NewConfig } from './state-machine.inputs';
import type { LifecycleConfig } from './state-machine.resource';

export const createConfig = route<NewConfig, LifecycleConfig>('policies', 'create-config');
export const updateConfig = route<Edit<ConfigChanges>, LifecycleConfig>('policies', 'update-config');
export const editConfigMachine = route<Edit<MachineEdit>, LifecycleConfig>('policies', 'edit-machine');
export const deleteConfig = route<string, LifecycleConfig>('policies', 'delete-config');
