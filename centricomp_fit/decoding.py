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
_CYRILLIC_PAGES = ("cp1251", "cp866", "koi8_r")
_CYRILLIC_WORD = re.compile("[°№«]?(?:[А-ЯЁІЇЄҐ]?[а-яёіїєґ]+|[А-ЯЁІЇЄҐ]+|[кМ]Па|кДж|кВт)»?")
_OTHER_PAGES = ["cp932", "gbk", "cp949", "big5", "cp1253", "cp1251", "cp1252", "cp1250"]
_DOS_AND_MAC_DEGREES = {"cp850": rb"[\[( ]\xf8[CFRK]?[\])]", "mac_roman": rb"[\[( ]\xa1[CFRK]?[\])]"}
_SAMPLE_BYTES = 200_000


def decode(raw: bytes, file: object, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with Unix line ends, and its code page if that had to be told from its letters."""
    guess = None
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
        text, guess = _legacy_text(raw)
    text = text.rstrip("\x00\x1a").lstrip("\ufeff")
    return re.sub(r"\r{1,2}\n|\r", "\n", text) if "\r" in text else text, guess


def _marked_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    even, odd = raw[0:2000:2].count(0), raw[1:2000:2].count(0)
    if max(even, odd) > max(min(len(raw), 2000) / 4, 10 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _legacy_text(raw: bytes) -> tuple[str, str]:
    sample = raw[:_SAMPLE_BYTES]
    letters = re.findall("[^\x00-\x7f]", sample.decode("utf-8", "replace"))
    if raw.startswith(codecs.BOM_UTF8) or letters.count("\ufffd") * 2 <= len(letters) > 0:
        mixed = raw.decode("utf-8", "surrogateescape")  # UTF-8 with a few bytes pasted in from Windows
        strays = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        return mixed.translate(strays), "UTF-8 with some cp1252"
    page = _code_page(sample)
    return raw.decode(page, "replace"), page


def _code_page(sample: bytes) -> str:
    """Single letters and signs are Western. A header has too few words for statistics to tell Cyrillic."""
    if not re.search(rb"[\x80-\xff]{3}", sample):
        return next(
            (page for page, sign in _DOS_AND_MAC_DEGREES.items() if re.search(sign, sample)), "cp1252"
        )
    words = re.findall(rb"[\x80-\xff]{2,}", sample)[:2000]
    for page in _CYRILLIC_PAGES:
        if sum(bool(_CYRILLIC_WORD.fullmatch(w.decode(page, "replace"))) for w in words) > 0.8 * len(words):
            return page
    from charset_normalizer import from_bytes

    best = from_bytes(sample.rpartition(b"\n")[0] or sample, cp_isolation=_OTHER_PAGES, threshold=0.5).best()
    if best and best.encoding == "cp949" and _is_chinese(sample):
        return "gbk"
    return best.encoding if best else "cp1252"


def _is_chinese(sample: bytes) -> bool:
    """Chinese that is read as Korean has many Chinese characters among its syllables. Korean has few."""
    as_korean, as_chinese = (sample.decode(page, "replace") for page in ("cp949", "gb2312"))
    characters, syllables = (len(re.findall(kind, as_korean)) for kind in ("[\u4e00-\u9fff]", "[가-힣]"))
    return characters * 5 > syllables and "\ufffd" not in as_chinese[:-1]
