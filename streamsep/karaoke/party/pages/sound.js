// The remote's third tab: the faders.

import { byId, clamp, element, setText, signed } from "./dom.js";
import { complain, iconButton, words } from "./widgets.js";

const SEND_EVERY_MS = 150;
const TOUCH_MS = 800; // for this long, the fader is the finger's and not the server's

const percent = (value) => `${Math.round(100 * value)}%`;
const FADERS = [
  { control: "key", label: "Key", hint: "In semitones, for this song", step: 1, format: signed },
  { control: "vocal_level", label: "Guide vocal", hint: "The original singer", step: 0.1, format: percent },
  { control: "volume", label: "Volume", hint: "Of the music", step: 0.05, format: percent },
  {
    control: "lyrics_delay_s",
    label: "Lyrics timing",
    hint: "Plus is later, for this song",
    step: 0.05,
    format: (value) => `${signed(value, 2)} s`,
    isHosts: true,
  },
];

export function setUpSound(connection) {
  let faders = [];
  connection.on("welcome", ({ is_host, ranges }) => {
    const offered = FADERS.filter((fader) => is_host || !fader.isHosts);
    faders = offered.map((fader) => buildFader(connection, fader, ranges[fader.control]));
    byId("sound").replaceChildren(...faders.map((fader) => fader.card));
  });
  connection.on("party", () => faders.forEach((fader) => fader.follow()));
}

function buildFader(connection, { control, label, hint, step, format }, [min, max]) {
  const slider = Object.assign(element("input", ""), { type: "range", min, max, step });
  const output = element("output", "");
  let sendTimer = null;
  let touchTimer = null;

  function show(value) {
    const along = (at) => `${(100 * (clamp(at, min, max) - min)) / (max - min)}%`;
    slider.value = value;
    slider.style.setProperty("--from", along(Math.min(0, value)));
    slider.style.setProperty("--to", along(Math.max(0, value)));
    setText(output, format(value));
  }

  function follow() {
    if (!touchTimer) show(connection.latest.party.controls[control]);
  }

  function move() {
    show(slider.valueAsNumber);
    sendTimer ??= setTimeout(() => {
      sendTimer = null;
      connection.ask({ do: "set", control, value: slider.valueAsNumber }).catch(complain);
    }, SEND_EVERY_MS);
    clearTimeout(touchTimer);
    touchTimer = setTimeout(() => {
      touchTimer = null;
      follow();
    }, TOUCH_MS);
  }

  const stepper = (icon, way, steps) =>
    iconButton(icon, `${label} ${way}`, () => {
      slider.stepUp(steps);
      move();
    });
  slider.setAttribute("aria-label", label);
  slider.addEventListener("input", move);
  const heading = element("div", "heading", words(label, hint), output);
  return {
    card: element("div", "control", heading, stepper("minus", "down", -1), slider, stepper("plus", "up", 1)),
    follow,
  };
}
