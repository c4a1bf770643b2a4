"""The page gives no cure that has to be typed in a terminal."""

import ast
import re
from pathlib import Path

import synth

SOURCES = "bank", "control", "engine", "files", "hosts/device", "hosts/drivers", "memory"
"""Their messages can reach the page."""
TYPED = re.compile(r" --[a-z]|`windchest|WINDCHEST_\w+ | type handover")
TRANSLATE = """async (all) => all.map((await import("./page/words.js")).inPlayersWords)"""


def texts_in(path):
    """Its strings, but for docstrings."""
    nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    constants = (node for node in nodes if isinstance(node, ast.Constant))
    return [own.value for own in constants if isinstance(own.value, str) and own not in docstrings]


def test_every_cure_for_a_terminal_has_words_for_the_page(console):
    root = Path(synth.__file__).parent
    paths = [path for folder in SOURCES for path in (root / folder).rglob("*.py")]
    messages = [text for path in paths for text in texts_in(path) if TYPED.search(text)]
    assert messages
    assert [text for text in console().evaluate(TRANSLATE, messages) if TYPED.search(text)] == []
