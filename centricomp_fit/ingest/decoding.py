"""From bytes to text, whatever program saved them."""

import codecs
import re

from centricomp_fit.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CYRILLIC_PAGES = ["cp1251", "cp866", "koi8_r"]
_DOS_AND_MAC_DEGREES = {"cp850": rb"[\[( ]\xf8[CFRK]?[\])]", "mac_roman": rb"[\[( ]\xa1[CFRK]?[\])]"}
_CONTROLS = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def decode(raw: bytes, file: str, encoding: str | None = None) -> tuple[str, list[str]]:
    """The text with Unix line ends, and a note if its code page had to be told from its letters."""
    notes = []
    encoding = encoding or _marked_encoding(raw)
    try:
        text = raw.decode(encoding or "utf-8")
    except LookupError as error:
        raise InputError(f'"{encoding}" is not an encoding. Use one like utf-8 or cp1251.') from error
    except ValueError as error:
        if encoding:
            raise InputError(
                f"this is not {encoding} text, or it is damaged. Save it again as UTF-8.", file=file
            ) from error
        encoding = _code_page(raw)
        text = raw.decode(encoding, errors="replace")
        notes.append(f"{file} is not UTF-8, and was read as {encoding}. If names look wrong, use --encoding.")
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    if _CONTROLS.search(text, 0, 10_000):
        raise InputError(
            "this is not a table that can be read. Use CSV or other text, Excel, ODS, Parquet, or a "
            "WebPlotDigitizer project.",
            file=file,
        )
    return re.sub(r"\r+\n", "\n", text).replace("\r", "\n") if "\r" in text else text, notes


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:2000:2], raw[1:2000:2]
    if odd.count(0) > len(odd) / 2 and not even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 and not odd.count(0):
        return "utf-16-be"
    return None


def _code_page(raw: bytes) -> str:
    """Whole words outside ASCII are Cyrillic. Single letters and signs are Western."""
    sample = raw[:1_000_000]
    if re.search(rb"[\x80-\xff]{3}", sample):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[\x80-\xff]+", sample)[:2000])
        best = from_bytes(words, cp_isolation=_CYRILLIC_PAGES, threshold=1.0).best()
        return best.encoding if best else "cp1251"
    return next((page for page, sign in _DOS_AND_MAC_DEGREES.items() if re.search(sign, sample)), "cp1252")
