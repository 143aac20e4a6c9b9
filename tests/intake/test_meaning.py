"""Made-up letters, as people write them, and where each must go."""

import pytest

from robot.intake.meaning import announces_a_log, asks_for_something, language_asked, stance
from robot.prose.courtesy import substance
from robot.store import messages
from tests.harness.logs import CHAIR, cabrillo

BESIDE_A_LOG = {
    "nothing": [
        "73",
        "My log. 73!",
        "Poštovani,\nu prilogu šaljem dnevnik.\n\nPozdrav,\nPera Probić YU1AAA",
        "Поштовани,\nу прилогу је мој дневник.\n73, Пера",
        "Dear OM,\n\nPlease find attached my log.\n\nBest regards\nAna\nSent from my iPad",
        "Evo loga. Hvala na takmicenju! 73 de YU1AAA",
        "Zdravo\n\nPoslato sa mog Samsung Galaxy pametnog telefona.",
        "Pozdrav svima!\nPera Probic\nPrimer 1, 11000 Beograd\n+381 11 000 000",
        "tnx for the nice contest, see you next year",
        "Дневник у прилогу. Срдачан поздрав.",
    ],
    "summary": [
        "Radio sam sa 5 W i žicom kroz prozor.",
        "У другом периоду нестала ми је струја.",
        "Prilog je tu. Uslovi su bili ocajni, QRM od suseda.\n73 Pera",
        "My antenna fell down halfway through.\n73",
        "Ovo mi je prvo takmičenje.",
        "Hvala\nSlabi uslovi",
        "Kategorija je HP SSB",
        "Conditions were poor.\nThanks",
        "Сат ми је каснио два минута.",
    ],
    "at once": [
        "Molim da diplomu pošaljete na ime kluba.",
        "Да ли могу да будем у категорији М?",
        "Ispravite ime na diplomi, pise se Djordje.",
        "Could you put my club on the diploma",
        "Kada ce rezultati?",
        "73\nPovucite Dnevnik",
        "Do I still count as a member",
        "Pozdrav,\nPera\n\nP.S. javite ako nešto ne valja",
        "Желим да ми се веза у 17:05 не рачуна.",
        "I would like to be listed as QRP.",
    ],
}
WITHOUT_A_LOG = {
    "forgot": [
        "",
        "U prilogu je ispravljen dnevnik.",
        "Here is the log again, sorry",
        "Шаљем дневник. 73",
    ],
    "at once": [
        "Please withdraw my log.",
        "Molim vas da povučete moj dnevnik",
        "Повлачим дневник, био сам само гост.",
        "Pogresio sam prezime.",
        "I used 100 W, not 5.",
        "Da li ste dobili moj log?",
    ],
}
IN_THE_WINDOW = {
    "appeal": [
        "Žalim se na vezu u 17:05.",
        "Zalim se na vezu sa YU7BBB",
        "Жалим се на резултат.",
        "ŽALBA\nVeza broj 3 je ispravna.",
        "Ulažem prigovor na obračun.",
        "Улажем жалбу, имам снимак.",
        "Ne slazem se i ulazem zalbu",
        "Veza nije priznata, pa se žalim.",
        "Poštovani,\nželim da se žalim na rezultate.\n73",
        "Osporavam brisanje veze u redu 6.",
        "I appeal against line 5.",
        "I wish to object to the loss of two QSOs.",
        "This is a formal protest.",
        "Nemam prigovora na prvi period, ali ulažem žalbu na drugi.",
    ],
    "possible": [
        "Veza sa YU7BBB je sigurno bila, imam je na papiru.",
        "Зашто ми није призната веза у 17:05?",
        "Mislim da ste pogresili u bodovanju",
        "Do kada mogu da uložim žalbu?",
        "Ne žalim se, ali proverite red 6.",
        "Why did I lose the QSO with YT2CCC?",
        "How do I appeal?",
        "I am sure that I copied 004 at 1701.",
        "Ako je tako, možda ću uložiti prigovor.",
        "Thanks. Funny, YT2CCC has confirmed that one elsewhere.",
        "Hvala, ali fali mi jedan množitelj.",
    ],
    "no appeal": [
        "Nemam nikakvih prigovora.",
        "Немам никаквих примедби ни жалби. Хвала!",
        "Prigovora nemam, hvala na trudu",
        "Ne žalim se na rezultat.",
        "Ovo nije žalba. Kad je dodela?",
        "Bez zalbe. 73",
        "Жалбе нећу писати, грешке су моје.",
        "Žalim što nisam imao više vremena.",
        "No appeal from me, thank you.",
        "I do not wish to appeal.",
        "I have no objections.",
        "Hvala na rezultatima i lepim vezama!",
        "Kada je dodela nagrada?",
    ],
}


