// Small helpers for both pages. Text only ever enters a page as text nodes.

export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** Leaves an element alone if it already says so, which keeps screen readers and the layout quiet. */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** From turquoise through violet to red, which all go with the pages' own colours. */
export function hueOf(text) {
  return 165 + [...text.toLowerCase()].reduce((sum, letter) => (sum * 31 + letter.codePointAt(0)) % 199, 0);
}

export function singerName(name) {
  const label = element("span", "singer", name);
  label.style.setProperty("--hue", hueOf(name));
  return label;
}

export function art(song) {
  const tile = element("div", "art");
  tile.style.setProperty("--hue", hueOf(song));
  return tile;
}

/** The server has covers only for songs in the queue. */
export function artWithCover(song) {
  const tile = art(song);
  const cover = new Image();
  cover.alt = "";
  cover.src = `cover/${song}`;
  if (cover.complete && cover.naturalWidth) tile.append(cover);
  else cover.onload = () => tile.append(cover);
  return tile;
}

export function showCover(holder, song) {
  if (holder.dataset.song === song) return;
  holder.dataset.song = song;
  holder.replaceChildren(artWithCover(song));
}

export function minutes(seconds) {
  return `${Math.floor(seconds / 60)}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

export function signed(number, digits = 0) {
  return `${number > 0 ? "+" : number < 0 ? "−" : ""}${Math.abs(number).toFixed(digits)}`;
}

export function songCount(party) {
  const count = `${party.song_count.toLocaleString("en")} song${party.song_count === 1 ? "" : "s"}`;
  return party.is_indexing ? `${count} so far` : count;
}

export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
