import pytest

from tests.control.players import Player, small_organs


@pytest.fixture
def organs(tmp_path):
    return small_organs(tmp_path)


@pytest.fixture
def player(organs):
    """At the Chapel, with the Minster in the list."""
    player = Player(organs[0], resume=True)
    player.do("add_organ", path=str(organs[1]))
    return player
