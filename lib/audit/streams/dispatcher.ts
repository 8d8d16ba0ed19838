import { deliverOnce, type DeliveryOptions } from "./deliver";
import { dueStreams, type StreamKey } from "./stream-store";

const MAX_AT_ONCE = 8;

/** Delivers to every stream that has something waiting. When more are due than can be sent at once, they take turns. */
export class StreamDispatcher {
  private readonly underWay = new Map<string, Promise<void>>();
  private waiting: StreamKey[] = [];

  constructor(private readonly options: DeliveryOptions) {}

  private async catchUp(stream: StreamKey): Promise<void> {
    const { pool, stop } = this.options;
    do await deliverOnce(this.options, stream);
    while (
      !stop.aborted &&
      this.waiting.length === 0 &&
      (await dueStreams(pool, stream.id)).length > 0
    );
  }

  private startWaiting(): void {
    if (this.options.stop.aborted) return;
    for (const stream of this.waiting.splice(0, MAX_AT_ONCE - this.underWay.size)) {
      const delivery = this.catchUp(stream)
        // The database is away. The next dispatch reports that, and the lease runs out by itself.
        .catch(() => {})
        .finally(() => {
          this.underWay.delete(stream.id);
          this.startWaiting();
        });
      this.underWay.set(stream.id, delivery);
    }
  }

  async dispatch(): Promise<void> {
    const due = await dueStreams(this.options.pool);
    this.waiting = due.filter(({ id }) => !this.underWay.has(id));
    this.startWaiting();
  }

  async idle(): Promise<void> {
    while (this.underWay.size > 0) await Promise.all(this.underWay.values());
  }
}
