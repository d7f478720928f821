import type { JsonSchema } from './form';

interface Setup {
  config: object;
  credentials: object;
}

/** The fields that depend on a connector's or a directory's type. Stored credentials stay unless new ones are given. */
export function setupSchemas(setup: Setup | undefined, editing: boolean): Record<string, JsonSchema> {
  const { config = {}, credentials = {} } = setup ?? {};
  return {
    config: { properties: {}, ...config },
    credentials: { properties: {}, ...credentials, ...(editing && { required: [] }) },
  };
}
