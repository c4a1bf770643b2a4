"""An instance's state, its console and its process."""

import json
import shutil
import subprocess
import sys
from contextlib import closing

import httpx
import psutil
import pytest

from synth.bench.vst3_host import REAL_TIME, Host
from synth.hosts.plugin import parameters as p
from synth.instrument.choosing import choose_organ
from synth.memory.console_memory import ConsoleMemory
from synth.memory.levels import Level
from synth.memory.organ_memory import OrganMemory
from tests.hosts.plugin.hosting import (
    NUMBERS,
    RATE,
    assert_same,
    bounce,
    content,
    from_synth,
    installed,
    move,
    on,
    organs,
    state_of,
    until,
)
from tests.making import OrganFile, write_pipe

pytestmark = pytest.mark.slow
NOTE = [(7, on())]
FIRST, SECOND = p.KNOBS[:2]


def chapel(folder, stops=("Flöte", "Oboe")):
    odf = OrganFile(ChurchName="Chapel")
    for name in stops:
        write_pipe(folder / f"{name}.wav", 100 * len(name))
        odf.stop(name, [f"{name}.wav"] * 2)
    return odf.write(folder).resolve()


def console(host, shown):
    host.set_value(p.CONSOLE, 1)
    url = httpx.URL(until(lambda: shown.exists() and shown.read_text().strip()))
    until(lambda: host.value(p.CONSOLE) == 0)
    token = {"Authorization": f"Bearer {url.params['token']}"}
    return httpx.Client(base_url=url.copy_with(query=None, path="/api/"), headers=token, timeout=60)


def do(client, command, **fields):
    reply = client.post(command, json=fields)
    assert reply.is_success, reply.text


def files_in(folder):
    own = (path for path in folder.rglob("*.json") if path.name != "console.json")
    return {path: path.read_bytes() for path in own}


def test_an_organ_is_chosen_at_the_console_kept_in_the_project_and_found_again(
    new_host, shown, tmp_path, own_home
):
    host, path = new_host, chapel(tmp_path / "old")
    players = OrganMemory(choose_organ(path), print)
    players.levels[1] = Level(pistons={"2": ("Oboe",)})
    players.content.settings = {"transpose": 3}
    players.save()
    before = files_in(own_home)
    host.activate(RATE, 512)
    with closing(console(host, shown)) as page:
        assert httpx.get(f"{page.base_url}state").status_code == 401
        assert page.get("state").json()["audio_connected"]
        assert not page.post("tablet", json={"on": True}).is_success
        do(page, "add_organ", path=str(path))
        do(page, "open_organ", name="Chapel")
        until(lambda: host.text(p.STATUS) == "Chapel")
        assert [host.title(FIRST), host.title(SECOND)] == ["Great: Flöte", "Great: Oboe"]
        assert not any(host.value(n) for n in p.KNOBS if host.title(n).startswith("("))

        # Each follows the other. The player's pistons came along, but not the transposer.
        do(page, "only", names=["Flöte"])
        bounce(host, 600, [(0, move("Piston 2", 1))])
        until(lambda: page.get("state").json()["stops"] == ["Oboe"])
        do(page, "stop", name="Flöte", drawn=True)
        do(page, "settings", pitch=415.35)
        do(page, "piston", name="1", store=True)
        until(lambda: host.process(1) is None or (FIRST, 0, 1.0) in host.reported[-4:])
        if sys.platform == "linux":  # Elsewhere the system's own timer does this.
            until(lambda: host.idle() or (FIRST, 1.0) in host.recorded)
        do(page, "stop", name="Flöte", drawn=False)
        saved = host.state
        assert content(saved)["memory"]["levels"]["1"]["pistons"]["1"] == ["Flöte", "Oboe"]
        wanted = from_synth(4000, NOTE, organ=path, stops=["Oboe"], pitch=415.35)
        host.activate(RATE, 512)
        assert_same(bounce(host, 4000, NOTE), wanted)

        # The set is gone, and then turns up elsewhere, with another stop before the others.
        host.state = state_of({})
        host.process(1)
        shutil.rmtree(tmp_path / "old")
        host.state = saved
        assert not bounce(host, 4000, NOTE).any()
        until(lambda: "Chapel cannot be opened" in host.text(p.STATUS))
        until(lambda: "state is kept" in str(page.get("state").json()["problems"]))
        assert host.state == saved
        computer = ConsoleMemory(print)
        assert [own.name for own in computer.content.organs] == ["Chapel"]
        assert computer.content.last_organ == "built-in"
        path = chapel(tmp_path / "new", ("Cor", "Flöte", "Oboe"))
        computer.add_organ(choose_organ(path))
        computer.save()
        until(lambda: host.text(p.STATUS) == "Chapel")
    host.activate(RATE, 512)
    wanted = from_synth(4000, NOTE, organ=path, stops=["Oboe"], pitch=415.35)
    assert_same(bounce(host, 4000, NOTE), wanted)
    assert [host.title(n) for n in p.KNOBS[:2]] == ["Great: Flöte", "Great: Oboe"]
    assert "Great: Cor" in map(host.title, p.KNOBS)
    assert files_in(own_home) == before
    assert len(shown.read_text().split()) == 1


