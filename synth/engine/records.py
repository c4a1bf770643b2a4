"""The engine's state. Fields of type ADDRESS point into arrays that Python keeps alive."""

from enum import IntEnum

from synth.engine.constants import LIMITER_FRAMES, MOST_CHANNELS, SPAN, TICK, WIND_TICK
from synth.engine.tables import layout, whole_lines

ADDRESS = "i8"


class Order(IntEnum):
    """What a command does, and which of its fields it uses."""

    PIPE = 0  # index; a: velocity, 0 to stop; link: slider; b: key
    SWELL = 1  # index: a box, or a perspective after them; a: 0 (closed) to 1, or a gain
    TREMULANT = 2  # index; a: on; b: rate in Hz; c: factor on its depth
    VOICING = 3  # index: slider; a: gain; b: pitch ratio; c: gain on the treble
    TUNING = 4  # link: address of a pitch ratio for each pipe
    GAIN = 5  # a
    ROOM = 6  # link: address of a room, or 0; a: its gain
    PANIC = 7
    FADE_OUT = 8  # a: seconds
    WIND = 9  # a: its strength
    SHUTTERS = 10  # index: a box; a: gain on the treble when closed; b: inertia in seconds
    VIBRATO = 11  # index: a tremulant; a: cents
    TAILS = 12  # a: the seconds within which a release dies, or 0
    KEYS = 13  # link: address of changes to their voicing; index: how many
    ROUTING = 14  # link: address of a routing


COMMAND = layout(frame="i8", order="i4", index="i4", link="i8", a="f8", b="f8", c="f8")
DELAYED = layout(frame="i8", serial="i8", pipe="i4", slider="i4", key="i4", velocity="i4")

KERNEL = layout(table=ADDRESS, chunks="i4", phase_bits="i4", max_step="f8")

# A gain on its way to a target, and the same for the treble above it.
TONE = layout(
    gain="f8", gain_target="f8", treble="f8", treble_target="f8", low_left="f4", low_right="f4"
)

# The first lines hold all that a steady voice needs, so that it costs few cache misses.
VOICE = layout(
    # Its moving part: playing changes only what stands before `step`.
    position="i8",  # Of the filter's first tap, in 32.32 fixed point.
    left=ADDRESS,
    right=ADDRESS,  # 0 if mono.
    low_left=ADDRESS,  # 0 if 16-bit.
    low_right=ADDRESS,
    clear_until="i8",  # Frames before this can be read straight from the sample.
    stop="i8",
    loop="i4",  # -1 if none.
    jumps="i4",
    step="i8",
    kernel=ADDRESS,
    gain_left="f4",
    gain_right="f4",
    level="f4",  # Where the settling ramp ends.
    slider="i4",
    shaped_until="i8",  # Before this frame, and from the next, it has an envelope. Not < start.
    shaped_from="i8",
    give="f4",
    chunks="u1",
    phase_bits="i1",
    done="?",
    winded="?",
    is_tail="?",
    pipe="i4",
    clip="i4",
    key="i4",
    key_gain="f4",  # The part of its gains that is the key's.
    loudness_class="i4",
    start="i8",
    seed="i8",
    detune="f8",
    velocity_gain="f4",
    fade_in_frames="i4",
    fade_in_likeness="f4",
    fade_out_frames="i4",
    fade_out_likeness="f4",
    cut_frames="i4",
    fade_out_start="i8",
    cut_start="i8",
    settle_start="i8",
    settle_frames="i4",
    settle_from="f4",
    decay_start="i8",
    decay_frames="i8",
    damp_frames="i8",  # From the end of its fade in; 0 if it rings on.
)
VOICE = whole_lines(VOICE)

