// What a guest types: a name, and lyrics.

import { remembered } from "./connection.js";
import { byId, setText, singerName } from "./dom.js";
import { askForText, toast } from "./widgets.js";

let singer = remembered("name") ?? "";

export function showSinger() {
  byId("name").replaceChildren(singer ? singerName(singer) : "Your name");
}

export function askForName() {
  return askForText(byId("name-dialog"), singer, (text) => {
    if (!text.trim()) throw new Error("Give the singer a name.");
    singer = remembered("name", text.trim());
    showSinger();
  });
}

/** Asks the first time. Resolves to "" if the guest declines. */
export async function whoSings() {
  if (!singer) await askForName();
  return singer;
}

export function askForLyrics(connection, entry, title) {
  setText(byId("lyrics-song"), title);
  return askForText(byId("lyrics-dialog"), "", async (lyrics) => {
    // The server hangs up on a message that is far too long, and so could not say why.
    const most = connection.latest.welcome.longest.lyrics;
    if (lyrics.length > most)
      throw new Error(`Lyrics can have at most ${most.toLocaleString("en")} characters.`);
    await connection.ask({ do: "paste", entry, lyrics });
    toast("The lyrics are saved.");
  });
}
