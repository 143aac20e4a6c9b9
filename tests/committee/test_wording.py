"""Which mails are plain, and what is understood of the others."""

import re
import unicodedata
from pathlib import Path

import pytest

from robot.committee import wording
from robot.committee.answer import answer_in
from robot.committee.commands import command, plain_commands
from robot.committee.understand import is_command, read_mail
from robot.committee.verbs import VERBS
from robot.prose.quoting import own_words
from robot.publish.words import Words
from robot.text.scripts import to_latin

DOCS = Path(__file__).parents[2] / "docs"
SIGNER = "Stanoje Probić <yu1sp@example.org>"
LONG = "Kao što smo se juče dogovorili na sastanku kluba, potrebna je još jedna"
CYRILLIC = {to_latin(letter): letter for letter in "љњџабвгдђежзијклмнопрстћуфхцчш"}


def shown(commands):
    return [" ".join([c.verb, *c.words]) + (f" | {c.reason}" if c.reason else "") for c in commands]


def in_cyrillic(text):
    def spell(word):
        return re.sub("|".join(CYRILLIC), lambda letter: CYRILLIC[letter[0]], word)

    return " ".join(
        word if "@" in word or not word.islower() else spell(word) for word in text.split()
    )


def without_accents(text):
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


@pytest.mark.parametrize("page", ["committee-commands.md", "sr/komande-komisije.md"])
@pytest.mark.parametrize(
    "frame",
    [
        "{}",
        "{}.",
        "{}!",
        "Poštovani,\n\n{}\n\nSrdačan pozdrav,\nPera Perić, YU1PP\npredsednik komisije",
        "Hi,\n{}\n73, Pera\n\nSent from my iPhone",
        "{}\nStanoje",
    ],
)
def test_every_example_in_the_guides_is_plain(page, frame):
    examples = re.findall(r"(?m)^\| `(.*?)` \|", (DOCS / page).read_text())
    spellings = [str, str.lower, str.upper, str.capitalize, without_accents]
    assert len(examples) >= 25
    for example in examples:
        expected = command([example])
        for spell in spellings + [in_cyrillic] * page.startswith("sr"):
            text = frame.format(spell(example))
            found = [(c.verb, len(c.words)) for c in plain_commands(text, SIGNER) or []]
            assert found == [(expected.verb, len(expected.words))], text


@pytest.mark.parametrize(
    "text",
    [
        "Zdravo, objavi",
        "Poštovani,\n\nobjavi\n\nPozdrav,\nStanoje Probić\nAdresa: Primer 1",
        "release please",
        "Molim objavi. Hvala, Pera",
        "Molim vas, objavi",
        "Hi robot\nrelease\nSent from my iPhone",
        "Good morning,\nrelease\n\nThank you very much,\nAnn",
        "ОБЈАВИ!\nПослато са мог телефона",
        "release 73 de YU1AAA",
        "objavi\nStanoje",
        "objavi\n\nPera",
        "objavi\nPera Perić",
        "objavi\n\nZa komisiju,\nPera Perić\nSavez radio-amatera Srbije",
        "objavi\n\nHvala unapred\npozdrav, stanoje",
        "objavi\n\nS poštovanjem,\nPera Perić, dipl. ing.\nRadio klub Novi Sad YU7AAA\n"
        "Bulevar oslobođenja 12\n21000 Novi Sad\nTel: +381 64 123-4567\npera@example.org\n"
        "www.example.org",
    ],
)
def test_courtesy_leaves_a_command_plain(text):
    assert shown(plain_commands(text, SIGNER)) == ["release"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", []),
        ("Hvala!\nPera", []),
        ("objavi odmah!", ["release odmah"]),
        ("category YU1AAA LP CW thanks\nStatus?", ["category YU1AAA LP CW", "status"]),
        ("credit YU1XYZ_D 9\n\nvoid YU1AAA 73", ["credit YU1XYZ_D 9", "void YU1AAA 73"]),
        ("undo 73 hvala", ["undo 73"]),
        ("resend all\nponovi 3 a@example.org", ["resend all", "resend 3 a@example.org"]),
        ("address YU1AAA Glavna 73", ["address YU1AAA Glavna 73"]),
        ("sent YU1AAA redni broj 012 14", ["sent YU1AAA redni broj 012 14"]),
        ("add DL3CCC final.log c@example.org", ["add DL3CCC final.log c@example.org"]),
        ("void YU1AAA 5 jer nije u logu. Pozdrav, Pera", ["void YU1AAA 5 | jer nije u logu"]),
        ("unrank YU1AAA because it began after us", ["unrank YU1AAA | it began after us"]),
        ("resolve 1 Thank you", ["resolve 1 | Thank you"]),
        ("resolve 1\nUpheld.\n\nPetar", ["resolve 1 | Upheld."]),
        (f"reši 1 {LONG}\nprovera.", [f"resolve 1 | {LONG} provera."]),
        (
            "reši 1\nUsvaja se. Veza važi.\nreši 2 Odbija se.\n\nobjavi\n\nPozdrav, Pera",
            ["resolve 1 | Usvaja se. Veza važi.", "resolve 2 | Odbija se.", "release"],
        ),
        (
            "Resolve 1 Dear Marko,\n\nNo, because QRM.\nHold on.\n\n73,\nPera\nSent from my iPad",
            ["resolve 1 | Dear Marko,\n\nNo, because QRM.\nHold on.\n\n73,\nPera"],
        ),
    ],
)
def test_plain_mails(text, expected):
    assert read_mail(text, SIGNER).is_plain
    assert shown(plain_commands(text, SIGNER)) == expected


