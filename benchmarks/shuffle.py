"""The same model, with its declarations in another order and under other names."""

import hashlib
import random
import re
from pathlib import Path

TOKEN = re.compile(r'//[^\n]*|/\*.*?\*/|"(?:\\.|[^"\\])*"|@@?[\w:]+|\$?\w+|\.\.|:=|<=>|=>|[<>!]=|\S', re.DOTALL)
OPENS_BODY = re.compile(
    "alg|alphabet|const|controllable|disc|enum|event|initial|input|invariant|location|marked|monitor|plant|requirement|"
    "type|uncontrollable"
)
KEYWORD = re.compile(
    f"{OPENS_BODY.pattern}|abs|and|any|automaton|bool|case|def|disables|div|do|edge|elif|else|end|equation|false|goto|"
    "group|if|import|in|int|max|min|mod|namespace|needs|not|or|self|switch|true|void|when"
)


def declarations(tokens: list[str]) -> list[list[str]]:
    """Splits the body of a group. An inner component stays one piece."""
    found: list[list[str]] = [[]]
    head = previous = ""  # the first token of the statement or header under way, and the last token
    depth = brackets = 0
    for token in tokens:
        if brackets == 0 and previous in ("", ";", ":", "end"):
            depth += previous == ":" and head in ("plant", "requirement") and bool(OPENS_BODY.fullmatch(token))
            head = token
        depth += (token in ("group", "if", "switch")) - (token == "end")
        brackets += (token == "(") - (token == ")")
        found[-1].append(previous := token)
        closes_component = token == "end" and ("location" in found[-1] or found[-1][0] == "group")
        if depth == 0 and brackets == 0 and (token == ";" or closes_component):
            found.append([])
    return found[:-1]


def shuffled(tokens: list[str], rng: random.Random) -> list[str]:
    parts = declarations(tokens)
    for part in parts:
        if part[0] == "group":
            body = part.index(":") + 1
            part[body:-1] = shuffled(part[body:-1], rng)
    rng.shuffle(parts)
    return [token for part in sorted(parts, key=lambda part: part[0] != "namespace") for token in part]


def shuffled_copy(model: Path, folder: Path, seed: int) -> Path:
    """Writes a model without annotations or functions, and all that it imports, into `folder`."""
    rng, pending, done = random.Random(seed), [model.resolve()], set()

    def alias(name: str) -> str:
        return "n" + hashlib.sha256(f"{seed} {name}".encode()).hexdigest()[:10]

    def rename(token: str, source: Path) -> str:
        if token.startswith('"'):
            pending.append(imported := (source.parent / token[1:-1].replace("\\\\", "/")).resolve())
            return f'"{alias(str(imported))}.cif"'
        is_name = re.match(r"[$A-Za-z_]", token) and not KEYWORD.fullmatch(token)
        return alias(token.lstrip("$")) if is_name else token

    while pending:
        if (source := pending.pop()) not in done:
            done.add(source)
            tokens = [t for t in TOKEN.findall(source.read_text(errors="replace")) if not t.startswith(("//", "/*"))]
            text = " ".join(rename(token, source) for token in shuffled(tokens, rng))
            text = text.replace(" . ", ".").replace("^ ", "^").replace(" ; ", ";\n")
            (folder / f"{alias(str(source))}.cif").write_text(text + "\n")
    return folder / f"{alias(str(model.resolve()))}.cif"
