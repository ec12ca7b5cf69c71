"""A model's own text, with a daily schedule in place of whatever drove some of its pumps."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence

_OPPOSITES = {
    "=": "<>", "<>": "=", "IS": "NOT", "NOT": "IS", "<": ">=", ">=": "<", ">": "<=", "<=": ">",
    "BELOW": ">=", "ABOVE": "<=",
}  # fmt: skip
_KEPT_OF_A_NAME = 26  # characters, so that a suffix still fits in an ID


def _words(line: str) -> list[str]:
    return re.findall(r"[^ \t]+", line.partition(";")[0])


def _clauses(lines: Sequence[str]) -> dict[str, list[list[str]]]:
    """The words of a rule's lines, under RULE, IF, THEN, ELSE and PRIORITY."""
    clauses: dict[str, list[list[str]]] = {name: [] for name in ("RULE", "IF", "THEN", "ELSE", "PRIORITY")}
    clause = "RULE"
    for words in filter(None, map(_words, lines)):
        clause = words[0].upper() if words[0].upper() in clauses else clause
        clauses[clause].append(words)
    return clauses


def _joined(opening: str, lines: Sequence[Sequence[str]]) -> list[str]:
    return [" ".join(["AND" if at else opening, *words[1:]]) for at, words in enumerate(lines)]


def _negated(premise: list[str]) -> list[str]:
    at = 3 if premise[1].upper() == "SYSTEM" else 4
    return [*premise[:at], _OPPOSITES[premise[at].upper()], *premise[at + 1 :]]


def _else_as_rules(clauses: dict[str, list[list[str]]]) -> Iterator[str]:
    """A rule cannot have an ELSE alone. OR binds before AND, so it fails when all of some run of ORs fail."""
    runs: list[list[list[str]]] = []
    for premise in clauses["IF"]:
        if premise[0].upper() != "OR":
            runs.append([])
        runs[-1].append(_negated(premise))
    for number, premises in enumerate(runs, 1):
        yield f"RULE {clauses['RULE'][0][-1][:_KEPT_OF_A_NAME]}_no{number}"
        yield from (*_joined("IF", premises), *_joined("THEN", clauses["ELSE"]), *map(" ".join, clauses["PRIORITY"]))


def _rule_without(lines: list[str], pumps: Collection[str]) -> list[str]:
    """The rule as a comment, and then what is left of it without its actions on these pumps."""
    clauses = _clauses(lines)
    left = {name: [words for words in clauses[name] if words[2] not in pumps] for name in ("THEN", "ELSE")}
    if all(left[name] == clauses[name] for name in left):
        return lines
    clauses, as_it_was = clauses | left, [f";{line}" for line in lines]
    if not left["THEN"]:
        return as_it_was + (list(_else_as_rules(clauses)) if left["ELSE"] else [])
    opening = map(" ".join, clauses["RULE"] + clauses["IF"])
    actions = _joined("THEN", left["THEN"]) + _joined("ELSE", left["ELSE"])
    return [*as_it_was, *opening, *actions, *map(" ".join, clauses["PRIORITY"])]


def _blocks(text: str) -> Iterator[tuple[str, list[str]]]:
    """Up to [END], each line with its section; but each rule whole."""
    section, block = "", list[str]()
    for line in text.split("\n"):
        first = "".join(_words(line)[:1]).upper()
        if block and (not section.startswith("[RULE") or first == "RULE" or first.startswith("[")):
            yield section, block
            block = []
        if first.startswith("[END"):
            return
        section = first if first.startswith("[") else section
        block.append(line)
    yield section, block


def without_drivers(text: str, pumps: Collection[str]) -> list[str]:
    """The model's lines, where no pattern, control or rule acts on these pumps."""
    lines = []
    for section, block in _blocks(text):
        words = _words(block[0])
        if section.startswith("[RULE"):
            block = _rule_without(block, pumps)
        elif section.startswith("[PUMP") and words[:1] and words[0] in pumps:
            block = [re.sub(r"(?i)\s+(PATTERN|SPEED)\s+[^\s;]+", "", block[0])]
        elif section.startswith("[CONTROL") and words[1:] and words[1] in pumps:
            block = [f";{block[0]}"]
        lines += block
    return lines


def with_schedule(
    text: str, speeds: Mapping[str, Sequence[float]], clock_s: int, times_s: Mapping[str, int] | None = None
) -> str:
    """With these speeds by hour of the clock, and these entries of [TIMES].

    The new controls come last, pump by pump: one for the start of the run, then one for each hour from midnight.
    """
    lines = without_drivers(text, speeds)
    if speeds:
        lines.append("[CONTROLS]")
    for pump, hourly in speeds.items():
        lines.append(f"LINK {pump} {hourly[clock_s // 3600 % 24]:.4f} AT TIME 0")
        lines += [f"LINK {pump} {speed:.4f} AT CLOCKTIME {hour}:00" for hour, speed in enumerate(hourly)]
    if times_s:
        lines += ["", "[TIMES]", *(f"{name} {s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for name, s in times_s.items())]
    return "\n".join([*lines, "", "[END]", ""])
