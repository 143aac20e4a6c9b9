"""Made-up letters, as people write them, and what the robot reads in each."""

import tomllib

import pytest

from robot.intake.meaning import is_a_plain_appeal, is_only_thanks, language_asked, language_of
from robot.machine.resources import shipped
from robot.prose.courtesy import substance

COURTESY = [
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
]
REMARKS = [
    "Radio sam sa 5 W i žicom kroz prozor.",
    "У другом периоду нестала ми је струја.",
    "Prilog je tu. Uslovi su bili ocajni, QRM od suseda.\n73 Pera",
    "My antenna fell down halfway through.\n73",
    "Hvala\nSlabi uslovi",
    "Kategorija je HP SSB",
    "Conditions were poor.\nThanks",
    "Molim da diplomu pošaljete na ime kluba.",
    "Could you put my club on the diploma",
    "Kada ce rezultati?",
    "73\nPovucite Dnevnik",
    "Pozdrav,\nPera\n\nP.S. javite ako nešto ne valja",
    "Hvala, ali nije stigla diploma",
    "Thanks, but where is my diploma",
    "Hvala unapred, pošaljite diplomu",
    "Thanks, please send the diploma",
]
THANKS = [
    "Hvala, primljeno",
    "Хвала на дипломи! 73 Пера",
    "Hvala vam puno na brzom odgovoru.\n\nPozdrav,\nPera Probić",
    "Čestitam pobednicima, hvala organizatorima!",
    "Thank you for the results. Well done!\nSent from my iPhone",
    "tnx 73",
]
POLITE_REQUESTS = [
    "Please answer my mail. Thanks",
    "Please email the diploma. Thanks",
    "Please reply. Thanks",
    "Answer my mail. Thanks",
    "Molim diplomu na mejlu, hvala",
    "Молим диплому, хвала",
]
APPEALS = [
    "Žalim se na vezu u 17:05.",
    "Zalim se na vezu sa YU7BBB",
    "Жалим се на резултат.",
    "ŽALBA\nVeza broj 3 je ispravna.",
    "APPEAL",
    "Žalba: veza u 17:01 nije priznata, a imam snimak.",
    "Prigovor na nezvanične rezultate",
    "Ulažem prigovor na obračun.",
    "Ovim putem ulažem žalbu jer mi veza nije priznata.",
    "Улажем жалбу, имам снимак.",
    "Ne slazem se i ulazem zalbu",
    "Veza nije priznata, pa se žalim.",
    "Poštovani,\nželim da se žalim na rezultate.\n73",
    "Osporavam brisanje veze u redu 6.",
    "I appeal against line 5. Why was it void?",
    "I wish to object to the loss of two QSOs.",
    "This is a formal protest.",
    "Nemam prigovora na prvi period, ali ulažem žalbu na drugi.",
]
NOT_PLAIN = [
    "Thanks, I have nothing to appeal",
    "Veza sa YU7BBB je sigurno bila, imam je na papiru.",
    "Do kada mogu da uložim žalbu?",
    "Ne žalim se, ali proverite red 6.",
    "How do I appeal?",
    "Ako je tako, ulažem prigovor.",
    "Nemam nikakvih prigovora.",
    "Prigovor nemam, hvala na trudu",
    "Žalba: nemam",
    "Ovo nije žalba. Kad je dodela?",
    "Жалбе нећу писати, грешке су моје.",
    "Žalim što nisam imao više vremena.",
    "Žalim se na uslove, ali rezultat je u redu.",
    "Povlačim žalbu.",
    "Pera kaže, ulažem žalbu za njega nema smisla",
    "I do not wish to appeal.",
    "I appeal to all operators to keep their clocks right.",
    "The appeal of this contest is its length.",
    "Appeal deadline was not in the letter.",
    "Žalba\nŠalim se, nemam nikakvu žalbu.",
]
OWN = frozenset(["PERA", "PROBIC"])


@pytest.mark.parametrize("text", COURTESY + REMARKS)
def test_only_courtesy_is_passed_over(text):
    assert bool(substance(text, OWN)) == (text in REMARKS)


@pytest.mark.parametrize(
    "text", THANKS + POLITE_REQUESTS + REMARKS + APPEALS + ["", "Evo loga, hvala"]
)
def test_only_mere_thanks_go_without_an_answer(text):
    assert is_only_thanks(text, OWN) == (text in THANKS)


@pytest.mark.parametrize("text", APPEALS + NOT_PLAIN)
def test_only_plain_words_are_an_appeal(text):
    assert is_a_plain_appeal(text) == (text in APPEALS)


@pytest.mark.parametrize(
    ("subject", "text", "is_one"),
    [
        ("Žalba YU1AAA", "Veza nije priznata.", True),
        ("YU1AAA - appeal", "Line 5 is right.", True),
        ("Appeal?", "Line 5 is right.", False),
        ("Žalba", "Nemam žalbu, samo hvala.", False),
        ("Žalba", "Poštovani,\ndo kada se može podneti, ako budem hteo?", False),
        ("Bez žalbe", "73", False),
    ],
)
def test_a_subject_may_be_the_title_of_an_appeal(subject, text, is_one):
    assert is_a_plain_appeal(text, subject) == is_one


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


def test_the_language_of_a_mail():
    texts = ["Did you get the log?", "Да ли сте добили дневник?", "YU1AAA 73"]
    assert list(map(language_of, texts)) == ["en", "sr", ""]


def test_each_language_has_every_list():
    def names(path):
        tables = tomllib.loads(path.read_text())
        lists = {(t, name) for t, own in tables.items() if isinstance(own, dict) for name in own}
        return lists | set(tables)

    english, *others = map(names, sorted((shipped("config") / "words").glob("*.toml")))
    assert others and all(other == english for other in others)
