/** How much slower than the host's a device's clock may run. A ceramic resonator is within half of this. */
const DRIFT = 0.01;
/** s: when every sample of a window is later than the slip, the device's clock has lost time, or the link has slowed. */
const WINDOW = 0.25;
const SLIP = 0.005;

/**
 * Fits a device's clock to the host's. A link only ever delays a sample, so the fit follows the promptest arrivals:
 * bursts and stalls do not move it. It reads behind the device by the link's shortest delay.
 */
export class ClockFit {
  /** s, host time less sensor time */
  private offset = NaN;
  private lastSensorTime = NaN;
  /** when it opened, in host time, and its least offset */
  private window = { opened: NaN, least: NaN };

  /** Takes a sample's own time, and the host time at which it arrived. A time that goes back starts a new fit. */
  observe(sensorTime: number, arrival: number): void {
    const elapsed = sensorTime - this.lastSensorTime;
    const seen = arrival - sensorTime;
    this.offset = elapsed >= 0 ? Math.min(seen, this.offset + DRIFT * elapsed) : seen;
    this.lastSensorTime = sensorTime;
    const { opened, least } = this.window;
    const open = elapsed >= 0 && arrival - opened < WINDOW;
    if (elapsed >= 0 && !open && Math.min(least, seen) > this.offset + SLIP) this.offset = Math.min(least, seen);
    this.window = open ? { opened, least: Math.min(least, seen) } : { opened: arrival, least: seen };
  }

  /** NaN before the first sample. */
  sensorTime(hostTime: number): number {
    return hostTime - this.offset;
  }

  reset(): void {
    this.lastSensorTime = NaN;
  }
}
