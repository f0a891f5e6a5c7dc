// The media keys, a headset's buttons, and the system's own display of what is playing.

import { coverUrl } from "../identity.js";
import { SKIP_SECONDS } from "./bar.js";
import { player } from "./player.js";
import { queue } from "./queue.js";

const ACTIONS = {
  play: () => player.play(),
  pause: () => player.pause(),
  stop: () => player.pause(),
  previoustrack: () => queue.previous(),
  nexttrack: () => queue.next(),
  seekbackward: ({ seekOffset }) => player.skip(-(seekOffset ?? SKIP_SECONDS)),
  seekforward: ({ seekOffset }) => player.skip(seekOffset ?? SKIP_SECONDS),
  seekto: ({ seekTime }) => player.seek(seekTime),
};

export function startMediaSession() {
  const session = navigator.mediaSession;
  if (!session) return;
  for (const [name, action] of Object.entries(ACTIONS)) session.setActionHandler(name, action);
  let announced;
  player.addEventListener("change", () => {
    const track = player.item?.track;
    if (!track) return;
    session.playbackState = player.isPlaying ? "playing" : "paused";
    if (announced === track.id) return;
    announced = track.id;
    const [artist, album] = [track.artist ?? "", track.album ?? ""];
    const artwork = [{ src: coverUrl(track) }];
    session.metadata = new MediaMetadata({ title: track.title, artist, album, artwork });
  });
  // Left to itself, the system would show a loop as hours long.
  player.addEventListener("time", () => {
    const { duration, time, item } = player;
    if (duration)
      session.setPositionState({
        duration,
        position: Math.min(time, duration),
        playbackRate: item.speed,
      });
  });
}