@pytest.mark.parametrize(
    "text",
    [
        "Objavi\nali tek posle sastanka u ponedeljak",
        "Slažem se.\nobjavi",
        "objavi?",
        "objavi sutra",
        "objavi...",
        "objavi\nza YU1AAA",
        "objavi molim te za YU1AAA",
        "objavi\n\nČekam Potvrdu",
        "checklog YU1AAA\nand YU2BBB",
        "checklog YU1AAA please YU2BBB",
        "reši 1 i 2",
        "objavi\nKasnije",
        "objavi\nPera",
        "objavi\n\nPozdrav, Sutra",
        "objavi\n\nU Ponedeljak",
        "objavi\n\n25.12.2026.",
        "objavi\n\nU 18",
        "objavi\n\nALI TEK SUTRA",
        "release\n\nnext year",
        "release\nSent by mistake",
        "release\nSent from my iPhone, but wait",
        "objavi\n\nPozdrav\nPera\nP.S. Javi",
        "objavi\nHvala\nzadrži",
        "objavi\n\nPozdrav, Zadrži",
        "Zdravo, Predlog\nobjavi",
        "Hvala, ne objavi",
        "objavi jer je gotovo, ali tek u petak",
        "objavi jer",
        "undo 73 de YU1AAA",
        "checklog YU1AAA YU2BBB",
        "checklog YU1AAA\nYU2BBB",
        "credit YU1AAA 12\nYU2BBB 14",
        "checklog YU1AAA tomorrow",
        "withdraw YU7DUX?",
        "Kontrola YU7DUX je pokazala da je sve u redu.",
        "kontrola YU7DUX\nnije potrebna.",
        "Kategorija YU7DUX je pogrešna",
        "category YU1AAA B tomorrow",
        "name YU1AAA sounds odd",
        "name YU1AAA Ana ako može",
        "void YU1AAA 17:12",
        "disqualify YU7DUX for splatter",
        "disqualify YU7DUX because of splatter, if you agree",
        "disqualify YU7DUX because of splatter?",
        "void YU1AAA 1 because it is a dupe, void YU2BBB 2",
        "void YU1AAA 73 because the recording shows that nobody answered this\ncall",
        "void YU1AAA 73 because the recording is unclear and it is too early for a\nrelease",
        f"{LONG}\nobjavi",
        f"reši 1 {LONG}\nkontrola YU7DUX",
        "reši 1 Usvaja se.\npriznaj YU1AAA vezu 12",
        "reši 1 Usvaja se.\nzadrži rezultate",
        "reši 1 Usvaja se.\n\nPozdrav\nali tek sutra",
        "Relase",
        "objavi" + "\n" * 500 + "ali tek sutra",
        "announce " + "a" * 4000,
    ],
)
def test_mails_that_are_not_plain(text):
    assert plain_commands(text, SIGNER) is None
    assert not read_mail(text, SIGNER).is_plain


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Slažem se.\nobjavi\nStanoje", ["release"]),
        ("zadrži rezultate", ["hold"]),
        ("Задржите резултате до понедељка", ["hold"]),
        ("please hold the results", ["hold"]),
        ("Put the results on hold.", ["hold"]),
        ("stopiraj", ["hold"]),
        ("ne objavljuj još", ["hold"]),
        ("Nemoj objaviti, proveravam snimak.", ["hold"]),
        ("Please don’t release yet", ["hold"]),
        (f"{LONG}\nhold", ["hold"]),
        ("reši 1 Usvaja se.\nzadrži rezultate", ["resolve 1 | Usvaja se.", "hold"]),
        ("ne treba zadržati", []),
        ("no need to hold", []),
        ("The results are on hold", []),
        ("poništi vezu 12 kod YU1AAA", ["void YU1AAA 12"]),
        ("I don't think we should hold the results", []),
        ("we hold the meeting on Monday", []),
        ("Ne objavljuj moju adresu", []),
        ("ne diskvalifikuj YU7DUX", []),
        ("We have talked about this, and we think we should not\ndisqualify YU7DUX at all.", []),
        ("Kontrola YU7DUX je pokazala da je sve u redu.", []),
        ("Adresa za dodelu je ista kao lane.", []),
        ("I sent YU1AAA a mail about his status", []),
        ("Kakvo je stanje?", ["status"]),
        ("objavite rezultate", ["release"]),
        ("YU2OIT van plasmana", ["unrank YU2OIT"]),
        ("YU2OIT u kategoriju B", ["category YU2OIT B"]),
        ("YU2OIT van plasmana, YU3AA u kategoriju B", ["unrank YU2OIT", "category YU3AA B"]),
        ("treba diskvalifikovati YU7DUX zbog ometanja", ["disqualify YU7DUX | zbog ometanja"]),
        (
            "checklog YU1AAA, YU2BB i YU3C jer kasne",
            [f"checklog {c} | jer kasne" for c in ("YU1AAA", "YU2BB", "YU3C")],
        ),
        ("checklog YU1AAA\nYU2BBB", ["checklog YU1AAA", "checklog YU2BBB"]),
        ("priznaj YU1AAA vezu u 17:12", ["credit YU1AAA 17:12"]),
        ("priznaj YU1AAA vezu sa YU2BBB u 17.12", ["credit YU1AAA 17:12"]),
        ("void YU1AAA QSO at 1712", ["void YU1AAA 17:12"]),
        ("void YU1AAA 12 and 13 dupes", ["void YU1AAA 12 | dupes", "void YU1AAA 13 | dupes"]),
        (
            "Predlažem sledeće, ako se svi slažete: diskvalifikuj YU7DUX jer je ometao",
            ["disqualify YU7DUX | jer je ometao"],
        ),
        (
            "void YU1AAA 73 because the recording shows that nobody answered this\ncall\nundo 7",
            ["void YU1AAA 73 | the recording shows that nobody answered this call", "undo 7"],
        ),
        ("Please extend the deadline to 2027-03-29.", ["extend 2027-03-29"]),
        ("- shift YU1AAA by -60 minutes", ["shift YU1AAA -60 minutes"]),
        ("Relase", ["release"]),
        ("chekclog YU1AAA", ["checklog YU1AAA"]),
        ("void YU1AAA", ["void YU1AAA"]),
        ("extend soon", ["extend soon"]),
        ("resolve", ["resolve"]),
    ],
)
def test_loose_readings(text, expected):
    reading = read_mail(text, SIGNER)
    assert (shown(reading.commands), reading.is_plain) == (expected, False)


