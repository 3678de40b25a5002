"""From the text of an expression to its tree."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NoReturn

from cpuebook import limits
from cpuebook.errors import InputError, suggestion

FUNCTIONS = {
    **dict.fromkeys(("catch", "year", "month", "quarter", "day_of_year", "hour", "missing", "abs", "log", "sqrt"), 1),
    **dict.fromkeys(("hours", "fill"), 2),
}
"""The number of arguments of each. hours may also have one."""
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")

_TOKEN = re.compile(
    r"""\s*(?:(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?)(?![\w.])
    |(?P<string>"[^"]*"|'[^']*')|(?P<quoted>`[^`]+`)|(?P<name>[^\W\d][\w.]*)
    |(?P<operator>[=!<>]=|<(?!>)|[-+*/>()\[\],])|(?P<end>\Z)|(?P<other>\S))""",
    re.VERBOSE,
)
_WORDS = ("and", "or", "not", "in")
_STRENGTH = {"or": 1, "and": 2, **dict.fromkeys((*COMPARISONS, "in", "not in"), 4), "+": 5, "-": 5, "*": 6, "/": 6}
_NOT, _SIGN = 3, 7
_HINTS = {
    "=": "Write == to compare.",
    "<": "Write != for not equal.",
    "&": "Write and.",
    "|": "Write or.",
    "!": "Write not, or != for not equal.",
    **dict.fromkeys("\"'`", "The quotation mark is not closed."),
    **dict.fromkeys("“”‘’", 'Use straight quotation marks: ".'),
}
_BACKTICKS = "Put a column name that has spaces or punctuation in `backticks`, and text in quotes."


@dataclass(frozen=True)
class Node:
    kind: Literal["number", "string", "column", "operator", "call", "list"]
    text: str
    operands: tuple["Node", ...] = ()
    depth: int = 1

    def columns(self) -> Iterator[str]:
        pending = [self]
        while pending:
            node = pending.pop()
            pending += reversed(node.operands)
            if node.kind == "column":
                yield node.text


def parse(text: str, user: str) -> Node:
    """`user` is the place and the name of the parameter, with which each message starts."""
    if len(text) > limits.EXPRESSION_LENGTH:
        raise InputError(f"{user} is longer than the limit of {limits.EXPRESSION_LENGTH:,} characters. Shorten it.")
    parser = _Parser(text, user)
    tree = parser.expression(0)
    if parser.kind != "end":
        parser.fail(f"Is an operator missing? {_BACKTICKS}")
    return tree


class _Parser:
    def __init__(self, text: str, user: str) -> None:
        self.text, self.user = text, user
        self.kind, self.token, self.start, self.end, self.nesting = "", "", 0, 0, 0
        self.advance()

    def advance(self) -> str:
        previous = self.token
        found = _TOKEN.match(self.text, self.end)
        assert found and found.lastgroup  # The pattern's last branches take anything.
        self.kind, self.token = found.lastgroup, found[found.lastgroup]
        self.start, self.end = found.start(self.kind), found.end()
        if self.kind == "name" and self.token.lower() in _WORDS:
            self.kind, self.token = "operator", self.token.lower()
            if self.token == "not" and (rest := re.compile(r"\s+in\b", re.IGNORECASE).match(self.text, self.end)):
                self.token, self.end = "not in", rest.end()
        if self.kind == "other":
            self.fail(_HINTS.get(self.token, _BACKTICKS))
        return previous

    def fail(self, remedy: str) -> NoReturn:
        first = max(self.start - 60, 0)
        excerpt = re.sub(r"\s", " ", self.text[first : self.start + 40])
        at = "at its end" if self.kind == "end" else f'at "{self.token[:40]}"'
        raise InputError(f"{self.user} cannot be read {at}. {remedy}\n    {excerpt}\n    {' ' * (self.start - first)}^")

    def at(self, *operators: str) -> bool:
        return self.kind == "operator" and self.token in operators

    def expect(self, operator: str) -> None:
        if not self.at(operator):
            self.fail(f'"{operator}" should stand here.')
        self.advance()

    def node(self, kind: Literal["operator", "call", "list"], text: str, *operands: Node) -> Node:
        depth = 1 + max((operand.depth for operand in operands), default=0)
        self.require_depth(depth)
        return Node(kind, text, operands, depth)

    def require_depth(self, depth: int) -> None:
        if depth > limits.EXPRESSION_DEPTH:
            self.fail(f"It is more than {limits.EXPRESSION_DEPTH} operations deep. Use a list with in, or simplify it.")

    def expression(self, weakest: int) -> Node:
        self.nesting += 1
        self.require_depth(self.nesting)
        left, compared = self.operand(), None
        while self.at(*_STRENGTH) and (strength := _STRENGTH[self.token]) > weakest:
            operator = self.advance()
            right = self.values() if operator.endswith("in") else self.expression(strength)
            if compared and operator in COMPARISONS:
                left = self.node("operator", "and", left, self.node("operator", operator, compared, right))
            else:
                left = self.node("operator", operator, left, right)
            compared = right if operator in COMPARISONS else None
        self.nesting -= 1
        return left

    def operand(self) -> Node:
        if self.at("not"):
            return self.node("operator", self.advance(), self.expression(_NOT))
        if self.at("-", "+"):
            sign, value = self.advance(), self.expression(_SIGN)
            if value.kind == "number" and value.text[0] not in "+-":
                return Node("number", sign + value.text)
            return self.node("operator", sign, Node("number", "0"), value)
        if self.at("("):
            self.advance()
            inner = self.expression(0)
            self.expect(")")
            return inner
        if self.kind == "number":
            return Node("number", self.advance())
        if self.kind in ("string", "quoted"):
            return Node("string" if self.kind == "string" else "column", self.advance()[1:-1])
        if self.kind != "name":
            self.fail("A column, a number or text should stand here.")
        name = self.advance()
        return self.call(name.lower()) if self.at("(") else Node("column", name)

    def call(self, name: str) -> Node:
        if name not in FUNCTIONS:
            self.fail(f'There is no function "{name}".{suggestion(name, FUNCTIONS)} {_BACKTICKS}')
        self.advance()
        arguments = [self.expression(0)]
        while len(arguments) < FUNCTIONS[name] and not (name == "hours" and self.at(")")):
            self.expect(",")
            arguments.append(self.expression(0))
        if name == "catch" and arguments[0].kind not in ("string", "number"):
            self.fail('catch takes the name of a species in quotes, as in catch("blue shark").')
        self.expect(")")
        return self.node("call", name, *arguments)

    def values(self) -> Node:
        if not self.at("[", "("):
            self.fail('A list should follow, such as [1, 2] or ["a", "b"].')
        closing = "]" if self.advance() == "[" else ")"
        items = []
        while not self.at(closing):
            items.append(self.expression(0))
            if items[-1].kind not in ("number", "string"):
                self.fail("A list holds numbers, or text in quotes.")
            if not self.at(closing):
                self.expect("," if self.kind != "end" else closing)
        self.advance()
        return self.node("list", "", *items)
