import doctest
import importlib
import pkgutil
from pathlib import Path

import dsp


def test_the_manuals_examples_run():
    page = (Path(__file__).parents[2] / "docs/reference/dsp.md").read_text(encoding="utf-8")
    examples = doctest.DocTestParser().get_doctest(page.replace("```", ""), {}, "dsp.md", None, 0)
    results = doctest.DocTestRunner().run(examples)
    assert results.attempted
    assert not results.failed


def test_the_docstrings_examples_run():
    names = [module.name for module in pkgutil.iter_modules(dsp.__path__, "dsp.")]
    results = [doctest.testmod(importlib.import_module(name), verbose=False) for name in names]
    assert any(result.attempted for result in results)
    assert not any(result.failed for result in results)
    assert all(callable(getattr(dsp, name)) for name in dsp.__all__)
