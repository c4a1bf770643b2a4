"""What the second release stored opens whole, through `windchest open` and its routes alone."""

import json
import shutil
from pathlib import Path

import httpx
import pytest

from tests.console.organs import two_manuals
from tests.jack import PATIENCE_S, eventually

RELEASED = Path(__file__).parents[1] / "fixtures" / "second-release"


def within(old, new):
    """A later release may add fields to a record."""
    if isinstance(old, dict):
        return all(key in new and within(value, new[key]) for key, value in old.items())
    if isinstance(old, list):
        return len(old) == len(new) and all(map(within, old, new))
    return old == new


@pytest.mark.slow
def test_its_home_folder_opens_whole_though_the_set_has_moved(jack, own_home, tmp_path):
    shutil.copytree(RELEASED / "home", own_home, dirs_exist_ok=True)
    chapel = two_manuals(tmp_path, ChurchName="Chapel").write(tmp_path, "Chapel.organ")
    console = jack.keyboard("console")
    organ = jack.run("-m", "synth", "open", "--no-browser", "--web", "0")
    url, _, token = organ.wait_for(r"Console: (\S+)", PATIENCE_S)[1].partition("?token=")
    assert token == (RELEASED / "home/web-token").read_text().strip()
    http = httpx.Client(base_url=f"{url}api/", trust_env=False, params={"token": token}, timeout=60)

    def state():
        return http.get("state").json()

    def do(command, **fields):
        assert http.post(command, json=fields).json() == {}
        eventually(lambda: not state()["loading"], PATIENCE_S)
        return state()

    do("add_organ", path=str(chapel))
    for name, old in reversed(json.loads((RELEASED / "state.json").read_text()).items()):
        new = do("open_organ", name=name)
        for key in ("presets", "own_presets"):  # Those of other organs may be offered as well.
            assert set(old.pop(key)) <= set(new[key])
        assert {
            key: (value, new[key]) for key, value in old.items() if not within(value, new[key])
        } == {}
    assert "JACK" in new["audio"]["device"]

    for level, stops in ((1, ["Flute"]), (2, ["Bass", "Oboe"]), (3, ["Octave", "Great to Pedal"])):
        do("level", level=level)
        assert do("piston", name="2")["stops"] == stops == do("go_to", step=level)["stops"]
    do("cancel")
    # Just after its lamp was lit, the knob's message would be taken for an echo.
    eventually(lambda: console.play("b3147f") or state()["stops"], every_s=0.3)
    console.play("b10700 913c40")
    eventually(lambda: state()["keys"] == [[], [], [60]])
    assert (state()["stops"], state()["swell"]) == (["Oboe"], {"Box": 0})
    (take,) = http.get("recordings").json()
    assert do("open_piece", name=take["name"])["piece"]["parts"] == [1]
    assert "damaged" not in organ.text
    for path in (RELEASED / "home").glob("[pr]*/**/*.*"):
        assert (own_home / path.relative_to(RELEASED / "home")).read_bytes() == path.read_bytes()
