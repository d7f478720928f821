import { route } from '@tenure/platform/bus';
import type { ApplicationChanges, EntitlementChanges, NewApplication, NewEntitlement } from './catalogue.inputs';
import type { Application, Entitlement } from './catalogue.resources';

export interface Edit<Changes> {
  id: string;
  changes: Changes;
}

export const createApplication = route<NewApplication, Application>('policies', 'create-application');
export const updateApplication = route<Edit<ApplicationChanges>, Application>('policies', 'update-application');
export const deleteApplication = route<string, Application>('policies', 'delete-application');

export const createEntitlement = route<NewEntitlement, Entitlement>('policies', 'create-entitlement');
export const updateEntitlement = route<Edit<EntitlementChanges>, Entitlement>('policies', 'update-entitlement');
export const deleteEntitlement = route<string, Entitlement>('policies', 'delete-entitlement');
