// The Python that only some scoring jobs need.
import { NULL_TEXT } from "./graph.ts";

/** `categoryMatcher` in Python. */
export const MATCH_CATEGORIES = String.raw`
def spaced(text):
    return " ".join(unicodedata.normalize("NFC", text).replace("\ufeff", " ").split())


def folded(text):
    return spaced(text).upper().lower()


def numeric(text):
    is_number = re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", folded(text), re.ASCII)
    return Decimal(folded(text)) if is_number else None


def truth(text):
    key = folded(text) if numeric(text) is None else numeric(text)
    return True if key in ("yes", "y", "true", "t", 1) else False if key in ("no", "n", "false", "f", 0) else None


def matcher(levels):
    """Finds a text's category whatever its spaces, case or way of writing a number, unless two fit."""
    others = [level for level in levels if truth(level) is None]
    is_answer = {True, False} <= set(map(truth, levels)) and all(
        numeric(level) is None and len(folded(level)) != 1 for level in others
    )
    indexes = {rule: {} for rule in [str, spaced, folded, numeric] + [truth] * is_answer}
    for rule, index in indexes.items():
        for level in levels:
            index[rule(level)] = None if rule(level) in index else level
        index.pop(None, None)

    @lru_cache(maxsize=100_000)
    def match(text):
        if not isinstance(text, str) or text == "${NULL_TEXT}":
            return text
        level = next((index[rule(text)] for rule, index in indexes.items() if rule(text) in index), None)
        return text if level is None else level

    return match


def respelt(value, levels):
    @F.pandas_udf("string")
    def respell(batches: Iterator[pd.Series]) -> Iterator[pd.Series]:
        match = matcher(levels)
        return (batch.map(match) for batch in batches)

    return respell(value)
`;

/** `wordsOf` and `bucketsAt` in Python. They make the input that `featurize` takes in place of text. */
export const COUNT_WORDS = String.raw`
WORD = r"[\p{IsHan}\p{IsHiragana}\p{IsKatakana}\p{IsThai}\p{Sc}!?]|\p{N}+|[\p{L}\p{M}]+"


def bucket_of(word):
    """MurmurHash3 with Spark's seed. A long number stands for its length."""
    data = ("0" * len(word) if re.match("[0-9]{4}", word) else word).encode()
    mask, value = 0xFFFFFFFF, 42
    for at in range(0, len(data), 4):
        part = int.from_bytes(data[at : at + 4], "little") * 0xCC9E2D51 & mask
        value ^= (part << 15 | part >> 17) * 0x1B873593 & mask
        if at + 4 <= len(data):
            value = ((value << 13 | value >> 19) * 5 + 0xE6546B64) & mask
    value ^= len(data)
    value = (value ^ value >> 16) * 0x85EBCA6B & mask
    value = (value ^ value >> 13) * 0xC2B2AE35 & mask
    return (value ^ value >> 16) % 2**20


def word_counter(buckets):
    """Gives each row 1 over the root of its number of words for each word that the model knows, and last its length."""
    places = {bucket: at for at, bucket in enumerate(buckets)}
    hashed = lru_cache(maxsize=100_000)(bucket_of)

    def count(texts, words):
        matrix = np.zeros((len(texts), len(places) + 1))
        for row, (text, own) in enumerate(zip(texts, words)):
            is_text = isinstance(text, str)
            found = set(map(hashed, own)) if is_text else set()
            matrix[row, [places[bucket] for bucket in found if bucket in places]] = max(len(found), 1) ** -0.5
            matrix[row, -1] = len(text.encode("utf-16-le")) // 2 if is_text else np.nan
        return matrix

    return count
`;
