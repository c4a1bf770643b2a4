import gc

from synth.cli import OBJECTS_BETWEEN_COLLECTIONS
from synth.hosts.device.running import responsive


def test_a_starts_long_collections_do_not_go_on_while_the_organ_sounds():
    usual = gc.get_threshold()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        with responsive():
            assert gc.get_threshold()[0] <= 1000
        assert gc.get_threshold()[0] == OBJECTS_BETWEEN_COLLECTIONS
    finally:
        gc.set_threshold(*usual)
