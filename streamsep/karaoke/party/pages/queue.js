// The remote's second tab: who sings what, and when.

import { askForLyrics } from "./dialogs.js";
import { artWithCover, byId, element, setText, singerName } from "./dom.js";
import { button, iconButton, refill, words } from "./widgets.js";

export function setUpQueue(connection) {
  function row(entry, place, { queue, phase }) {
    const { you, is_host } = connection.latest.welcome;
    const firstMovable = phase === "singing" ? 1 : 0;
    const mayChange = is_host || entry.owner === you;
    const mover = (icon, to) => {
      const request = { do: "move", entry: entry.id, place: to };
      const made = iconButton(icon, `Move ${entry.title} ${icon}`, () => connection.ask(request));
      made.disabled = to < firstMovable || to >= queue.length;
      return made;
    };

    const buttons = element("div", "buttons");
    if (is_host && place >= firstMovable) buttons.append(mover("up", place - 1), mover("down", place + 1));
    if (mayChange) {
      const remove = () => connection.ask({ do: "remove", entry: entry.id });
      buttons.append(iconButton("remove", `Remove ${entry.title}`, remove));
    }
    const made = element(
      "li",
      entry.owner === you ? "mine" : "",
      element("span", "place", place < firstMovable ? "♪" : place + 1 - firstMovable),
      artWithCover(entry.song),
      words(entry.title, singerName(entry.singer)),
      buttons,
    );
    if (mayChange && entry.lyrics !== "own") {
      const label = entry.lyrics ? "Paste other lyrics" : "No lyrics yet. Paste them";
      made.append(button("paste", label, () => askForLyrics(connection, entry.id, entry.title)));
    }
    return made;
  }

  connection.on("party", (party) => {
    const { queue, phase } = party;
    refill(byId("entries"), [queue, phase], () => queue.map((entry, place) => row(entry, place, party)));
    setText(byId("queue-count"), String(queue.length));
    byId("queue-count").hidden = !queue.length;
    setText(
      byId("queue-note"),
      queue.length ? "Singers take turns, one song each." : "Nobody is waiting. Go first!",
    );
  });
}
