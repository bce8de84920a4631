// The page's line to the party. It mends itself, and each new connection begins with the whole state.

const PING_EVERY_MS = 2000;
const FIRST_PINGS = 5;
const PINGS_KEPT = 10;
const SILENCE_MS = 8000;
const RETRY_MS = 1000;

/** Some browsers refuse storage. A phone is then a new guest on each visit. */
export function remembered(key, value) {
  try {
    if (value !== undefined) localStorage.setItem(key, value);
    return localStorage.getItem(key);
  } catch {
    return value ?? null;
  }
}

function phoneSecret() {
  const fresh = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
  return remembered("secret") ?? remembered("secret", fresh());
}

/**
 * Topics: "welcome", "party", "clock" and, for the stage, "sheet" come from the server.
 * "line" is "open", "lost", or "ended" once the address is no longer that of a party.
 */
export class Connection {
  latest = {};
  #listeners = [];
  #waiting = new Map();
  #requests = 0;
  #pings = [];
  #heardMs = 0;
  #socket = null;
  #url;

  constructor(page) {
    this.#url = new URL(`socket?page=${page}&secret=${phoneSecret()}`, location.href.replace(/^http/, "ws"));
    this.#open();
    setInterval(() => this.#tend(), PING_EVERY_MS);
    // After a sleep, a socket may look open long after the server has let it go.
    document.addEventListener("visibilitychange", () => document.hidden || this.#open());
    addEventListener("online", () => this.#open());
  }

  on(topic, listener) {
    this.#listeners.push([topic, listener]);
  }

  /** Resolves to the server's reply. Rejects with an Error whose message is meant for the user. */
  ask(request) {
    return new Promise((resolve, reject) => {
      const number = ++this.#requests;
      if (this.#socket?.readyState !== WebSocket.OPEN)
        throw new Error("Not connected. Try again in a moment.");
      this.#waiting.set(number, { resolve, reject });
      this.#socket.send(JSON.stringify({ number, ...request }));
    });
  }

  /** The server's clock, by the quickest of the last pings; null before the first. */
  get serverNow_s() {
    if (!this.#pings.length) return null;
    const quickest = this.#pings.reduce((best, ping) => (ping.trip_s < best.trip_s ? ping : best));
    return performance.now() / 1000 + quickest.offset_s;
  }

  #open() {
    this.#drop();
    const socket = (this.#socket = new WebSocket(this.#url));
    this.#heardMs = performance.now();
    socket.onmessage = (event) => this.#receive(JSON.parse(event.data));
    socket.onclose = () => this.#lose();
    socket.onopen = async () => {
      this.#pings = [];
      this.#announce("line", "open");
      for (let count = 0; count < FIRST_PINGS; count++) await this.#ping();
    };
  }

  #drop() {
    if (this.#socket) {
      this.#socket.onopen = this.#socket.onmessage = this.#socket.onclose = null;
      this.#socket.close();
    }
    this.#socket = null;
    for (const { reject } of this.#waiting.values()) reject(new Error("The connection was lost. Try again."));
    this.#waiting.clear();
  }

  async #lose() {
    this.#drop();
    this.#announce("line", "lost");
    const answer = await fetch("./", { method: "HEAD", signal: AbortSignal.timeout(PING_EVERY_MS) }).catch(
      () => null,
    );
    if (answer?.status === 403) this.#announce("line", "ended");
    else setTimeout(() => this.#socket || this.#open(), RETRY_MS);
  }

  #tend() {
    if (!this.#socket) return;
    if (performance.now() - this.#heardMs > SILENCE_MS) this.#lose();
    else this.#ping();
  }

  async #ping() {
    const sent_s = performance.now() / 1000;
    const reply = await this.ask({ do: "time" }).catch(() => null);
    if (!reply) return;
    const trip_s = performance.now() / 1000 - sent_s;
    this.#pings = [
      ...this.#pings.slice(1 - PINGS_KEPT),
      { trip_s, offset_s: reply.now_s - sent_s - trip_s / 2 },
    ];
  }

  #receive(message) {
    this.#heardMs = performance.now();
    if (message.topic) return this.#announce(message.topic, message.view);
    const { resolve, reject } = this.#waiting.get(message.number);
    this.#waiting.delete(message.number);
    return message.error ? reject(new Error(message.error)) : resolve(message);
  }

  #announce(topic, view) {
    this.latest[topic] = view;
    for (const [wanted, listener] of this.#listeners) if (wanted === topic) listener(view);
  }
}
