import { Settings } from '@tenure/platform/runtime';
import { runKafka } from '../local/local-kafka';
import { untilStopped } from '../local/until-stopped';

export function kafka(): Promise<void> {
  return untilStopped(async (stack) => {
    const settings = new Settings(process.env);
    const { exited } = await runKafka(settings, stack);
    const ended = exited.then(() => Promise.reject(new Error(`Kafka stopped. Its log is in ${settings.dataDir}.`)));
    return { ended };
  });
}
