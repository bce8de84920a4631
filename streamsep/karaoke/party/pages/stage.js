// The television's page.

import { Backdrop } from "./backdrop.js";
import { SongClock } from "./clock.js";
import { Connection } from "./connection.js";
import { byId, clamp, element, minutes, setText, showCover, signed, singerName, songCount } from "./dom.js";
import { Lyrics } from "./lyrics.js";
import { Melody } from "./melody.js";

const FRAME_S = 1 / 60; // what is drawn now is seen this much later
const POINTER_REST_MS = 2500;
const FULL_SIZE_NAME_LETTERS = 11;
const VERDICTS = [
  [80, "A star is born"],
  [65, "Beautifully sung"],
  [45, "Well sung"],
  [30, "Sung with heart"],
  [0, "Bravely done"],
];
const LINE_TROUBLE = { lost: "Reconnecting…", ended: "This party has ended" };

const connection = new Connection("stage");
const clock = new SongClock(connection);
const lyrics = new Lyrics(byId("lines"), byId("count-in"));
const melody = new Melody(byId("melody"));
const backdrop = new Backdrop(byId("video"), byId("glow"));

const entryOnStage = (party) => (["calling", "singing"].includes(party.phase) ? party.queue[0] : null);

function showWelcome({ qr_code }) {
  byId("open-door").hidden = !qr_code;
  byId("closed-door").hidden = Boolean(qr_code);
  if (qr_code) byId("qr-code").src = qr_code;
}

function showParty(party) {
  const entry = entryOnStage(party);
  document.body.dataset.phase = party.phase;
  backdrop.load((entry ?? party.result)?.song ?? null);
  setText(byId("invitation"), `${songCount(party)} to choose from.`);
  if (party.phase === "calling") showCall(entry, party);
  if (party.phase === "singing") showSong(entry);
  if (party.result) showResult(party.result);
  showNext(party.queue[entry ? 1 : 0]);
  showNotices();
}

function fillCard(card, { song, singer, title, artist }) {
  showCover(byId(`${card}-cover`), song);
  byId(`${card}-singer`).replaceChildren(singerName(singer));
  byId(`${card}-singer`).style.setProperty("--size", clamp(FULL_SIZE_NAME_LETTERS / singer.length, 0.4, 1));
  setText(byId(`${card}-title`), title);
  setText(byId(`${card}-artist`), artist);
}

function showCall(entry, { starts_in_s, readiness }) {
  fillCard("call", entry);
  const preparing = `Getting the song ready, ${Math.round(100 * readiness)}%`;
  setText(byId("countdown"), starts_in_s ? `Starts in ${starts_in_s}` : preparing);
}

function showSong({ song, singer, title, artist }) {
  showCover(byId("cover"), song);
  setText(byId("title"), title);
  byId("credits").replaceChildren(singerName(singer), artist && " · ", element("bdi", "", artist));
}

function showResult(result) {
  const hasScore = result.score !== null && !result.has_failed;
  const verdict = hasScore ? VERDICTS.find(([least]) => result.score >= least)[1] : "A big hand for";
  fillCard("result", result);
  byId("dial").hidden = !hasScore;
  byId("result-cover").hidden = hasScore;
  byId("dial").style.setProperty("--filled", result.score ?? 0);
  setText(byId("score"), String(result.score ?? ""));
  setText(byId("verdict"), result.has_failed ? "Sorry, that song cannot be played" : verdict);
}

function showNext(entry) {
  const label = element("span", "eyebrow", "Next");
  const parts = entry ? [label, singerName(entry.singer), " · ", element("bdi", "", entry.title)] : [];
  byId("next").replaceChildren(...parts);
}

function showSheet(sheet) {
  lyrics.load(sheet);
  melody.load(sheet?.melody ?? []);
  byId("no-lyrics").hidden = !sheet || sheet.lines.length > 0;
  showNotices();
}

function showNotices() {
  const { line, party, sheet } = connection.latest;
  const banner =
    LINE_TROUBLE[line] ??
    (party?.is_device_lost ? "Waiting for the sound device" : party?.is_paused ? "Paused" : "");
  byId("banner").hidden = !banner;
  setText(byId("banner"), banner);
  const chips = [
    sheet?.lines.length &&
      !sheet.is_timed &&
      (sheet.is_being_timed ? "Timing the lyrics…" : "Lyrics without times"),
    party?.controls.key && `Key ${signed(party.controls.key)}`,
    party?.controls.vocal_level && `Guide vocal ${Math.round(100 * party.controls.vocal_level)}%`,
  ];
  byId("chips").replaceChildren(...chips.filter(Boolean).map((text) => element("span", "", text)));
}

function drawFrame() {
  requestAnimationFrame(drawFrame);
  const { party } = connection.latest;
  if (party?.phase !== "singing") return;
  const { position_s, duration_s, done } = clock;
  lyrics.draw(position_s + FRAME_S - party.controls.lyrics_delay_s, done);
  melody.draw(position_s);
  backdrop.follow(position_s, clock.isRunning);
  setText(byId("time"), minutes(position_s) + (duration_s ? ` / ${minutes(duration_s)}` : ""));
  byId("progress").style.setProperty("--done", done.toFixed(3));
}

function toggleFullScreen() {
  if (document.fullscreenElement) document.exitFullscreen();
  else document.documentElement.requestFullscreen();
}

function obeyKey(event) {
  const { party } = connection.latest;
  if (!party || event.repeat || event.ctrlKey || event.metaKey || event.altKey) return;
  if (event.key === "f") toggleFullScreen();
  const request = {
    " ": { do: "pause", is_paused: !party.is_paused },
    n: { do: "remove", entry: entryOnStage(party)?.id },
    s: { do: "hurry" },
  }[event.key];
  if (!request) return;
  event.preventDefault();
  connection.ask(request).catch(() => {}); // on a guest's stage, the keys do nothing
}

let pointerTimer;
function showPointer() {
  document.body.classList.add("is-pointing");
  clearTimeout(pointerTimer);
  pointerTimer = setTimeout(() => document.body.classList.remove("is-pointing"), POINTER_REST_MS);
}

connection.on("welcome", showWelcome);
connection.on("welcome", () => navigator.wakeLock?.request("screen").catch(() => {}));
connection.on("party", showParty);
connection.on("sheet", showSheet);
connection.on("line", showNotices);
connection.on("clock", ({ voice }) => voice && melody.hear(voice));
byId("full-screen").addEventListener("click", toggleFullScreen);
addEventListener("keydown", obeyKey);
addEventListener("pointermove", showPointer);
drawFrame();
