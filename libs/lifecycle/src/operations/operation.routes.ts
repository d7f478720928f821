import { route } from '@tenure/platform/bus';

export const cancelOperation = route<string, null>('lifecycle', 'cancel-operation');