PIPE = layout(
    sound="i4",  # -1 if its samples could not be read.
    voice="i4",
    velocity="i4",
    slider="i4",
    key="i4",
    waiting="?",  # Wanted, but the pool was full or the disk late.
    at_key_up="?",
    attacks_in_turn="?",
    twinned="?",  # Other pipes are the same one, heard from elsewhere.
    winded="?",  # Its sustain follows the wind's pressure...
    give="f4",  # ...and its pitch, by this share of the pressure's change.
    turn="i4",  # Decides its place where its rank is spread. Twins have the same.
    luck="i4",  # Seeds its random choices. Twins have the same.
    draw_ml_s="i4",
    twins_open="i4",  # Counted in the first of them, whose index is their luck.
    gain_left="f4",
    gain_right="f4",
    softest="f4",
    loudest="f4",
    head_start_s="f4",
    ratio="f8",
    delay="i8",
    started="i8",
    stopped="i8",
    notes="i8",  # Differs for each note: a count, or for twins the frame of their command.
)

# The voicing of one key of one stop. The first serves the pipes that no key plays.
KEY = layout(
    gain="f4",
    treble="f4",
    gain_from="f4",
    treble_from="f4",
    ratio="f8",
    changed="i8",
    glides_until="i8",
    filtered_until="i8",
)
KEY_CHANGE = layout(key="i8", gain="f4", treble="f4", ratio="f8")

# One stop's pipes on one windchest. While it is voiced they have a bus to themselves.
SLIDER = layout(
    bus=ADDRESS,
    own_bus=ADDRESS,  # It is followed by a second, for the bass of keys that have a brightness.
    feed_bus=ADDRESS,
    last_feed_bus=ADDRESS,  # If it is another, the slider crosses over from it in this span.
    lanes="i4",  # Spread over several places, it has a copy for each, `lane_sliders` apart.
    chest="i4",
    tail_slider="i4",
    ratio="f8",
    voiced="?",
    tone=TONE,
    key_bass=layout(low_left="f4", low_right="f4"),
)

