"""The quick way through a tidy log must give what the careful reader gives."""

import random
import string

import pytest

from robot.formats.cabrillo import bulk, word_numbers
from robot.formats.log import texts_on_disk
from robot.formats.log.qso_columns import QsosInRows
from robot.rules.loader import load_contest
from tests.bench.generate import WORLD, generate

CONTEST = load_contest(WORLD)
LOGS = [text for _, text in generate(6, 400)]


@pytest.mark.parametrize("bits", [2, 18])
def test_words_are_those_of_str_split_even_when_they_share_a_slot(monkeypatch, bits):
    monkeypatch.setattr(word_numbers, "_SLOT_BITS", bits)
    rng, words = random.Random(1), word_numbers.Splitter()
    for _ in range(50):
        some = ["".join(rng.choices("AB", k=rng.randint(1, 16))) for _ in range(60)]
        text = "".join(word + rng.choice([" ", "\t", "\n", "   "]) for word in some).strip()
        assert words.vocabulary.spelt(words.split(text)) == some


@pytest.mark.parametrize("text", ["A" * 17, "ČA", "A\x01B"])
def test_other_texts_are_left_to_the_careful_reader(text):
    assert word_numbers.Splitter().split(text) is None


def test_a_log_with_any_one_slip_reads_alike_both_ways(monkeypatch):
    rng, texts = random.Random(2), list(LOGS)
    slips = [*string.printable, *string.digits * 10, "Č", ""]
    for text in LOGS * 25:
        place = rng.randrange(len(text))
        texts.append(text[:place] + rng.choice(slips) + text[place + 1 :])

    def read_all():
        reader = CONTEST.reader()
        return [log for text in texts for log in reader.read(text.encode())]

    quick = read_all()
    assert sum(isinstance(log.qsos, QsosInRows) for log in quick) > 20
    monkeypatch.setattr(bulk.BulkReader, "read", lambda self, text: None)
    for ours, careful in zip(quick, read_all(), strict=True):
        assert (list(ours.qsos), ours.problems) == (careful.qsos, careful.problems)


def test_a_log_on_the_shelf_keeps_its_text(monkeypatch):
    monkeypatch.setattr(texts_on_disk, "_IN_MEMORY", 0)
    logs, room = [CONTEST.reader().read(text.encode())[0] for text in LOGS], texts_on_disk.Shelf()
    for log in logs:
        log.shelve(room)
    for log, text in zip(logs, LOGS, strict=True):
        assert "source" not in vars(log)
        assert (log.source, log.text(6)) == (text.encode(), text.split("\n")[5])
