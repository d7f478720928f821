import { readFileSync } from 'node:fs';

export async function timed(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

export function percentile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.floor(share * (values.length - 1))];
}

/** Calls a second, from so many clients that each wait for their answer. */
export async function rateOf(clients, count, call) {
  let next = 0;
  const client = async () => {
    while (next < count) await call(next++);
  };
  return (1000 * count) / (await timed(() => Promise.all(Array.from({ length: clients }, client))));
}

/** Of a deployment's one process, from /proc: CPU seconds so far, and memory now and at its peak in MiB. */
export function usageOf({ processes }) {
  const { pid } = processes.get('all').child;
  const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(' ');
  const memory = (name) =>
    Number(new RegExp(`${name}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
  return { cpu: (Number(fields[13]) + Number(fields[14])) / 100, memory: memory('VmRSS'), peak: memory('VmHWM') };
}
