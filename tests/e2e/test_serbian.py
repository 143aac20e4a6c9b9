"""A Serbian reader meets no English: in letters, and at the command line."""

import io
import json
import random
import re

import pytest

from robot.cli import main
from robot.demo.simulate import log_text, plant_error, simulate
from robot.publish.words import Words
from robot.text.scripts import to_latin
from robot.text.translation import translated_message
from tests.catalogue import OWN_MESSAGES, read_catalogue, source_messages, template_messages
from tests.e2e.test_calendars import CONTESTS
from tests.harness.club import address, only, write_settings
from tests.harness.logs import CHAIR, cabrillo, mail, variant

# Tokens, not words: keys, codes, addresses, file names, a log's own lines and tags.
_TOKENS = re.compile(
    r"KEY-\w+|\b\w{4}-\w{4}\b|\S+@\S+|\S+\.(log|edi|txt)"
    r"|(QSO:|\d{6};).*|[\w-]+[:=](?=[ )]|$)(?<=[A-Z][:=])"
)


def words_of(text):
    return set(re.findall(r"[^\W\d_]{3,}", text.lower()))


def english_in(text, contest=None):
    """Words of the English messages and of the source's own names that Serbian does not have."""
    english = words_of(re.sub(r"%\(\w+\)s", "", repr(template_messages() + source_messages())))
    serbian = " ".join(str(m.string) for m in read_catalogue() if m.id)
    cyrillic = words_of(to_latin(" ".join(re.findall(r"[\u0400-\u04ff]+", serbian))))
    names = words_of(
        "utc qso edi ubn ssb khz cabrillo adif excel pwwlo pband non mix csv pdf srpski"
    )
    rules = contest and contest.rules
    aliases = rules and [category.aliases for category in rules.categories]
    own = (
        words_of(repr((contest.id, rules.name, rules.organiser, rules.calendar.timezone, aliases)))
        | words_of(repr(rules.lists))
        if contest
        else set()
    )
    return (words_of(_TOKENS.sub(" ", text)) & english) - cyrillic - names - own


@pytest.mark.parametrize("name", CONTESTS)
def test_no_letter_to_a_serbian_reader_has_an_english_word(open_club, name):
    club, rng = open_club(name, top="# no committee_language"), random.Random(2)
    contest = club.contest
    operators = [o for o in simulate(contest, 14, 0.8, rng) if contest.is_home(o.call)]
    for operator in operators:
        plant_error(operator, rng)
        subject, log = f"{operator.call} {operator.category}", log_text(contest, operator)
        club.deliver(mail(address(operator.call), subject, [log], "Radio sam sa 5 W."))
    first, second, third = (operator.call for operator in operators[:3])
    club.send(address(first), f"{first} kontrola", [log_text(contest, operators[0])])
    club.send("drugi@example.org", second, [log_text(contest, operators[1])])
    club.send("treci@example.org", "YU1ZZZ dnevnik", [("dnevnik.pdf", b"%PDF")])
    club.send(address(third), f"{third} {operators[2].category}", body="Molim da me povučete.")
    summary = only(club.run_until("summary"), "summary")
    for text in (
        f"kontrola {first}",
        f"diskvalifikuj {second} jer je ometao\nvan plasmana {third}\nsaopšti Dodela je u subotu.",
        f"predato {first} nešto 5\npomeri {first}\nuradi {first}\nobjavu",
        "stanje",
    ):
        club.reply(summary, text)
    results = club.run_until("unofficial" if contest.rules.calendar.unofficial else "claimed")
    for call, text in ((second, "Žalim se."), (first, "Zašto nema moje veze?")):
        club.reply(next(x for x in results + club.smtp.letters if x.to == address(call)), text)
    if club.dossier.appeals:
        club.reply(summary, "reši 1 Odbija se.")
    club.run_until("official")
    club.reply(summary, "opozovi 2")
    letters = club.smtp.letters
    assert len({letter.kind for letter in letters}) > 12 and CHAIR in {x.to for x in letters}
    reports = (
        x.decode() for letter in letters for n, x in letter.files.items() if n[-4:] == ".txt"
    )
    texts = [*(f"{letter.message['Subject']}\n{letter.text}" for letter in letters), *reports]
    assert english_in("\n".join(texts), contest) == set()


