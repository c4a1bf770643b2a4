"""Setting up loudspeakers from a page."""

from types import SimpleNamespace

import pytest

from synth.hosts.device.hardware import Hardware
from tests.hosts.web.pages import button, expect, is_on
from tests.jack import eventually
from tests.surround import surround_file


@pytest.fixture
def organ_file(organ_folder):
    odf = surround_file(organ_folder, ("Room", "Rear"))
    odf.stop("Low", ["440.wav"] * 2)
    return odf


def test_a_part_has_one_entry_however_it_is_named(web):
    web.do("output", name="hauptwerk / rear", to=[3, 4, 5])
    web.do("output", name="Subwoofer Hz", to=60)
    eventually(lambda: web.state["outputs"] == {"Great/Rear": [[3, 4], [5]], "subwoofer_hz": 60})
    web.do("output", name="Great/Rear", to=None)
    assert web.live.memory.content.outputs == {"subwoofer_hz": 60}
    assert 'Did you mean "Rear"' in web.refusal("output", name="Reer", to=[3, 4])
    assert "1 to 32" in web.refusal("output", name="Rear", to=[33])
    assert "No audio device" in web.refusal("test_tone", channel=1)


def test_a_player_tries_the_channels_and_spreads_a_stop(web, visit):
    tones = []
    output = SimpleNamespace(channels=6, sound_tone=tones.append, stream=web.session.stream)
    vars(output).update(connected=True, device=None, latency_s=None, problem="", warning="")
    hardware = Hardware(web.live)
    hardware.output, chosen = output, []
    hardware.choose_audio = lambda *own: chosen.append(own)
    page = visit(f"{web.url}/")
    button(page, "Settings").click()
    button(page, "Organs").click()
    page.get_by_label("Buffer").select_option("512")
    eventually(lambda: chosen == [(None, 512)])
    button(page, "Test channel 5").click()
    eventually(lambda: tones == [5])
    page.get_by_label("Another part to send").select_option("Scale 8")
    page.get_by_label("Spread over several: Scale 8").check()
    for pair in ("3+4", "5+6"):
        button(page, f"Scale 8 to {pair}").click()
        is_on(button(page, f"Scale 8 to {pair}"))
    expect(page.locator("#output-parts")).to_contain_text("3+4, 5+6 in turn")
    eventually(lambda: web.live.memory.content.outputs == {"Scale 8": ((3, 4), (5, 6))})

    # Both before the organ has answered, as on a slow network.
    presses = "async all => { for (const own of all) await own.click(); }"
    page.get_by_label("Spread over several: Pedal").evaluate_all(presses)
    page.locator("[aria-label='Pedal to 3'], [aria-label='Pedal to 4']").evaluate_all(presses)
    eventually(lambda: web.state["outputs"].get("Pedal") == [[3], [4]])

    page.get_by_text("Room microphones", exact=True).click()
    button(page, "Room microphones to 5+6").click()
    eventually(lambda: web.state["outputs"].get("Room microphones") == [[5, 6]])
    assert "room" not in web.state["outputs"]

    output.warning = "The rest are folded down."
    expect(page.locator("#folding-banner")).to_contain_text(output.warning)
    hardware.output = None
