"""From bytes to text, in the encoding that the file marks or else the likeliest one."""

import codecs
import re
from collections.abc import Sequence

from charset_normalizer import from_bytes

from ..support.errors import InputError
from ..support.spelling import name_key

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1251",
    "mac_roman",
    "cp850",
    "cp1253",
    "cp1254",
    "cp932",
    "gbk",
    "cp949",
    "cp950",
    "latin-1",
)


def decode(data: bytes, wanted: Sequence[str], encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a note if its encoding was guessed."""
    declared = encoding or next((name for mark, name in BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)
    head = data[:2000]
    # UTF-16 has its zero bytes all at odd places or all at even ones. Padding has them at both.
    if declared is None and 4 * abs(odd := head[1::2].count(0) - head[::2].count(0)) > len(head):
        declared = "utf-16-le" if odd > 0 else "utf-16-be"
    try:
        return data.decode(declared or "utf-8"), []
    except LookupError:
        raise InputError(f"There is no text encoding '{encoding}'. Try utf-8, cp1252 or cp1251.") from None
    except UnicodeDecodeError as error:
        if declared is not None:
            raise InputError(
                f"It is not valid {declared} text ({error}). Save it as UTF-8, or give --encoding."
            ) from None
        mended = data.decode(errors="replace")
        if len(re.findall("[^\0-\x7f\ufffd]", mended)) > 3 * mended.count("\ufffd"):
            line = data.count(b"\n", 0, error.start) + 1
            raise InputError(
                f"It is UTF-8, but line {line} has a damaged character. Correct it, or give --encoding."
            ) from None
    # A code page does not name itself. Prefer one under which the requested columns are there, and then the likeliest.
    likeliest = _likeliest_code_page(data)
    heads = {name: name_key(data[:200_000].decode(name, "ignore")) for name in CODE_PAGES}
    for name in sorted(
        CODE_PAGES, key=lambda name: (-sum(name_key(column) in heads[name] for column in wanted), name != likeliest)
    ):
        try:
            return data.decode(name), [
                f"The file is not UTF-8, and was read as {name}. If names look wrong, give --encoding."
            ]
        except UnicodeError:
            continue
    raise AssertionError("latin-1 decodes everything")


def _likeliest_code_page(data: bytes) -> str:
    """Accented Latin letters come singly; only runs of high bytes are worth a statistical guess."""
    words = re.findall(rb"[^,;\t|\r\n]+", data[:200_000])
    sample = b"\n".join(dict.fromkeys(word for word in words if not word.isascii()))
    if 3 * sum(byte > 127 for byte in sample) < len(sample):
        return CODE_PAGES[0]
    best = from_bytes(
        sample * 20, cp_isolation=[name for name in CODE_PAGES if name not in ("cp850", "mac_roman")]
    ).best()
    return best.encoding if best else CODE_PAGES[0]
