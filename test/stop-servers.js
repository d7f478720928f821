export default async function stopServers() {
  const processes = globalThis.deployments.flatMap((deployment) => [...deployment.processes.values()]);
  const faults = processes.flatMap(({ stderr }) =>
    stderr.split('\n').filter((line) => line.includes('"level":"error"')),
  );
  await globalThis.servers.disposeAsync();
  if (faults.length > 0) console.log(`\nThe shared services logged errors:\n${faults.slice(0, 20).join('\n')}`);
}
