// The coming notes, which slide towards a line, and the microphone's pitch on them.

import { clamp } from "./dom.js";

const PAST_S = 1.8;
const COMING_S = 4.2;
const FEWEST_SEMITONES = 12;
const LONGEST_GAP_S = 0.3; // between two readings that are drawn as one stroke, as across a consonant
const LEAP_SEMITONES = 4; // and the widest step within one
const HIT_ACCURACY = 0.5;

export class Melody {
  #canvas;
  #pen;
  #colours;
  #notes = [];
  #voice = [];
  #middle = 60;
  #span = FEWEST_SEMITONES;

  constructor(canvas) {
    const style = getComputedStyle(canvas);
    this.#canvas = canvas;
    this.#pen = canvas.getContext("2d");
    this.#colours = { gold: style.getPropertyValue("--gold"), pink: style.getPropertyValue("--pink") };
    new ResizeObserver(() => {
      canvas.width = canvas.clientWidth * devicePixelRatio;
      canvas.height = canvas.clientHeight * devicePixelRatio;
    }).observe(canvas);
  }

  load(notes) {
    this.#notes = notes;
    this.#voice = [];
    // A few stray notes must not flatten the rest of the tune.
    const pitches = notes.map((note) => note.pitch).sort((a, b) => a - b);
    const strays = Math.floor(pitches.length / 50);
    const [low, high] = pitches.length ? [pitches[strays], pitches.at(-1 - strays)] : [60, 60];
    this.#middle = (low + high) / 2;
    this.#span = Math.max(high - low, FEWEST_SEMITONES) + 4;
  }

  /** A reading is drawn in the octave of the note that it is meant for. */
  hear({ time_s, pitch, accuracy }) {
    const near = this.#notes.find((note) => note.end_s > time_s)?.pitch ?? this.#middle;
    this.#voice = this.#voice.filter((each) => each.time_s > time_s - PAST_S && each.time_s < time_s);
    if (pitch !== null)
      this.#voice.push({ time_s, accuracy, pitch: pitch + 12 * Math.round((near - pitch) / 12) });
  }

  draw(now_s) {
    const { width, height } = this.#canvas;
    const pen = this.#pen;
    const thickness = height / 12;
    const x = (time_s) => (width * (time_s - now_s + PAST_S)) / (PAST_S + COMING_S);
    const y = (pitch) =>
      clamp(height * (0.5 - (pitch - this.#middle) / this.#span), thickness, height - thickness);
    const strokes = this.#voice
      .map((to, index) => [this.#voice[index - 1], to])
      .filter(([from, to]) => from && to.time_s - from.time_s < LONGEST_GAP_S);
    pen.clearRect(0, 0, width, height);

    for (const note of this.#notes) {
      if (note.end_s < now_s - PAST_S || note.start_s > now_s + COMING_S) continue;
      const length = Math.max(x(note.end_s) - x(note.start_s) - thickness / 4, thickness / 2);
      pen.fillStyle = note.end_s < now_s ? "#665b82" : note.start_s < now_s ? "#ffffff" : "#cfc6e8";
      pen.beginPath();
      pen.roundRect(x(note.start_s), y(note.pitch) - thickness / 2, length, thickness, thickness / 2);
      pen.fill();
    }
    this.#gild(strokes, x);

    pen.fillStyle = "#ffffff59";
    pen.fillRect(x(now_s) - thickness / 16, 0, thickness / 8, height);
    this.#trace(strokes, x, y, thickness, now_s);
  }

  /** Turns the notes gold where they were hit. */
  #gild(strokes, x) {
    const pen = this.#pen;
    pen.save();
    pen.globalCompositeOperation = "source-atop";
    pen.fillStyle = this.#colours.gold;
    for (const [from, to] of strokes.filter(([, each]) => each.accuracy >= HIT_ACCURACY)) {
      pen.fillRect(x(from.time_s), 0, x(to.time_s) - x(from.time_s) + 1, this.#canvas.height);
    }
    pen.restore();
  }

  #trace(strokes, x, y, thickness, now_s) {
    const pen = this.#pen;
    pen.strokeStyle = pen.fillStyle = this.#colours.pink;
    pen.lineWidth = thickness / 4;
    pen.lineCap = "round";
    pen.beginPath();
    for (const [from, to] of strokes.filter(([a, b]) => Math.abs(a.pitch - b.pitch) <= LEAP_SEMITONES)) {
      pen.moveTo(x(from.time_s), y(from.pitch));
      pen.lineTo(x(to.time_s), y(to.pitch));
    }
    pen.stroke();
    const last = this.#voice.at(-1);
    if (last && now_s - last.time_s < LONGEST_GAP_S) {
      pen.beginPath();
      pen.arc(x(now_s), y(last.pitch), thickness * 0.62, 0, 2 * Math.PI);
      pen.fill();
    }
  }
}
