"""A figure in words and units, both of which its name holds."""

import re

UNITS = {
    "mb_a_second": "MB/s",
    "times_real_time": "× real time",
    "a_minute": "a minute",
    "voices_per_core": "voices a core",
    "percent": "%",
    "cents": "cents",
    "dbfs": "dBFS",
    "db": "dB",
    "hz": "Hz",
    "mb": "MB",
    "ms": "ms",
    "s": "s",
}
"""The first that a name holds is its unit. After a number, it is only part of the words."""
PHRASES = {
    r"^share of plain .*": "    as a share of the plain case",
    r"(16|24) bit": r"\1-bit",
    r"^times peer": "ours over GrandOrgue's",
    r"^ours beside": "ours meanwhile,",
    r"^peer": "GrandOrgue,",
    r"(?<=128) busy": " with swell, tremulant and voicing",
    r"^(?=\d+-bit)": "stereo, ",
    r"\bdb\b": "dB",
    r"\bkhz\b": "kHz",
    r"\bmidi\b": "MIDI",
}
RATIO = re.compile(r"_(over|vs)_|^times_")
VOICES = re.compile(r"^(peer|ours_beside)_")


def in_words(name: str, value: float) -> str:
    words, unit = name, "×" if RATIO.search(name) else "voices a core" * bool(VOICES.match(name))
    for key, known in UNITS.items():
        if found := re.search(rf"(^|(?<!\d)_){key}(_|$)", name):
            words, unit = f"{name[: found.start()]}_{name[found.end() :]}", known
            break
    words = words.replace("_", " ").strip()
    for pattern, phrase in PHRASES.items():
        words = re.sub(pattern, phrase, words)
    shown = f"{value:,.0f}" if abs(value) >= 100 or value == int(value) else f"{value:.2f}"
    return f"  {words[:1].upper() + words[1:]:62}{shown:>9} {unit}".rstrip()
