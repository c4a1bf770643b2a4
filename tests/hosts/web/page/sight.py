"""Whether all that plays can be seen and touched."""

SIZES = {
    "phone": {"width": 375, "height": 667},
    "tablet": {"width": 1024, "height": 768},
    "desk": {"width": 1440, "height": 900},
}
ALWAYS = "#panic, #record, #pistons .piston:not(.spare), .tread, #now-and-next span"
KEYS = "#division-tabs button, .chosen .view"
STOPS = ".knob, .tab, .divisionals .piston:not(.spare)"
HIDDEN = """async ([selector, mayScroll]) => {
  for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
  const isInSight = (own) => {
    if (mayScroll) own.scrollIntoView({ block: "center" });
    const { left, top, width, height } = own.getBoundingClientRect();
    const spots = [[0.5, 0.06], [0.5, 0.94], [0.06, 0.5], [0.94, 0.5]];
    const at = ([x, y]) => document.elementFromPoint(left + x * width, top + y * height);
    const isLargeEnough = own.matches("span") || Math.min(width, height) >= 30;
    return isLargeEnough && spots.every((spot) => own.contains(at(spot)));
  };
  const faults = [...document.querySelectorAll(selector)].filter((own) => !isInSight(own));
  const generals = [...document.querySelectorAll(".bank > :first-child > *")];
  const isWrapped = new Set(generals.map((own) => own.offsetTop)).size > 1;
  const { scrollWidth, scrollHeight } = document.documentElement;
  return [
    ...faults.map((own) => own.ariaLabel ?? own.textContent),
    ...(isWrapped ? ["the generals wrap"] : []),
    ...(scrollWidth > innerWidth || scrollHeight > innerHeight ? ["the page scrolls"] : []),
  ];
}"""


def wanted(size, drawer_is_open):
    """Arguments for `HIDDEN`. A phone scrolls its stops, and its drawer takes their place."""
    if size != "phone":
        return [(f"{ALWAYS}, {KEYS}, {STOPS}", False)]
    return [(ALWAYS, False)] if drawer_is_open else [(f"{ALWAYS}, {KEYS}", False), (STOPS, True)]
