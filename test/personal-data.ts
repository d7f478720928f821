import { globSync } from 'node:fs';
import { resolve } from 'node:path';

/** Each `[table, treatment]` that the libraries declare. */
export async function declaredTables() {
  const files = globSync('libs/**/src/personal-data.ts').filter((file) => !file.includes('platform/database'));
  const modules = await Promise.all(files.map((file) => import(resolve(file))));
  return modules.flatMap((module) => Object.values(module)).flatMap((tables) => Object.entries(tables));
}
