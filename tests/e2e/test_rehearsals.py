import pytest

from robot.cli import main


@pytest.mark.parametrize(
    "name",
    [
        "yu-dx-2024",
        "kt-kup-srbije-2009",
        "ukt-kup-srs-2011",
        "tesla-memorial-2023",
        "cq-wpx-cw-2025",
        "cq-ww-cw-2024",
    ],
)
def test_the_demo_rehearses_the_larger_contests(name, tmp_path):
    assert main(["demo", "--contest", name, "--out", str(tmp_path)]) == 0
    assert (tmp_path / "results.csv").read_text().count(",ranked,") >= 12
    assert len(list(tmp_path.glob("diplomas/*.pdf"))) >= 12
