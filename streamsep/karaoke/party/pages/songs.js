// The remote's first tab: finding a song, and adding it.

import { askForLyrics, whoSings } from "./dialogs.js";
import { art, byId, element, setText, songCount } from "./dom.js";
import { complain, iconButton, refill, toast, words } from "./widgets.js";

const TYPING_REST_MS = 120;

export function setUpSongs(connection) {
  let songs = [];
  let searches = 0;
  let searchedCount = null; // of the library, at the last search
  let typingTimer;

  async function search(offset = 0) {
    const number = ++searches;
    const reply = await connection.ask({ do: "search", text: byId("search").value, offset });
    if (number !== searches) return;
    songs = [...songs.slice(0, offset), ...reply.songs];
    byId("more").hidden = !reply.has_more;
    show();
  }

  async function add({ song, title }) {
    const singer = await whoSings();
    if (!singer) return;
    const { entry, place, needs_lyrics } = await connection.ask({ do: "add", song, singer });
    toast(
      place === 0 ? "Added. You're on!" : `Added, with ${place} song${place === 1 ? "" : "s"} before it.`,
    );
    if (needs_lyrics) await askForLyrics(connection, entry, title);
  }

  function row(track, isQueued) {
    const adder = iconButton(isQueued ? "done" : "plus", `Add ${track.title}`, () => add(track));
    adder.classList.toggle("chief", isQueued);
    return element("li", "", art(track.song), words(track.title, track.artist), adder);
  }

  function show() {
    const { party, welcome } = connection.latest;
    const mine = party.queue.filter((entry) => entry.owner === welcome.you).map((entry) => entry.song);
    refill(byId("results"), [songs, mine], () => songs.map((track) => row(track, mine.includes(track.song))));
    const hasMissed = !songs.length && byId("search").value;
    setText(byId("results-note"), hasMissed ? `No match among ${songCount(party)}.` : songCount(party));
  }

  connection.on("party", ({ song_count }) => {
    // While the library grows, the list follows it, unless the guest has scrolled into it.
    if (song_count !== searchedCount && !document.querySelector("main").scrollTop) {
      searchedCount = song_count;
      search().catch(() => (searchedCount = null));
    }
    show();
  });
  byId("search").addEventListener("input", () => {
    clearTimeout(typingTimer);
    typingTimer = setTimeout(() => search().catch(complain), TYPING_REST_MS);
    document.querySelector("main").scrollTop = 0;
  });
  byId("search").addEventListener("keydown", (event) => event.key === "Enter" && event.target.blur());
  byId("more").addEventListener("click", () => search(songs.length).catch(complain));
}
