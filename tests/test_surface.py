"""Programs that were written against a release keep working."""

from pathlib import Path

from tests.support.surface import surface


def facts(words_by_part):
    return {(part, word) for part, words in words_by_part for word in ("", *words)}


def test_the_interface_is_the_pinned_one(server):
    lines = Path(__file__).with_name("public_surface.txt").read_text().splitlines()
    split = (line.partition(" |") for line in lines)
    pinned = facts((part, words.split()) for part, _, words in split)
    today = facts(surface(server.url).items())
    assert sorted(pinned - today) == [], "these were released, and must stay"
    assert sorted(today - pinned) == [], "make these private, or pin them: see support/surface.py"