def test_only_what_says_something_is_shown_as_passed_over():
    text = "Zdravo,\n\nObjavi\nali tek sutra\n\nPozdrav,\nPera\nP.S. Javi se"
    assert read_mail(text).passed_over == ["ali tek sutra", "P.S. Javi se"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Zdravo,\n\nŽalba se odbija.\n\nPozdrav,\nPera", ["resolve 2 | Žalba se odbija."]),
        ("Appeal upheld.\n\nIt counts.", ["resolve 2 | Appeal upheld.\n\nIt counts."]),
        ("Usvaja se.\npriznaj vezu 12", ["credit YU1AAA 12", "resolve 2 | Usvaja se."]),
        ("priznaj vezu 12", ["credit YU1AAA 12"]),
        ("Slažem se.\nreši 2 Odbija se.", ["resolve 2 | Odbija se."]),
        ("Hvala, Pera", []),
    ],
)
def test_plain_words_under_an_appeal_are_a_ruling(text, expected):
    assert shown(read_mail(text, SIGNER, 2, "YU1AAA").commands) == expected


@pytest.mark.parametrize(
    ("answer", "texts"),
    [
        (True, ["yes", "Да.", "yes please", "da, hvala", "Potvrđujem", "confirm", "Zdravo, da"]),
        (True, ["Zdravo,\n\nDA!\n\nPozdrav,\nPera", "da\nStanoje", "Da, potvrđujem. 73"]),
        (False, ["no", "Ne, hvala", "НЕ\n\nPera"]),
        (None, ["", "da, ali tek sutra", "da?", "da ne", "da\nSutra", "yes\n\nNo", "da objavi"]),
        (None, ["Hvala", "da\nobjavi", "no problem", "Da li", "da 👎", "yes" + "\n" * 500 + "if"]),
    ],
)
def test_answers(answer, texts):
    assert {text: answer_in(text, SIGNER) for text in texts} == dict.fromkeys(texts, answer)


