"""Commands among greetings, signatures and prose."""

import pytest

from robot.committee.commands import commands_in
from robot.committee.verbs import VERBS
from robot.publish.words import Words

LONG = "Kao što smo se juče dogovorili na sastanku kluba, potrebna je još jedna"


def read(text):
    return [
        (" ".join([c.verb, *c.words]), c.reason) if not c.doubt else "?" for c in commands_in(text)
    ]


@pytest.mark.parametrize(
    "text",
    [
        "Zdravo, objavi",
        "Poštovani,\n\nobjavi\n\nPozdrav,\nStanoje Probić\nAdresa: Primer 1",
        "release please",
        "Molim objavi. Hvala, Pera",
        "Hi robot\nrelease\nSent from my iPhone",
        "ОБЈАВИ!\nПослато са мог телефона",
        "Slažem se.\nobjavi\nStanoje",
        "release 73 de YU1AAA",
    ],
)
def test_courtesy_does_not_break_a_command(text):
    assert read(text) == [("release", "")]


@pytest.mark.parametrize(
    "ending",
    [
        "\n73, Pera",
        "\nPera Probić",
        "\nSent from my Galaxy",
        ". Pozdrav, Pera",
        "\n\nHvala\nIme Prezime",
    ],
)
def test_nor_does_it_end_up_in_a_reason(ending):
    reason = "je radio van segmenta i ometao sve ostale učesnike"
    assert read(f"diskvalifikuj YU7DUX jer {reason}{ending}") == [("disqualify YU7DUX", reason)]


def test_a_last_word_of_thanks_is_no_reason():
    assert read("category YU1AAA LP CW thanks\nStatus?") == [
        ("category YU1AAA LP CW", ""),
        ("status", ""),
    ]


def test_a_wrapped_reason_is_whole_and_the_next_command_is_its_own():
    text = (
        "void YU1AAA 73 because the recording shows that nobody answered this\ncall\nvoid YU1AAA 7"
    )
    reason = "the recording shows that nobody answered this call"
    assert read(text) == [("void YU1AAA 73", reason), ("void YU1AAA 7", "")]


@pytest.mark.parametrize(
    "text",
    [
        f"{LONG}\nkontrola YU7DUX",
        f"{LONG}\nkontrola YU7DUX dnevnika pre objave.",
        "Kontrola YU7DUX je pokazala da je sve u redu.",
        "kontrola YU7DUX\nnije potrebna.",
        "We have talked about this, and we think we should not\ndisqualify YU7DUX at all.",
        "withdraw YU7DUX?",
        "Adresa za dodelu je ista kao lane.",
        f"{LONG}\nobjavi",
    ],
)
def test_prose_is_asked_about(text):
    assert read(text) == ["?"]


def test_a_ruling_is_whole():
    ruling = "Dear Marko,\n\nKontrola YU7DUX je tu, because of QRM.\nHold on.\n\n73,\nPera"
    text = f"credit YU1AAA 5\nResolve 1 {ruling}\n\nSent from my iPhone"
    assert read(text) == [("credit YU1AAA 5", ""), ("resolve 1", ruling)]
    text = "reši 1\nUsvaja se.\n\nVeza se priznaje.\nreši 2 Odbija se.\n\nobjavi\n\nPozdrav, Pera"
    assert read(text) == [
        ("resolve 1", "Usvaja se.\n\nVeza se priznaje."),
        ("resolve 2", "Odbija se."),
        ("release", ""),
    ]


@pytest.mark.parametrize("language", ["en", "sr-Latn", "sr-Cyrl"])
def test_each_form_that_a_letter_teaches_is_understood(language):
    for name, verb in VERBS.items():
        form = Words().phrase("form", language, name)
        assert commands_in(form)[0].verb == name
        assert (form == verb.form) == (language == "en")
