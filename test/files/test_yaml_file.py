import pytest

from handrail.errors import InputError
from handrail.files.yaml_file import MAX_BYTES, line_of, load_yaml

TEXT = "# Sjöberg's car\nvehicle:\n  mass: 1500\n  name: Größe\nroad: {friction: 0.4}\n"
CONTENT = {"vehicle": {"mass": 1500, "name": "Größe"}, "road": {"friction": 0.4}}


@pytest.fixture
def load(tmp_path):
    def load(content):
        (tmp_path / "a.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_yaml(tmp_path / "a.yaml")

    return load


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_every_encoding_and_line_end_gives_the_same(load, encoding, line_end):
    assert load(TEXT.replace("\n", line_end).encode(encoding)) == CONTENT


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *[
            ("1e-3", 0.001),
            ("010", 10),
            ("0,4", 0.4),
            ("0,125", 0.125),
            ("−2.5", -2.5),
            ("1_000", 1000),
            ("TRUE", True),
        ],
        *[("no", "no"), ("12:30", "12:30"), ("2024-01-02", "2024-01-02"), ("", None), ("'5'", "5"), ("[0,4]", [0, 4])],
    ],
)
def test_scalars_mean_what_people_mean(load, typed, meant):
    value = load(f"a: {typed}")["a"]
    assert (value, type(value)) == (meant, type(meant))


def test_aliases_and_merges_work(load):
    content = load("a: &a {x: 1, y: 2}\nb: &b {<<: *a, y: 3}\nc: {<<: *b, x: 4}\n---\n")
    assert (content["b"], content["c"]) == ({"x": 1, "y": 3}, {"x": 4, "y": 3})


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 20))
ALIAS_CHAIN = "a0: &a0 []\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 99))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a: 1\nb: 2\nA: 3\n", "line 3: 'A' is given twice; it is also on line 1"),
        ("a:\n\tb: 1\n", "line 2: indented with a tab"),
        ("a: 1\nmass: 1,500\n", "line 2: 1,500 is ambiguous; write 1500 or 1.500"),
        ("a: [1, 2\nb: 3\n", "line 2: .* starts on line 1"),
        ("- 1\n", "expected keys and values"),
        ("a: 1\n---\nb: 2\n", "2 documents"),
        ("a: &a [*a]\n", "its own definition"),
        ("a: !!python/name:os.getcwd\n", "line 1: could not determine a constructor"),
        ("a: !!int x\n", "invalid literal"),
        ("a: \x01\n", "not a YAML file"),
        pytest.param(LAUGHS, "line 6: more than the limit", id="laughs"),
        pytest.param(ALIAS_CHAIN, "nested deeper", id="chain"),
        pytest.param("a: " + "[" * 100_000, "nest(ed deeper|ing depth)", id="deep"),
        pytest.param("#" * (MAX_BYTES + 1), "larger than the limit", id="large"),
    ],
)
def test_a_bad_file_is_named_with_its_line_and_cause(load, text, message):
    with pytest.raises(InputError, match=f"a.yaml.*{message}"):
        load(text)


def test_the_line_of_a_key_is_found(load, tmp_path):
    load("/**:\n  ros__parameters:\n    Road.friction: 1\n    cars:\n      - {x: 1}\n      - x: 2\n        y: 3\n")
    lines = [line_of(tmp_path / "a.yaml", keys.split()) for keys in ("road friction", "cars 1 y", "cars 0 z", "q")]
    assert lines == [3, 7, 5, None]
