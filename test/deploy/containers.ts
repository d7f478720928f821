import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

// What the Dockerfile, the compose file and the manifests give each of Tenure's containers, as `{args, env}`.

const lastStage = readFileSync('Dockerfile', 'utf8')
  .split(/^FROM /m)
  .at(-1);
const instruction = (name) => new RegExp(`^${name} (.*)$`, 'm').exec(lastStage)[1];

export const image = {
  user: instruction('USER'),
  entrypoint: JSON.parse(instruction('ENTRYPOINT')),
  env: Object.fromEntries(
    instruction('ENV')
      .split(' ')
      .map((pair) => pair.split('=')),
  ),
};

export const compose = parse(readFileSync('docker-compose.yml', 'utf8'), { merge: true });

function interpolate(text, variables) {
  return text.replaceAll(/\$\{(\w+):([-+?])([^}]*)\}/g, (_, name, operator, word) => {
    if (operator === '+') return variables[name] ? word : '';
    if (operator === '?' && !variables[name]) throw new Error(`${name}: ${word}`);
    return variables[name] || word;
  });
}

/** @param variables what `.env` holds */
export function composeContainers(variables) {
  return Object.values(compose.services)
    .filter((service) => service.image === 'tenure')
    .map(({ command, environment }) => {
      const given = Object.entries(environment).map(([name, value]) => [name, interpolate(value, variables)]);
      return { args: command, env: { ...image.env, ...Object.fromEntries(given) } };
    });
}

/** @param secrets what the secret `tenure` holds */
export function kubernetesContainers(objects, secrets) {
  const configMap = (name) => objects.find(({ kind, metadata }) => kind === 'ConfigMap' && metadata.name === name);
  const secret = ({ name, key, optional }) => {
    if (name !== 'tenure' || (!optional && !(key in secrets))) throw new Error(`No secret ${name}/${key}`);
    return secrets[key];
  };
  return objects
    .flatMap(({ spec }) => spec?.template?.spec.containers ?? [])
    .map(({ args, envFrom, env }) => ({
      args,
      env: Object.assign(
        { ...image.env },
        ...envFrom.map(({ configMapRef }) => configMap(configMapRef.name).data),
        ...env.map(({ name, value, valueFrom }) => ({ [name]: value ?? secret(valueFrom.secretKeyRef) })),
      ),
    }));
}
