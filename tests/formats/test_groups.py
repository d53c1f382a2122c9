import json
from pathlib import Path

import pytest

import capgen
from capgen import AG, CapError

SHIFT = [[1, 1, 1], [0, 1, 2], [0, 0, 1]]
VALIDATE = ("validate", "points.txt", "-q", 7, "--affine", "--method", "symmetry", "--group", "group.json")


@pytest.fixture
def with_group(cli):
    def run(content, encoding="utf-8"):
        Path("points.txt").write_text("".join(f"{t} {t * t % 7}\n" for t in range(7)))
        Path("group.json").write_text(content if isinstance(content, str) else json.dumps(content), encoding)
        return cli(*VALIDATE, "--json")

    return run


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "content",
    [
        {"space": "AG(2,7)", "generators": [{"matrix": SHIFT, "frobenius": 0}]},
        {"space": "PG(2, 7)", "polynomial": None, "order": 7, "generators": [{"matrix": SHIFT}]},
        [[[1, -1, 1], [0, 1, -2], [0, 0, 1]]],
    ],
)
def test_a_group_file(with_group, content, encoding):
    assert with_group(content, encoding).json["method"] == "symmetry"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("{", "not whole JSON"),
        ("[" * 10**5, "not whole JSON"),
        ('[{"matrix": [], "frobenius": %s}]' % ("1" * 5000), "over 4,000 digits"),
        ("7", "no list of generators"),
        ({"matrix": SHIFT}, "no list of generators"),
        ({"space": "AG(2,5)", "generators": []}, "is on AG(2,5)"),
        (
            {"generators": [SHIFT, [[1, 0], [0, 1]]]},
            "Generator 2: A map of AG(2,7) needs a matrix with 3 rows",
        ),
        ({"generators": [[[1, 0, 0], [0, 1], [0]]]}, "needs a matrix"),
        ({"generators": [{}]}, "needs a matrix"),
        ({"generators": [{"matrix": SHIFT, "frob": 1}]}, "'frob'"),
        ({"generators": [{"matrix": SHIFT, "frobenius": "1"}]}, "must be an integer"),
        ({"generators": [[[1, 0, 0], [0, 9, 0], [0, 0, 1]]]}, "the entry 9"),
        ({"generators": [[[1, 0, 0], [0, "a", 0], [0, 0, 1]]]}, "must be integers"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_group_file(with_group, content, message):
    outcome = with_group(content)
    assert outcome.status == 2 and message in outcome.err and "group.json" in outcome.err


def test_the_polynomial_must_be_that_of_the_points():
    space, group = AG(2, 9, poly="x^2+1"), {"space": "AG(2,9)", "generators": [SHIFT]}
    with pytest.raises(CapError, match="another polynomial"):
        capgen.validate([], space=space, group=group)
    assert capgen.validate([], space=space, group=group | {"polynomial": "x^2 + 1"})
    with pytest.raises(CapError, match=r"absent\.json: Cannot read it"):
        capgen.validate([], space=space, group="absent.json")
