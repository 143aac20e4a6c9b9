import pytest

from robot.terms import calls, locator


@pytest.mark.parametrize(
    ("call", "station", "prefix"),
    [
        ("YU1ABC", "YU1ABC", "YU1"),
        ("YU1ABC/P", "YU1ABC", "YU1"),
        ("YU1ABC/7/QRP", "YU1ABC/7", "YU7"),
        ("YU70HFG", "YU70HFG", "YU70"),
        ("9A/YU1ABC", "9A/YU1ABC", "9A0"),
        ("YU1ABC/9A", "YU1ABC/9A", "9A0"),
        ("E7/YU1A/M", "E7/YU1A", "E7"),
        ("DL/YU1ABC", "DL/YU1ABC", "DL0"),
        ("4O3A", "4O3A", "4O3"),
        ("S52ABC", "S52ABC", "S52"),
    ],
)
def test_station_and_prefix(call, station, prefix):
    assert (calls.is_call(call), calls.station(call), calls.prefix(call)) == (True, station, prefix)


@pytest.mark.parametrize("word", ["599", "599LE", "001RRO", "M05", "PSK63", "5NN", "YUABC"])
def test_exchanges_are_no_calls(word):
    assert not calls.is_call(word)


@pytest.mark.parametrize(
    ("a", "b", "points"),
    [
        ("KN04AA", "KN04AA", 1),
        ("KN04AA", "KN05AG", 140),
        ("KN04LP", "KN05LV", 140),
        ("JN75XT", "KN04FT", 369),
    ],
)
def test_distance(a, b, points):
    assert locator.distance(a, b) == locator.distance(b, a) == points


def test_bearing():
    assert [locator.bearing("KN04LL", x) for x in ("KN05LL", "KN04ML", "KN03LL")] == [0, 90, 180]
