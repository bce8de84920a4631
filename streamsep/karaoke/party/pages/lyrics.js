// The line being sung, wiped word by word, over the line that follows.

import { clamp, element } from "./dom.js";

const SHORTEST_REST_S = 2; // that earns a count-in
const LINGER_S = 0.4; // a finished line stays this long, if the next can wait
const FULL_SIZE_EMS = 14.3; // a longer line is set smaller, and at last wraps
const SMALLEST_SIZE = 0.7;

export class Lyrics {
  #column;
  #dots;
  #lines = [];
  #isTimed = false;
  #current = null;

  constructor(column, countIn) {
    this.#column = column;
    this.#dots = [...countIn.children];
    addEventListener("resize", () => (this.#current = null));
  }

  load(sheet) {
    this.#isTimed = sheet?.is_timed ?? false;
    const ruler = document.createElement("canvas").getContext("2d");
    const { fontWeight, fontFamily } = getComputedStyle(this.#column);
    ruler.font = `${fontWeight} 100px ${fontFamily}`;
    this.#lines = (sheet?.lines ?? []).map((line) =>
      buildLine(line, ruler.measureText(line.text).width / 100),
    );
    this.#current = null;
    this.#column.classList.toggle("untimed", !this.#isTimed);
    this.#column.replaceChildren(...this.#lines.map((line) => line.row));
  }

  /** Lyrics without times scroll evenly, by the share of the song that is `done`. */
  draw(time_s, done) {
    const lines = this.#lines;
    const index = this.#isTimed ? this.#indexAt(time_s) : Math.max(0, Math.floor(done * lines.length) - 2);
    if (index !== this.#current) {
      this.#scrollTo(index);
      for (const line of lines) wipe(line, time_s);
    }
    if (lines[index]) wipe(lines[index], time_s);
    this.#countIn(this.#isTimed ? lines[index] : null, lines[index - 1], time_s);
  }

  #indexAt(time_s) {
    const lines = this.#lines;
    const index = lines.findIndex(
      (line, number) => time_s < Math.min(line.end_s + LINGER_S, lines[number + 1]?.start_s ?? Infinity),
    );
    return index < 0 ? lines.length : index;
  }

  #scrollTo(index) {
    this.#current = index;
    this.#lines.forEach(({ row }, number) => {
      row.dataset.turn = number < index ? "past" : (["now", "next"][number - index] ?? "later");
    });
    const row = this.#lines[index]?.row;
    if (row) this.#column.style.transform = `translateY(${-row.offsetTop}px)`;
  }

  /** One dot goes out each second, and the last as the line begins. */
  #countIn(line, before, time_s) {
    const followsRest = line && line.start_s - (before?.end_s ?? 0) >= SHORTEST_REST_S;
    const left_s = followsRest ? line.start_s - time_s : 0;
    const lit = left_s <= this.#dots.length + 1 ? Math.ceil(left_s) : 0;
    this.#dots.forEach((dot, number) => dot.classList.toggle("lit", number < lit));
  }
}

function buildLine({ text, words, translations }, widthEms) {
  // Spaces stay outside of a word's element, so that the wipe crosses only its letters.
  const spans = words.map((word) => ({
    ...word,
    span: element("span", "word", word.text.trimEnd()),
    sung: 0,
  }));
  const pieces = spans.flatMap((word) => [word.span, word.text.slice(word.text.trimEnd().length)]);
  const sung = element("p", "sung", ...(words.length ? pieces : [text]));
  const row = element("div", "line", sung, ...translations.map((each) => element("p", "translation", each)));
  for (const paragraph of row.children) paragraph.dir = "auto";
  row.style.setProperty("--size", clamp(FULL_SIZE_EMS / widthEms, SMALLEST_SIZE, 1));
  return { row, words: spans, start_s: words[0]?.start_s, end_s: words.at(-1)?.end_s };
}

function wipe(line, time_s) {
  for (const word of line.words) {
    const sung = clamp((time_s - word.start_s) / Math.max(word.end_s - word.start_s, 0.001), 0, 1);
    if (sung !== word.sung) word.span.style.setProperty("--sung", (word.sung = sung));
  }
}