@pytest.mark.parametrize(
    ("state", "message"),
    [
        (b"Windchest 2\n\0\xff", "Upgrade Windchest"),
        (b"\xff\0junk", "damaged"),
        (state_of({"memory": {"settings": {"pitch": 9}}}), "from 380 to 480"),
    ],
    ids=["newer", "junk", "wrong"],
)
def test_a_state_that_cannot_be_used_gives_silence_and_is_kept(host, state, message):
    host.state = state
    assert not bounce(host, 2000, NOTE).any()
    until(lambda: message in host.text(p.STATUS))
    assert host.state.partition(b"\n\n")[2] == state.partition(b"\n\n")[2]
    assert host.state[:12] == state[:12]


def test_a_state_of_format_1_opens(host, request):
    host.state = (request.config.rootpath / "tests/fixtures/plugin-format-1.state").read_bytes()
    state = {"stops": ["Trumpet 8'"], "temperament": "vallotti", "gain_db": -3}
    assert_same(bounce(host, 3000, NOTE), from_synth(3000, NOTE, **state))


def test_scanning_starts_no_process_and_what_is_moved_before_the_start_is_saved(new_host, host):
    host.process(1)
    others = organs()
    assert new_host.title(NUMBERS["Gain"]) == "Gain"
    new_host.set_value(*move("Gain", 500))
    host.state = new_host.state
    assert organs() == others
    assert_same(bounce(host, 3000, NOTE), from_synth(3000, NOTE, gain_db=-10))


def test_a_key_that_goes_down_while_the_organ_starts_sounds_and_the_samples_are_shared(
    host, new_host
):
    host.process(1)
    new_host.activate(RATE, 512, REAL_TIME)
    assert not new_host.process(512, NOTE).any()
    until(lambda: new_host.process(512).any())
    if sys.platform == "linux":
        maps = [m for own in organs() for m in own.memory_maps() if m.path.endswith(".bank")]
        assert len(maps) == len(organs()) >= 2
        assert all(own.pss <= own.rss / 2 > 10**7 for own in maps)


def test_an_organ_that_cannot_start_gives_silence_and_a_message(tmp_path):
    bundle = installed(tmp_path)
    (bundle / "Contents/Resources/command.txt").write_text(f"format 1\n{tmp_path / 'gone'}\n")
    with closing(Host(bundle)) as host:
        host.state = state_of({"position": {"stops": ["Oboe 8'"]}})
        host.activate(RATE, 512)
        assert not bounce(host, 2000, NOTE).any()
        assert "Install its plug-in again" in host.text(p.STATUS)
        assert content(host.state) == {"position": {"stops": ["Oboe 8'"]}}


def test_no_process_outlives_a_killed_host(bundle):
    script = (
        "import json, pathlib, sys; from synth.bench.vst3_host import Host\n"
        "host = Host(pathlib.Path(json.loads(sys.argv[1])))\n"
        "host.activate(48000, 64); host.process(1); print(flush=True); input()"
    )
    command = [sys.executable, "-c", script, json.dumps(str(bundle))]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as host:
        host.stdout.readline()
        (organ,) = organs(host.pid)
        host.kill()
    until(lambda: not organ.is_running() or organ.status() == psutil.STATUS_ZOMBIE)
