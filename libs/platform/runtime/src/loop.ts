import { log } from './log';
import { SECOND } from './time';
import { noteOutcome, watched } from './work-health';

const LONGEST_BACKOFF = 5 * SECOND;

/** Repeats a step until stopped. A step that throws is tried again with backoff, never skipped. */
export class Loop {
  readonly ofOneTenant: boolean;
  private running: Promise<void> | null = null;
  private stopped = false;
  private woken = false;
  private interrupt: (() => void) | null = null;
  private failures = 0;

  /** @param step resolves to the milliseconds to rest before the next one */
  constructor(
    readonly name: string,
    private readonly step: () => Promise<number>,
    { ofOneTenant = false } = {},
  ) {
    this.ofOneTenant = ofOneTenant;
  }

  start(): this {
    this.running ??= this.run();
    return this;
  }

  /** Ends the present rest, or the next one if a step is under way and may have looked too early. */
  wake(): void {
    this.woken = true;
    if (this.failures === 0) this.interrupt?.();
  }

  async stop(): Promise<void> {
    this.stopped = true;
    this.interrupt?.();
    await this.running;
    noteOutcome(this, false);
  }

  private async run(): Promise<void> {
    while (!this.stopped) {
      this.woken = false;
      await this.rest(await this.attempt());
    }
  }

  private async attempt(): Promise<number> {
    try {
      const rest = await watched(this, this.step);
      this.failures = 0;
      noteOutcome(this, false);
      return rest;
    } catch (err) {
      noteOutcome(this, true);
      if (!this.stopped) log.error({ err, work: this.name }, 'Background work failed and will be tried again');
      return Math.min(100 * 2 ** this.failures++, LONGEST_BACKOFF);
    }
  }

  private async rest(milliseconds: number): Promise<void> {
    if (milliseconds <= 0 || this.stopped || (this.woken && this.failures === 0)) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, milliseconds);
      this.interrupt = (): void => {
        clearTimeout(timer);
        resolve();
      };
    });
    this.interrupt = null;
  }
}

/** A provider whose work is a loop that runs for as long as its service does. Nest calls the two hooks. */
export abstract class Background {
  protected readonly loop: Loop;

  protected constructor(name: string) {
    this.loop = new Loop(name, () => this.round());
  }

  onApplicationBootstrap(): void {
    this.loop.start();
  }

  onModuleDestroy(): Promise<void> {
    return this.loop.stop();
  }

  /** Resolves to the milliseconds to rest. */
  protected abstract round(): Promise<number>;
}
