// Where the song is now. Reports are dated by the server's clock, so the network's delay does not matter.

const JUMP_S = 0.08;
const SMOOTHING = 0.15;
const LONGEST_GUESS_S = 3;

export class SongClock {
  #connection;
  #report = { position_s: 0, duration_s: null, is_running: false };
  #began_s = 0; // on the server's clock

  constructor(connection) {
    this.#connection = connection;
    connection.on("clock", (report) => {
      // The position moves a device's block at a time, which would make the wipe stutter.
      const change_s = report.at_s - report.position_s - this.#began_s;
      this.#began_s +=
        this.#report.is_running && Math.abs(change_s) < JUMP_S ? SMOOTHING * change_s : change_s;
      this.#report = report;
    });
  }

  get isRunning() {
    return this.#report.is_running && this.#connection.latest.line === "open";
  }

  get duration_s() {
    return this.#report.duration_s;
  }

  get position_s() {
    const now_s = this.#connection.serverNow_s;
    if (!this.#report.is_running || now_s === null) return this.#report.position_s;
    return Math.max(0, Math.min(now_s, this.#report.at_s + LONGEST_GUESS_S) - this.#began_s);
  }

  /** From 0 to 1. */
  get done() {
    return this.duration_s ? Math.min(1, this.position_s / this.duration_s) : 0;
  }
}
