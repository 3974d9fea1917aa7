/** The daemon speaks at least once a second, so a link that is quiet for this long has dropped. */
const SILENCE_MS = 4000;
const RETRY_MS = 1500;

/** The stream of events from the daemon. It notices a silent break as well as a loud one, and comes back by itself. */
export class Link {
  /** @type {EventSource | undefined} */
  #source;
  /** @type {string | undefined} */
  #unit;
  #timer = 0;
  #listeners;

  /** @param {{ site(site: Site): void, cycle(cycle: Cycle): void, lost(): void }} listeners */
  constructor(listeners) {
    this.#listeners = listeners;
  }

  /** @param {string | undefined} unit The one whose cycles are wanted. */
  open(unit) {
    this.#unit = unit;
    this.#source?.close();
    this.#source = new EventSource(unit === undefined ? "api/events" : `api/events?${new URLSearchParams({ unit })}`);
    this.#source.addEventListener("site", (event) => {
      this.#after(SILENCE_MS, () => this.#drop());
      this.#listeners.site(JSON.parse(event.data));
    });
    this.#source.addEventListener("cycle", (event) => this.#listeners.cycle(JSON.parse(event.data)));
    this.#source.addEventListener("error", () => this.#drop());
    this.#after(SILENCE_MS, () => this.#drop());
  }

  #drop() {
    this.#source?.close();
    this.#listeners.lost();
    this.#after(RETRY_MS, () => this.open(this.#unit));
  }

  /**
   * @param {number} milliseconds
   * @param {() => void} then
   */
  #after(milliseconds, then) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(then, milliseconds);
  }
}