def cases(table):
    return [(text, route) for route, texts in table.items() for text in texts]


def beside_a_log(text):
    words = substance(text, ["PERA", "PROBIC"])
    return "nothing" if not words else "at once" if asks_for_something(words) else "summary"


@pytest.mark.parametrize(("text", "route"), cases(BESIDE_A_LOG))
def test_words_beside_a_log(text, route):
    assert beside_a_log(text) == route


@pytest.mark.parametrize(("text", "route"), cases(WITHOUT_A_LOG))
def test_words_without_a_log(text, route):
    assert (not substance(text) or announces_a_log(text)) == (route == "forgot")


@pytest.mark.parametrize(("text", "route"), cases(IN_THE_WINDOW))
def test_words_in_the_time_for_appeals(text, route):
    assert stance(text) == {"no appeal": "none"}.get(route, route)


def test_every_letter_takes_its_route_and_none_is_dropped(open_club):
    club, day = open_club("beogradski-pobednik-2018"), "2018-10-26"
    calls = (f"YU1A{a}{b}" for a in "ABCDEFG" for b in "ABCDEFGHIJKLMNOPQRSTUVWXYZ")

    def send(call, text, with_log):
        log = cabrillo(call, "LP CW", ["1701 599 1 NS YU7BBB 599 1 KG"], day, name="Pera Probić")
        files = [log] if with_log else []
        return club.send(f"{call.lower()}@example.org", f"{call} LP CW", files, text)

    def to_the_chair(letters, text):
        found = [letter for letter in letters if letter.to == CHAIR]
        assert all(text.split()[-1] in letter.text for letter in found)
        return [letter.kind for letter in found]

    entrants = []
    for text, route in cases(BESIDE_A_LOG):
        entrants.append(next(calls))
        sent = send(entrants[-1], text, True)
        assert to_the_chair(sent, text) == ["forward"] * (route == "at once"), text
    for call, (text, route) in zip(entrants, cases(WITHOUT_A_LOG), strict=False):
        kinds = {letter.kind for letter in send(call, text, False)}
        assert kinds == ({"rejected"} if route == "forgot" else {"forward", "passed-on"}), text
    while len(entrants) < len(cases(IN_THE_WINDOW)):
        entrants.append(next(calls))
        send(entrants[-1], "73", True)
    later = club.run_until("unofficial")
    (summary,) = [letter.text for letter in later if letter.kind == "summary"]
    assert all(max(text.split("\n"), key=len) in summary for text in BESIDE_A_LOG["summary"])
    results = {letter.to: letter for letter in later if letter.kind == "unofficial"}
    for call, (text, route) in zip(entrants, cases(IN_THE_WINDOW), strict=True):
        sent = club.reply(results[f"{call.lower()}@example.org"], text)
        assert to_the_chair(sent, text) == ["appeal" if route == "appeal" else "forward"], text
    kept = messages.of_contest(club.robot.store, club.contest.id)
    assert sum(m.kind == "possible appeal" for m in kept) == len(IN_THE_WINDOW["possible"])


@pytest.mark.parametrize(
    ("line", "language"),
    [
        ("ENGLISH", "en"),
        ("Please write to me in English.", "en"),
        ("Молим на енглеском", "en"),
        ("Može li na srpskom?", "sr-Latn"),
        ("ћирилица", "sr-Cyrl"),
        ("Sorry for my English", None),
        ("Srpski CW klub", None),
    ],
)
def test_a_wish_for_a_language(line, language):
    assert language_asked(line) == language
