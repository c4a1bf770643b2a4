"""MIDI files and recordings."""

import numpy as np

from tests.hosts.web.page.doing import offered, says
from tests.hosts.web.pages import button, expect, is_on
from tests.jack import eventually
from tests.making import write_wav
from tests.playing import write_midi


def test_a_files_remarks_stand_beside_it_and_its_seek_bar_is_wide(web, console, tmp_path):
    page = console("music")
    tune = write_midi(tmp_path / "tune.mid", [(0, 60, 69), (0, 60, 30)])
    page.locator("#piece-file").set_input_files(tune)
    remarks = page.get_by_role("list", name="About this file")
    expect(remarks).to_contain_text("no pipe can play")
    expect(remarks).not_to_contain_text("--")
    expect(page.locator("#toasts")).not_to_contain_text("pipe")
    bar, play = page.get_by_label("Position"), button(page, "Play").bounding_box()
    assert remarks.bounding_box()["y"] > play["y"] + play["height"]
    assert bar.bounding_box()["width"] >= 300
    bar.click()
    eventually(lambda: 25 < web.state["piece"]["position_s"] < 35)

    drums = write_midi(tmp_path / "drums.mid", [(0, 1, 40, 10)])
    page.locator("#piece-file").set_input_files(drums)
    expect(remarks).to_contain_text("only drums")
    expect(remarks).not_to_contain_text("--")

    huge = {"name": "Sermon.mid", "mimeType": "audio/midi", "buffer": bytes(5 << 20)}
    page.locator("#piece-file").set_input_files(huge)
    says(page, "“Sermon.mid” is too large to be a MIDI file.")


def test_recordings_show_their_length_and_play_one_at_a_time(web, console, own_home):
    write_wav(own_home / "recordings/Sound.wav", np.zeros(75 * 8000), rate=8000)
    write_midi(own_home / "recordings/Notes.mid", [(0, 130, 69)])
    page = console("music")
    rows, player = page.locator("#recordings li"), page.locator("#listening")
    expect(rows.filter(has_text="Sound")).to_contain_text("1:15")
    expect(rows.filter(has_text="Notes")).to_contain_text("2:10")
    button(page, "Hear Notes.mid").click()
    expect(button(page, "Pause")).to_be_visible()
    button(page, "Hear Sound.wav").click()
    expect(player).to_have_js_property("paused", False)
    button(page, "Play").click()
    expect(player).to_have_js_property("paused", True)

    button(page, "Delete Sound.wav").click()
    expect(player).to_have_count(0)
    offered(page, "Undo").click()
    expect(rows).to_have_count(2)


def test_the_format_is_kept_and_a_refusal_to_reload_offers_stop(web, console):
    page = console("music")
    page.get_by_label("Record as").select_option("flac")
    page.reload()
    expect(page.get_by_label("Record as")).to_have_value("flac")
    button(page, "Record").click()
    is_on(button(page, "Record"))
    assert web.state["recording"][0].endswith(".flac")
    button(page, "Organs").click()
    page.get_by_label("Sound quality").select_option("Finest")
    offered(page, "Stop recording").click()
    is_on(button(page, "Record"), False)
    expect(page.get_by_label("Sound quality")).to_have_value("Automatic (standard)")


def test_stops_changed_while_a_file_plays_are_kept_as_its_cues(web, console, audit, tmp_path):
    page = console("music")
    page.locator("#piece-file").set_input_files(write_midi(tmp_path / "tune.mid", [(0, 60, 69)]))
    page.get_by_label("Position").click()
    eventually(lambda: web.state["piece"]["position_s"] > 20)
    button(page, "High").click()
    button(page, "Keep as cues").click()
    page.get_by_text("Cues, by bar and beat (2)").click()
    expect(page.get_by_role("list", name="Cues").locator("li").last).to_contain_text("only")
    assert not audit(page)
    with page.expect_download() as download:
        page.get_by_role("link", name="Download", exact=True).click()
    assert download.value.suggested_filename == "tune.cues.txt"
    assert download.value.path().read_text().splitlines() == web.state["cues"]["lines"]
    button(page, "Delete kept cues").click()
    expect(page.get_by_role("list", name="Cues")).to_have_count(0)
    offered(page, "Undo").click()
    expect(page.get_by_text("Cues, by bar and beat (2)")).to_be_visible()
