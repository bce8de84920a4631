// What lies behind the words: the song's own video if the browser can play it, or else its cover's colours.

import { clamp, hueOf } from "./dom.js";

const SEEK_BEYOND_S = 0.5;
const IN_STEP_S = 0.04;
const MOST_RATE_CHANGE = 0.1;
const TINT = "#d070ff"; // a pale cover would dim to grey

export class Backdrop {
  #video;
  #glow;
  #song = null;

  constructor(video, glow) {
    this.#video = video;
    this.#glow = glow;
    // A file whose sound alone can be decoded loads too, with no picture.
    for (const name of ["loadeddata", "error", "emptied"]) {
      video.addEventListener(name, () => {
        document.body.classList.toggle("has-video", name === "loadeddata" && video.videoWidth > 0);
      });
    }
  }

  load(song) {
    if (song === this.#song) return;
    this.#song = song;
    if (song) this.#video.src = `video/${song}`;
    else this.#video.removeAttribute("src");
    this.#video.load();

    const pen = this.#glow.getContext("2d");
    const { width, height } = this.#glow;
    this.#glow.style.setProperty("--hue", song ? hueOf(song) : 265);
    pen.clearRect(0, 0, width, height);
    if (!song) return;
    const cover = new Image();
    cover.src = `cover/${song}`;
    cover.onload = () => {
      if (song !== this.#song) return;
      pen.save();
      pen.fillStyle = TINT;
      pen.fillRect(0, 0, width, height);
      pen.globalCompositeOperation = "multiply";
      pen.filter = "blur(6px) saturate(1.4)";
      pen.drawImage(cover, -width / 4, -height / 4, 1.5 * width, 1.5 * height);
      pen.restore();
    };
  }

  /** The video is mute, and follows the sound: by its speed if it is near, and else by a jump. */
  follow(position_s, isRunning) {
    const video = this.#video;
    if (!video.videoWidth || video.seeking || video.error) return;
    const behind_s = Math.min(position_s, video.duration) - video.currentTime;
    if (Math.abs(behind_s) > SEEK_BEYOND_S) video.currentTime = position_s;
    const change = Math.abs(behind_s) < IN_STEP_S ? 0 : clamp(behind_s, -MOST_RATE_CHANGE, MOST_RATE_CHANGE);
    video.playbackRate = 1 + Math.round(change * 50) / 50;
    if (!isRunning) video.pause();
    else if (video.paused && !video.ended) video.play().catch(() => {}); // tried again on the next frame
  }
}