def test_without_a_key_only_a_documented_form_is_a_command():
    assert is_command("I think so.\nrelease")
    assert not is_command("Please hold the results\nName: Ana")


def test_a_verb_without_a_shape_takes_no_arguments(monkeypatch):
    monkeypatch.setitem(VERBS, "rest", VERBS["hold"])
    monkeypatch.setitem(wording.SPELLINGS, "REST", "rest")
    assert shown(plain_commands("rest")) == ["rest"]
    assert plain_commands("rest YU1AAA") is None


@pytest.mark.parametrize("language", ["en", "sr-Latn", "sr-Cyrl"])
def test_each_form_that_a_letter_teaches_begins_with_its_verb(language):
    for name, verb in VERBS.items():
        form = Words().phrase("form", language, name)
        assert command([form]).verb == name
        assert (form == verb.form) == (language == "en")


@pytest.mark.parametrize(
    "quote",
    [
        "On Tue, Dec 22, 2026 at 10:15 AM Cup <robot@example.org>\nwrote:\n\n> Text",
        "On Tue, 22 Dec 2026 at 10:15, Spring Cup <\nrobot@example.org> wrote:\n> Text",
        "uto, 22. dec 2026. u 10:15 Cup <robot@example.org> je\nnapisao/la:\n\n> Text",
        "уто, 22. дец 2026. у 10:15 Cup <robot@example.org> је написао/ла:\n> Text",
        "On 12/22/26 10:15, Cup wrote:\n> Text",
        "22.12.2026. 10:15, Cup пише:\n> Text",
        "On 2026-12-22 10:15, Cup wrote:\n> Text",
        "> On 22 Dec 2026, at 10:15, Cup <robot@example.org> wrote:\n> Text",
        "Am 22.12.26 um 10:15 schrieb Cup:\n> Text",
        "  On Tuesday, December 22, 2026 at 10:15:00 AM GMT+1, Cup <robot@example.org> wrote: \n"
        " \n The results of the cup are ready for you to look at.",
        "-------- Original message --------From: Cup <robot@example.org>",
        "From: Cup\nSent: Tuesday, December 22, 2026 10:15\nTo: Pera\n\nText",
        "Od: Cup\nPoslato: utorak, 22. decembar 2026. 10:15\n\nText",
    ],
)
@pytest.mark.parametrize("own", ["objavi\n", "objavi\nOn Monday", "Pera wrote that we wait:"])
def test_a_reply_keeps_its_own_lines_and_loses_the_quotation(own, quote):
    ours = "The results of the cup are ready for you to look at."
    assert own_words(f"{own}\n{quote}", [ours]) == own.strip()


@pytest.mark.parametrize("line", ["Pera wrote that we should wait:", "Wait, as Pera wrote:"])
def test_a_members_own_line_is_no_attribution(line):
    assert own_words(f"release\n{line}\n> Text") == f"release\n{line}"
