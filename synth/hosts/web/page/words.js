// The organ has one set of messages, which the terminal prints too. Where one gives a cure that
// must be typed there, or a file's whole path, the page says what can be done here.

/** @type {[RegExp, string][]} */
const CURES = [
  [/To play them as pipes, give --channels .*/, "Open a file that has a tune."],
  [/add a marker such as .*, or give --cues\./, "do so while it plays, and press Keep as cues."],
  [/, and for render save it in a preset/, ""],
  [/, in Settings or with --memory/, " under Settings, Organs"],
  [/choose another with --device/, "choose another under Settings, Organs"],
  [/load fewer stops with --load/, "lower the memory limit under Settings, Organs"],
  [/^Recording to .*/s, "Recording."],
  [/^Wrote .*/s, "The recording is kept under Settings, Music."],
  [/ in the browser or type handover/, ""],
  [/Give --organ the/, "Add the"],
  [/, run `windchest cache clear`, or set WINDCHEST_CACHE elsewhere/, " on the disk, and open it again"],
  [/, raise the memory limit, or set WINDCHEST_CACHE to a faster disk/, ", or raise the memory limit under Settings, Organs"],
  [/Set WINDCHEST_HOME to a folder of your own/, "Check that the disk is plugged in and has room, and that you may write to it"],
  [/, and check with `windchest devices`\. `windchest render` needs none/, ""],
  [/ `windchest render` works without it\./, ""],
  [/, and run `windchest doctor`/, ""],
];

export const inPlayersWords = (text) => CURES.reduce((own, [typed, cure]) => own.replace(typed, cure), text);

const NOTES = "C C♯ D E♭ E F F♯ G G♯ A B♭ B".split(" ");

export const keyName = (key) => `${NOTES[key % 12]}${Math.floor(key / 12) - 1}`;
export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
export const signed = (value) => `${value > 0 ? "+" : ""}${+value.toFixed(2)}`.replace("-", "−");
export const inWords = (parts) => new Intl.ListFormat("en-GB").format(parts);

export function clock(seconds) {
  const two = (part) => `${Math.floor(part % 60)}`.padStart(2, "0");
  const minutes = seconds < 3600 ? Math.floor(seconds / 60) : `${Math.floor(seconds / 3600)}:${two(seconds / 60)}`;
  return `${minutes}:${two(seconds)}`;
}

export function size(bytes) {
  if (bytes < 1e6) return `${Math.ceil(bytes / 1e3)} kB`;
  return bytes < 1e9 ? `${+(bytes / 1e6).toFixed(bytes < 1e8 ? 1 : 0)} MB` : `${+(bytes / 1e9).toFixed(1)} GB`;
}