CHEST = layout(
    enclosures=ADDRESS,
    tremulants=ADDRESS,
    enclosure_count="i4",
    box_count="i4",  # The enclosures after these are perspectives' levels.
    tremulant_count="i4",
    shutters=ADDRESS,  # The boxes that darken it.
    shutter_count="i4",
    darkens="?",
    wavers="?",
    sampled_tremulant="?",
    level_sway="f4",
    pitch_sway="f4",
    treble_sway="f4",
    pitch=("f8", SPAN // TICK),
)

# A pair of loudspeakers, or the same one twice.
PLACE = layout(left="i4", right="i4", gain="f4")
# What one chest sends to one place.
FEED = layout(bus=ADDRESS, place=ADDRESS, chest="i4", low_left="f4", low_right="f4")
# What a routing gives a slider.
PLUG = layout(feed_bus=ADDRESS, own_bus=ADDRESS, lanes="i4")
ROUTING = layout(
    plain="?",  # All goes to the first two channels.
    channels="i8",
    feeds=ADDRESS,
    feed_count="i8",
    plugs=ADDRESS,
    plug_count="i8",
    room=ADDRESS,  # Places.
    room_count="i8",
    subwoofers=ADDRESS,  # Channels.
    subwoofer_gain="f4",
    subwoofer_count="i8",
    crossover="f8",  # The tangent of half its frequency's turn in a frame.
    takes_bass="?",  # The subwoofers take it from the other channels.
    crossover_states=ADDRESS,  # Four numbers for the subwoofers, and four for each channel.
    speakers=ADDRESS,  # A span of each channel, one after another.
    sides=("f4", 2 * MOST_CHANNELS),  # Each channel's shares in the left and right of a fold-down.
)

ENCLOSURE = layout(
    closed_gain="f8",
    closed_treble="f8",
    closed_treble_target="f8",
    lag_s="f8",
    linkage="f8",  # Between the target and the position.
    position="f8",
    target="f8",
    gains=ADDRESS,
    trebles=ADDRESS,
)

TREMULANT = layout(
    on="?",
    sampled="?",
    lets_out_wind="?",
    rate_hz="f8",
    depth="f8",
    depth_cents="f8",
    depth_cents_target="f8",
    factor="f8",
    factor_target="f8",
    start_s="f8",
    stop_s="f8",
    strength="f8",
    phase="f8",
    beats="i8",
    beat_pace="f8",  # Factors on the rate and the depth of the present beat.
    beat_depth="f8",
    gains=ADDRESS,
    cents=("f8", SPAN // TICK),
)

# The wind's source. It moves once in a WIND_TICK.
SUPPLY = layout(
    demand_ml_s="i8",  # Whole, so that it comes back to exactly nothing.
    size_ml_s="f8",
    load="f8",
    strength="f8",
    strength_target="f8",
    smoothing="f8",
    level="f8",
    swings=("c16", 2),  # Of each resonance...
    turns=("c16", 2),  # ...and what a tick multiplies it by.
    weights=("f8", 2),
)

LIMITER = layout(
    gain="f8",
    hold="i8",
    total="f8",
    cuts=("f8", LIMITER_FRAMES),
    place="i8",
    delays=("f4", MOST_CHANNELS * LIMITER_FRAMES),  # One channel's after another.
)

ROOM = layout(convolves="?", state=ADDRESS, send="f8", fade="f8", gain="f8", gain_target="f8")

ENGINE = layout(
    written="i8",  # The ring's two counters lie on separate cache lines.
    gap=("i8", 7),
    taken="i8",
    ring=ADDRESS,
    delayed=ADDRESS,
    delayed_count="i8",
    delayed_serial="i8",
    frame="i8",  # Frames delivered.
    mixed="i8",  # Voices and buses are mixed up to here...
    blown="i8",  # ...and swell boxes and tremulants computed up to here.
    rate="f8",
    smoothing="f8",
    shelf="f4",
    raw="?",
    limits="?",
    seed="i8",
    audio=ADDRESS,
    store=ADDRESS,  # 0 unless the samples are streamed.
    pages=ADDRESS,
    sounds=ADDRESS,
    clips=ADDRESS,
    loops=ADDRESS,
    joins=ADDRESS,
    runs=ADDRESS,
    kernels=ADDRESS,
    kernel_count="i8",
    is_finest="?",
    pipes=ADDRESS,
    pipe_count="i8",
    keys=ADDRESS,
    key_count="i8",
    has_bright_keys="?",  # Some key has had a brightness.
    sliders=ADDRESS,
    slider_count="i8",
    lane_sliders="i8",
    chests=ADDRESS,
    chest_count="i8",
    enclosures=ADDRESS,
    enclosure_count="i8",
    tremulants=ADDRESS,
    tremulant_count="i8",
    voices=ADDRESS,
    roster=ADDRESS,  # Voice numbers: the `occupied` ones, oldest first, then the free ones.
    pool="i8",
    occupied="i8",
    sounding="i8",
    budget="i8",  # Voices that the processor is thought to manage.
    shed="i8",
    any_waiting="?",
    census=ADDRESS,
    crew=ADDRESS,
    supply=SUPPLY,
    tail_limit_s="f8",
    breathes="?",  # The wind is not steady in this span.
    pressure=("f8", SPAN // WIND_TICK),  # Its departure from the steady one, as a share of that.
    breath=ADDRESS,  # The factor that it puts on the level of each frame.
    envelope=ADDRESS,
    mix=ADDRESS,
    send=ADDRESS,
    wet=ADDRESS,
    echo=ADDRESS,  # The rooms' sound, on its way to their loudspeakers.
    width="i8",  # The channels that are written out.
    routing=ADDRESS,
    next_routing=ADDRESS,
    old_routing=ADDRESS,  # It plays on for two spans.
    routed_at="i8",  # The frame at which those began.
    is_spread="?",  # The first of those is over.
    rising=ADDRESS,  # A span of gains from 0 to 1...
    falling=ADDRESS,  # ...what they lack of 1...
    nothing=ADDRESS,  # ...and a span of zeros.
    master=TONE,
    master_gains=ADDRESS,
    next_room=ADDRESS,
    next_room_gain="f8",
    room=ADDRESS,
    old_room=ADDRESS,
    limiter=LIMITER,
    volume="f8",
    volume_slope="f8",
)
assert ENGINE.fields is not None
WRITTEN, TAKEN = ENGINE.fields["written"][1], ENGINE.fields["taken"][1]
