"""What the benchmarks print. The name of a figure holds its words and its unit."""

import re

PARTS = {
    "polyphony": "How many pipes one core can sound at once. A large set may need 2,000.",
    "chord": "The time that a big chord takes. A block must stay well under 100%.",
    "rooms": "The share of one core that reverberation takes.",
    "wind": "How the wind gives under a chord, and the share of the voices that it costs.",
    "quality": "What releases and resampling add to the sound. Lower is cleaner.",
    "transforms": "The time that `dsp` takes, as a multiple of NumPy's or SciPy's.",
    "looping": "How fast loops are found.",
    "ranks": "The built-in stops beside recorded ones.",
    "realism": "The built-in organ as it is played. A correlation of 1 is an exact repeat.",
    "starting": "How long a start takes.",
    "rendering": "The speed and memory of a render.",
    "large-set": "The time and memory that a large set takes to open.",
    "streaming": "A set larger than its memory, played from the disk.",
    "warm-cache": "The speed of streaming, beside playing from memory.",
    "latency": "The delay from a MIDI message to its sound, in blocks.",
    "held-up": "Whether a core that is held up causes dropouts.",
    "soak": "Dropouts, wrong keys and memory through a long time of playing.",
    "plugin": "The plug-in's speed, as a share of the engine's by itself.",
}
"""The benchmarks, and what each tells."""
PEER = "GrandOrgue's own benchmark, in turns with ours. A row comes every minute or two."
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
    r"4000 distinct": "with 4,000 different pipes",
    r"keys levelled": "with a level and a tuning for each key",
    r"keys brightened": "with a brightness for each key",
    r"^two threads over one": "two cores against one,",
    r"^two separate organs over one": "the most that two cores could gain,",
    r"features in the recorded range": "measurements within a recorded rank's range",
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
