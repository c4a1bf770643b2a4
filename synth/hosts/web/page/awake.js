/** Keeps the screen on while the console shows: playing a MIDI keyboard does not count as use. */
export function keepScreenOn() {
  // Browsers offer this only on the organ's own computer, and end it whenever the page is hidden.
  const ask = () => navigator.wakeLock?.request("screen").catch(() => {});
  document.addEventListener("visibilitychange", ask);
  ask();
}
