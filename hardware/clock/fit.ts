/** How much slower than the host's a device's clock may run. A ceramic resonator is within half of this. */
const DRIFT = 0.01;

/**
 * Fits a device's clock to the host's. A link only ever delays a sample, so the fit follows the promptest arrivals:
 * bursts and stalls do not move it. It reads behind the device by the link's shortest delay.
 */
export class ClockFit {
  /** s, host time less sensor time */
  #offset = NaN;
  #lastSensorTime = NaN;

  /** Takes a sample's own time, and the host time at which it arrived. A time that goes back starts a new fit. */
  observe(sensorTime: number, arrival: number): void {
    const elapsed = sensorTime - this.#lastSensorTime;
    const seen = arrival - sensorTime;
    this.#offset = elapsed >= 0 ? Math.min(seen, this.#offset + DRIFT * elapsed) : seen;
    this.#lastSensorTime = sensorTime;
  }

  /** NaN before the first sample. */
  sensorTime(hostTime: number): number {
    return hostTime - this.#offset;
  }

  reset(): void {
    this.#lastSensorTime = NaN;
  }
}
