import ctypes
import time

import pytest

from synth.cli.screen import status_line
from tests.listening import RATE
from tests.making import write_wav
from tests.playing import sine
from tests.sessions import open_live

DEAD_DISK = ctypes.CFUNCTYPE(ctypes.c_int64)(lambda: -1)


@pytest.fixture
def live(tmp_path):
    write_wav(tmp_path / "060.wav", sine(200, 10 * RATE), bits=24, loops=[(0, 10 * RATE - 1)])
    return open_live(tmp_path, voices=64, memory="1M", block=1024)


def test_the_terminal_and_the_page_name_the_disk_as_the_cause(live, web, visit):
    from tests.hosts.web.pages import expect

    session, page = live.session, visit(web.url, sounding=False)
    expect(page.locator("#disk")).to_have_text("Good")
    assert "late 0" in status_line(session)
    store = session.instrument.store
    store.read_through(ctypes.cast(DEAD_DISK, ctypes.c_void_p).value)
    with session.playing() as console:
        console.keyboards.press(None, 60, [(0, 60)], 100)
    while not (store.late and store.trouble == "failing"):
        assert session.stream.taped < 600 * RATE
        session.stream.run_without_device()
        time.sleep(0.001)
    assert status_line(session).startswith("DISK FAILING")
    expect(page.locator("#disk")).to_have_text("Failing")
    expect(page.locator("#notices")).to_contain_text("The disk fails to read")
