"""The audio threads of ALSA and JACK, which get their frames from the same callback."""

from synth.engine.access import Record, compiled, i32
from synth.engine.callback import OUTPUT_UNDERFLOW, outlet_at
from synth.engine.intrinsics import call_c, call_c6, floats, load_acquire, record_at
from synth.engine.stream_records import ALSA_FEEDER, JACK_FEEDER

WAIT_MS = 50
TRY_AGAIN = -11
"""Linux's EAGAIN."""

alsa_feeder_at = record_at(ALSA_FEEDER)
jack_feeder_at = record_at(JACK_FEEDER)


@compiled
def _fetch(feeder: Record, frames: int, underflow: bool) -> None:
    flags = OUTPUT_UNDERFLOW if underflow else 0
    call_c6(feeder.callback, 0, feeder.audio, frames, 0, flags, feeder.outlet)


def feed_alsa(address: int) -> int:
    """Keep the device's buffer full until its outlet is given up. Gives 0, or ALSA's error."""
    feeder = alsa_feeder_at(address, 0)
    frame_bytes = 4 * outlet_at(feeder.outlet, 0).channels
    unwritten, underflow = 0, False
    while load_acquire(feeder.outlet):
        outcome = call_c(feeder.snd_pcm_avail_update, feeder.pcm, 0, 0)
        if outcome >= (unwritten or feeder.block):
            if not unwritten:
                _fetch(feeder, feeder.block, underflow)
                unwritten, underflow = feeder.block, False
            audio = feeder.audio + (feeder.block - unwritten) * frame_bytes
            outcome = call_c(feeder.snd_pcm_writei, feeder.pcm, audio, unwritten)
            unwritten -= max(outcome, 0)
            call_c(feeder.snd_pcm_delay, feeder.pcm, address, 0)
        elif outcome >= 0:
            outcome = i32(call_c(feeder.snd_pcm_wait, feeder.pcm, WAIT_MS, 0))
        if outcome < 0 and outcome != TRY_AGAIN:
            if i32(call_c(feeder.snd_pcm_recover, feeder.pcm, outcome, 1)) < 0:
                return outcome
            underflow = True
    return 0


def feed_jack(frames: int, address: int) -> int:
    """A JackProcessCallback."""
    feeder = jack_feeder_at(address, 0)
    channels, audio = outlet_at(feeder.outlet, 0).channels, floats(feeder.audio, 0)
    first = 0
    while first < frames:
        count, underflow = min(frames - first, feeder.block), feeder.xrun != 0
        feeder.xrun = 0
        _fetch(feeder, count, underflow)
        for channel in range(channels):
            port = call_c(feeder.jack_port_get_buffer, feeder.ports[channel], frames, 0)
            for n in range(count if port else 0):
                floats(port, first)[n] = audio[channels * n + channel]
        first += count
    return 0
