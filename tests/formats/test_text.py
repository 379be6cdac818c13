"""Every reader gets the same text, whatever program saved the file."""

import gzip

import pytest

import qvrp
from tests.formats.samples import JSON, SOL, SQUARE, STOPS, VRPLIB, is_box

WAYS = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: text.encode("utf-16"),
    "UTF-16 big-endian without a mark": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Windows": lambda text: text.replace("\n", "\r\n").encode("cp1252"),
    "converted twice": lambda text: text.replace("\n", "\r\r\n").encode(),
    "old Mac": lambda text: text.replace("\n", "\r").encode(),
    "DOS end mark": lambda text: text.encode() + b"\x1a",
    "code fence": lambda text: f"```text\n{text}```\n".encode(),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_reader_takes_every_encoding(save, way):
    encode = WAYS[way]
    assert is_box(qvrp.read(save(encode("COMMENT : für\n" + VRPLIB))))
    assert is_box(qvrp.read(save(encode(JSON))))
    assert qvrp.read_solution(save(encode(SOL))).routes == ((1,), (2, 3))
    stops = qvrp.read(save(encode(STOPS)), capacity=7, matrix=save(encode(SQUARE), "roads.csv"))
    assert is_box(stops)
    assert stops.stop_names[1] == "Café"


def test_a_guessed_code_page_is_announced_and_spares_the_utf8_names(save, caplog):
    path = save(STOPS.encode().replace(b"Mill", "Mühle".encode("cp1252")))
    assert qvrp.read(path, capacity=7).stop_names[1:3] == ("Café", "Mühle")
    assert "Windows-1252" in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n", "empty"),
        (b"PK\x03\x04sheet", "save the sheet as CSV"),
        (gzip.compress(b"NAME", mtime=0), "gzip"),
        (b"NAME\nab\x00cd", "line 2 .* binary"),
        (VRPLIB.encode("utf-16")[:-1], "UTF-16 but is damaged"),
        (SOL, "this is a solution"),
        ("CUST NO. DEMAND READY TIME DUE DATE\n0 0 0 9", "needs the columns x and y"),
        ("Dear all,\nthe file follows tomorrow.", "neither VRPLIB keywords nor a header row"),
    ],
    ids=range(9),
)
def test_another_kind_of_file_is_named(save, content, message):
    with pytest.raises(qvrp.InputError, match=f"input.txt: .*{message}"):
        qvrp.read(save(content))


@pytest.mark.parametrize("name", ["missing.vrp", "."])
def test_an_unreadable_path_is_an_input_error(tmp_path, name):
    with pytest.raises(qvrp.InputError, match="cannot read the file"):
        qvrp.read(tmp_path / name)
