import doctest

from benchmarks.browser import ROOT


def test_the_documented_examples_hold():
    outcome = doctest.testfile(str(ROOT / "docs" / "api.md"), module_relative=False)
    assert outcome.attempted > 20
    assert not outcome.failed
