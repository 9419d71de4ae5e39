"""Compare the letters of every code page that a Shapefile can name with GDAL's and with Python's.

python code_pages.py OVERLACE SHARED_FOLDER
"""

import codecs
import json
import struct
import unicodedata

import pyogrio.raw
from harness import main

BYTES = [bytes([byte]) for byte in range(128, 256)]
# Letters of the code pages that have two bytes for one.
PAIRS = [bytes([lead, trail]) for lead in (0x93, 0xB0, 0xC5) for trail in range(0xA1, 0xFB)]
NUMBERS = [*range(437, 951), *range(1250, 1259)]
NAMES = [
    *(f"8859{part}" for part in range(1, 17)),
    *["8859-5", "ISO-8859-2", "LATIN-9", "CP1125", "ANSI 1251", "IBM857", "KOI8-R", "TIS-620", "MACINTOSH"],
    *["MAC-CYRILLIC", "MAC-CENTRALEUROPE", "mac_greek", "mac_iceland", "mac_turkish"],
    *["Big5", "SJIS", "GBK", "GB2312", "GB18030", "EUC-KR", "EUC-JP", "UHC"],
]


def write(path, cells, language=0, cpg=None):
    """A Shapefile with no geometry."""
    shapes = b"".join(struct.pack(">2i", row + 1, 2) + bytes(4) for row in range(len(cells)))
    index = b"".join(struct.pack(">2i", 50 + 6 * row, 2) for row in range(len(cells)))
    for suffix, body in [(".shp", shapes), (".shx", index)]:
        header = struct.pack(">i20xi", 9994, 50 + len(body) // 2) + struct.pack("<2i64x", 1000, 1)
        path.with_suffix(suffix).write_bytes(header + body)
    header = struct.pack("<4BI2H17xB2x", 3, 120, 1, 1, len(cells), 65, 5, language)
    field = struct.pack("<11sc4xB15x", b"name", b"C", 4)
    records = b"".join(b" " + (b"a" + cell + b"z").ljust(4) for cell in cells)
    path.with_suffix(".dbf").write_bytes(header + field + b"\r" + records)
    path.with_suffix(".cpg").unlink(missing_ok=True)
    if cpg:
        path.with_suffix(".cpg").write_text(cpg)


def letters_of_gdal(path):
    """Nothing, where GDAL cannot recode."""
    try:
        if pyogrio.read_info(path)["encoding"] != "UTF-8":
            return []
        return list(pyogrio.raw.read(path, read_geometry=False)[3][0])
    except (UnicodeError, LookupError):
        return []


def letters_of_python(cells, cpg):
    try:
        codec = codecs.lookup(cpg).name
    except LookupError:
        return []
    return [(b"a" + cell + b"z").decode(codec, "replace") for cell in cells]


def is_letter(text):
    return text and len(text) == 3 and text[::2] == "az" and unicodedata.category(text[1]).startswith("L")


def compare(run, path, name, **claim):
    cells = BYTES + PAIRS
    write(path, cells, **claim)
    oracles = [letters_of_gdal(path), letters_of_python(cells, claim.get("cpg", ""))]
    # GDAL drops a byte that is not valid, so a pair may seem to be the letter of its other byte.
    singles = {text for texts in oracles for text in texts[: len(BYTES)]}
    expected = {
        row: texts
        for row, texts in enumerate(zip(*filter(None, oracles), strict=True))
        if any(is_letter(text) and (row < len(BYTES) or text not in singles) for text in texts)
    }
    if expected:
        with run.case(name):
            features = json.loads(run.run("convert", path, "-o", "-").stdout)["features"]
            found = [feature["properties"]["name"] for feature in features]
            wrong = [(cells[row], texts, found[row]) for row, texts in expected.items() if found[row] not in texts]
            assert not wrong, wrong


def code_pages(run):
    path = run.folder() / "letters.shp"
    for language in range(1, 256):
        # Many programs never change the byte for "ANSI", so there the text itself decides.
        if language != 0x57:
            compare(run, path, f"language {language:#x}", language=language)
    for cpg in [*map(str, NUMBERS), *NAMES]:
        compare(run, path, f".cpg {cpg}", cpg=cpg)


if __name__ == "__main__":
    main(code_pages)
