"""What the sound card's callback, and the threads that call it, share with Python."""

from synth.engine.constants import MOST_CHANNELS
from synth.engine.records import ADDRESS, LIMITER
from synth.engine.tables import layout

TAPE_FRAMES = 1 << 19
TIMING_BINS = 2000
"""The callback's durations are counted in 500ths of its period."""
BINS_PER_PERIOD = 500

STREAM = layout(
    taped="i8",  # First, as it is published by its address.
    tape=ADDRESS,  # One stereo tape after another, so that more can be taken into use as it plays.
    width="i8",  # The channels in use.
    scratch=ADDRESS,  # A span of all channels.
    engine=ADDRESS,  # 0 makes an empty callback, to compare with.
    render=ADDRESS,
    rate="f8",
    # The system's clock function, its arguments, where it writes, and what those words are worth.
    clock=ADDRESS,
    clock_first="i8",
    clock_second="i8",
    clock_words=ADDRESS,
    first_word_s="f8",
    second_word_s="f8",
    origin_s="f8",  # When frame 0 would have been asked for, had there been no jitter or drift.
    block="i8",  # The frames that the last call took.
    calls="i8",
    underruns="i8",
    load="f8",
    worst_s="f8",
    peak="f8",
    timings=("i8", TIMING_BINS),
    # The metronome. The host sets the first six, and changes `counts` to have the next two taken.
    beat_s="f8",  # 0 while it is off.
    beats="i8",
    click_peak="f8",
    counts="i8",
    first_wait_s="f8",
    first_beat="i8",
    counts_taken="i8",
    wait_s="f8",
    beat="i8",
    click_left_s="f8",
    click_hz="f8",
    click_gain="f8",
)
# One opening of one device. The engine renders to the tape, and an outlet reads from there.
OUTLET = layout(
    stream=ADDRESS,  # First, as it is published. 0 once the device has been given up.
    rate="i8",
    channels="i8",
    folds="?",
    sides=("f4", 2 * MOST_CHANNELS),  # Those of the routing since `routed_at`...
    old_sides=("f4", 2 * MOST_CHANNELS),  # ...and of the one before.
    routed_at="i8",
    limiter=LIMITER,  # A fold-down may be too loud again.
    volume="f8",
    volume_slope="f8",
    tone_end=ADDRESS,
    tone_left=("i8", MOST_CHANNELS),  # The frames of the test tone that each channel has to play.
    thread_function=ADDRESS,
    thread="i8",
    delivered="i8",
    # The next frame's place on the tape, in whole frames and in parts of which `rate` make one.
    place="i8",
    parts="i8",
    kernel=ADDRESS,
    taps="i8",
    phases="i8",
    # The device's pace is judged in windows of so many frames. 0 leaves it unjudged.
    window="i8",
    windows="i8",
    buffer_s="f8",
    lag_s="f8",  # The least by which calls trailed the frames delivered, in the last window.
    new_lag_s="f8",
    excused_until="i8",
)
ALSA_FEEDER = layout(
    delay="i8",  # First, as ALSA writes it: the frames between the last one written and the ear.
    callback=ADDRESS,
    outlet=ADDRESS,
    audio=ADDRESS,
    block="i8",
    pcm=ADDRESS,
    snd_pcm_avail_update=ADDRESS,
    snd_pcm_wait=ADDRESS,
    snd_pcm_writei=ADDRESS,
    snd_pcm_delay=ADDRESS,
    snd_pcm_recover=ADDRESS,
)
JACK_FEEDER = layout(
    xrun="i8",  # First, as JACK's notice of one is written here.
    callback=ADDRESS,
    outlet=ADDRESS,
    audio=ADDRESS,
    block="i8",  # As many frames as `audio` holds.
    ports=(ADDRESS, MOST_CHANNELS),
    jack_port_get_buffer=ADDRESS,
)