def test_the_search_for_english_finds_some():
    assert english_in(Words().phrase("form", "en", "disqualify")) >= {"disqualify", "because"}


def test_every_message_of_the_source_has_its_serbian():
    catalogue = read_catalogue(OWN_MESSAGES)
    assert {message.id for message in catalogue} - {""} == set(source_messages()), "make messages"
    for english in source_messages():
        filled, serbian = (
            re.sub(r"\{(\d)\}", r"<\1>", text) for text in (english, catalogue[english].string)
        )
        said = translated_message(filled, "sr-Cyrl")
        assert serbian and (said == serbian or re.search(r"\},?$", english)), english


@pytest.mark.parametrize(
    ("change", "said"),
    [
        (("bands =", "bandz ="), 'nepoznat ključ "bandz". Da li ste mislili "bands"?'),
        (('["80m"]', '"80m"'), "očekuje se spisak u [uglastim zagradama], a stoji tekst pod"),
        (('["80m"]', "80m"), "(red "),
        (('end = "17:29"', 'end = "17:45"'), "se preklapaju"),
    ],
)
def test_errors_of_a_contest_file(tmp_path, capsys, change, said):
    path = str(variant(tmp_path, "scwc-2013-1", change))
    assert main(["rules", path, "--language", "sr-Latn"]) == 2
    serbian = capsys.readouterr().err
    assert main(["rules", path]) == 2
    assert said in serbian and said not in capsys.readouterr().err


def test_the_settings_choose_for_every_command_but_not_for_json(
    tmp_path, monkeypatch, capsys, account, smtp
):
    monkeypatch.chdir(tmp_path)
    write_settings(tmp_path, account, smtp, ["scwc-2013-1"], 'language = "sr-Cyrl"')
    (tmp_path / "a.log").write_text(cabrillo(qsos=["1701 599 001 DL2BBB 599 XX"]))
    for command in ("doctor --wait 0", "health", "status", "committee help", "check a.log"):
        main(command.split())
        said = re.sub(r'logrobot \w+|--\w+|"\w+"|\[\w+\]|\S*/\S*', "", capsys.readouterr().out)
        assert re.search("[а-я]", said) and english_in(said) <= {"imap", "smtp", "mib", "toml"}, (
            command
        )
    main(["check", "a.log", "--contest", "scwc-2013-1", "--json"])
    assert json.dumps(json.loads(capsys.readouterr().out), ensure_ascii=False).isascii()
    (tmp_path / "robot.toml").write_text('language = "sr-Latn"\naddress = 5 5')
    assert main(["status"]) == 2 and "Proverite" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flag", "last", "key"),
    [([], "", ""), ([], "sr-Cyrl\n", "sr-Cyrl"), (["--language", "sr-Latn"], "", "sr-Latn")],
)
def test_init_asks_for_the_language_or_takes_it(tmp_path, monkeypatch, capsys, flag, last, key):
    answers = "logs@example.org\nchair@example.org\nscwc-2013-1\ngmail\nsecret\n" + last
    monkeypatch.setattr("sys.stdin", io.StringIO(answers))
    assert main(["init", "--config", str(tmp_path / "robot.toml"), *flag]) == 0
    written = re.findall(r'language = "(.*)"', (tmp_path / "robot.toml").read_text())
    assert (written, "Lozinka" in capsys.readouterr().out) == ([key] * bool(key), bool(flag))


def test_the_demo(tmp_path, capsys):
    assert main(["demo", "--language", "sr-Latn", "--out", str(tmp_path / "out")]) == 0
    lines = capsys.readouterr().out.replace(str(tmp_path), "").splitlines()
    ours = [line for line in lines[:-1] if "→" not in line or "committee@" in line]
    assert len(ours) > 10 and english_in("\n".join(ours)) == set()
