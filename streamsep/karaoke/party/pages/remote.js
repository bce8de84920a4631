// The phone's page: what is on stage, over three tabs.

import { SongClock } from "./clock.js";
import { Connection } from "./connection.js";
import { askForName, showSinger } from "./dialogs.js";
import { art, artWithCover, byId, setText, singerName } from "./dom.js";
import { setUpQueue } from "./queue.js";
import { setUpSongs } from "./songs.js";
import { setUpSound } from "./sound.js";
import { iconButton, refill } from "./widgets.js";

const PROGRESS_EVERY_MS = 500;
const LINE_TROUBLE = {
  lost: "Reconnecting… Are you on the party's Wi-Fi?",
  ended: "This address has expired. Scan the code on the stage again.",
};

const connection = new Connection("remote");
const clock = new SongClock(connection);

function showWelcome({ is_host, longest }) {
  byId("host-badge").hidden = !is_host;
  byId("search").maxLength = longest.search;
  byId("name-dialog").querySelector("input").maxLength = longest.name;
}

function stateOf({ phase, result, is_paused, is_device_lost }) {
  if (is_device_lost) return "No sound device";
  if (is_paused) return "Paused";
  if (result?.has_failed) return "Cannot be played";
  if (result) return result.score === null ? "Applause" : `Scored ${result.score}`;
  return { waiting: "On stage", calling: "About to start", singing: "Now singing" }[phase];
}

function showNow(party) {
  const onStage = party.result ? null : party.queue[0];
  const entry = party.result ?? onStage;
  setText(byId("now-state"), stateOf(party));
  setText(byId("now-title"), entry?.title ?? "Nobody yet");
  refill(byId("now-cover"), entry?.song ?? null, () => [entry ? artWithCover(entry.song) : art("stage")]);
  refill(byId("now-detail"), entry ?? null, () =>
    entry ? [singerName(entry.singer), entry.artist && ` · ${entry.artist}`] : ["Add a song to begin."],
  );
  refill(byId("now-buttons"), [party.is_paused, party.phase, onStage?.id], () =>
    connection.latest.welcome.is_host ? hostButtons(party, onStage) : [],
  );
}

function hostButtons({ is_paused, result }, onStage) {
  const pause = () => connection.ask({ do: "pause", is_paused: !is_paused });
  // Naming the entry keeps a double tap from skipping two songs.
  const skip = () => connection.ask(result ? { do: "hurry" } : { do: "remove", entry: onStage.id });
  const buttons = [
    iconButton(...(is_paused ? ["play", "Play"] : ["pause", "Pause"]), pause),
    iconButton("skip", "Skip", skip),
  ];
  buttons[0].classList.add("chief");
  buttons[1].disabled = !(result || onStage);
  return buttons;
}

function showLine(state) {
  byId("trouble").hidden = state === "open";
  setText(byId("trouble"), LINE_TROUBLE[state] ?? "");
}

function openTab(chosen) {
  for (const tab of document.querySelectorAll("[data-tab]")) {
    tab.setAttribute("aria-current", tab === chosen);
    byId(tab.dataset.tab).hidden = tab !== chosen;
  }
  document.querySelector("main").scrollTop = 0;
}

connection.on("welcome", showWelcome);
connection.on("party", showNow);
connection.on("line", showLine);
setUpSongs(connection);
setUpQueue(connection);
setUpSound(connection);
showSinger();
byId("name").addEventListener("click", askForName);
for (const tab of document.querySelectorAll("[data-tab]")) tab.addEventListener("click", () => openTab(tab));
setInterval(() => byId("now-progress").style.setProperty("--done", clock.done), PROGRESS_EVERY_MS);
