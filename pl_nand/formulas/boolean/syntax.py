"""Reading an expression. It is parsed without recursion, and never run as code."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn


class Node(NamedTuple):
    """A gate on earlier nodes of a list, or a variable or constant, whose ``name`` says which."""

    gate: str
    inputs: tuple[int, ...] = ()
    name: str = ""


_TOKEN = re.compile(r"[^\W\d]\w*(\[\d+\])*|\d[\w.]*|&&|\|\||>>|<<|<?[-=]>|\S")
_CONSTANTS = {"0": "0", "1": "1", "false": "0", "true": "1"}

# Python's precedence, which SymPy and Qiskit inherit. A higher number binds tighter.
_TIGHT_NOT, _WORD_NOT, _ARROW = 11, 6, 2
_INFIX = {
    **dict.fromkeys([">>"], ("implies", 10)),
    **dict.fromkeys(["<<"], ("follows", 10)),
    **dict.fromkeys(["&", "∧"], ("and", 9)),
    **dict.fromkeys(["^", "⊕"], ("xor", 8)),
    **dict.fromkeys(["|", "∨"], ("or", 7)),
    **dict.fromkeys(["and", "&&"], ("and", 5)),
    **dict.fromkeys(["xor"], ("xor", 4)),
    **dict.fromkeys(["or", "||"], ("or", 3)),
    **dict.fromkeys(["->", "=>", "→"], ("implies", _ARROW)),
    **dict.fromkeys(["<->", "<=>", "↔"], ("equivalent", 1)),
}
_RESERVED = {"and", "or", "xor", "nand", "nor", "xnor", "not"}
_FUNCTIONS = {*_RESERVED, "implies", "equivalent", "ite", "maj"}
_ARITY = {"not": 1, "implies": 2, "ite": 3}


@dataclass(eq=False)
class _Draft:
    gate: str
    inputs: list["_Draft"] = field(default_factory=list)
    name: str = ""


class _Pending(NamedTuple):
    """An operator that waits for its last operand, or with ``precedence`` 0 an open bracket."""

    gate: str
    precedence: int
    position: int
    first_operand: int = 0


def parse(text: str) -> tuple[Node, ...]:
    """Return an expression's nodes, each after its inputs, with the leaves from left to right."""
    return _listed(_Parser(text).root())


class _Parser:
    """Dijkstra's shunting yard."""

    def __init__(self, text: str):
        self._text = text
        self._operands: list[_Draft] = []
        self._pending: list[_Pending] = []
        code = re.sub(r"#[^\r\n]*", lambda comment: " " * len(comment[0]), text)
        tokens = [(match[0], match.start()) for match in _TOKEN.finditer(code)]
        self._tokens = [("", len(code.rstrip())), *reversed(tokens)]

    def root(self) -> _Draft:
        self._operand()
        while self._operator():
            self._operand()
        return self._operands[0]

    def _operand(self) -> None:
        """Read negations and opening brackets, up to a variable or a constant."""
        while True:
            token, position = self._tokens.pop()
            word = token.lower()
            is_call = word in _FUNCTIONS and token != "not" and self._tokens[-1][0] == "("
            if token == "(" or is_call:
                if is_call:
                    position = self._tokens.pop()[1]
                self._pending.append(_Pending(word, 0, position, len(self._operands)))
            elif word in ("~", "!", "¬", "not"):
                tight = word != "not" or (
                    self._pending and self._pending[-1].precedence > _WORD_NOT
                )
                self._pending.append(_Pending("not", _TIGHT_NOT if tight else _WORD_NOT, position))
            elif word in _CONSTANTS:
                return self._operands.append(_Draft("constant", name=_CONSTANTS[word]))
            elif token.partition("[")[0].isidentifier() and word not in _RESERVED:
                if self._tokens[-1][0] == "(":
                    known = ", ".join(sorted(_FUNCTIONS))
                    cause = f"{_shown(token)} is an unknown function; the known ones are {known}"
                    self._fail(self._tokens[-1][1], cause)
                return self._operands.append(_Draft("variable", name=token))
            else:
                self._fail(position, f"expected a variable, 0, 1 or '(', got {_shown(token)}")

    def _operator(self) -> bool:
        """Read closing brackets, up to an operator or a comma. Say whether an operand follows."""
        while True:
            token, position = self._tokens.pop()
            if token.lower() in _INFIX:
                gate, precedence = _INFIX[token.lower()]
                # Arrows group from the right.
                self._reduce(precedence + (precedence == _ARROW))
                self._pending.append(_Pending(gate, precedence, position))
                return True
            if token not in (")", ",", ""):
                hint = f"; write {token}(a, b)" if token.lower() in _FUNCTIONS else ""
                self._fail(position, f"expected an operator, got {_shown(token)}{hint}")
            self._reduce(1)
            if not token:
                if self._pending:
                    self._fail(self._pending[-1].position, "this '(' is never closed")
                return False
            if not self._pending or (token == "," and self._pending[-1].gate == "("):
                opening = "'('" if token == ")" else "gate such as nand(...)"
                self._fail(position, f"this {token!r} belongs to no {opening}")
            if token == ",":
                return True
            self._close(self._pending.pop())

    def _reduce(self, precedence: int) -> None:
        while self._pending and self._pending[-1].precedence >= precedence:
            gate = self._pending.pop().gate
            self._apply(gate, 1 if gate == "not" else 2)

    def _close(self, bracket: _Pending) -> None:
        count = len(self._operands) - bracket.first_operand
        if count != _ARITY.get(bracket.gate, count):
            cause = f"{bracket.gate} takes {_ARITY[bracket.gate]} input(s), got {count}"
            self._fail(bracket.position, cause)
        if bracket.gate == "maj" and count % 2 == 0:
            cause = f"maj takes an odd number of inputs, got {count}; add a 0 or a 1 to break ties"
            self._fail(bracket.position, cause)
        if bracket.gate != "(":
            self._apply(bracket.gate, count)

    def _apply(self, gate: str, count: int) -> None:
        inputs = self._operands[-count:]
        del self._operands[-count:]
        if gate in ("implies", "follows"):
            premise = int(gate == "follows")
            gate, inputs[premise] = "or", _Draft("not", [inputs[premise]])
        self._operands.append(_Draft(gate, inputs))

    def _fail(self, position: int, cause: str) -> NoReturn:
        *earlier, line = re.split(r"\r\n?|\n", self._text[:position])
        where = f"column {len(line) + 1}"
        if earlier:
            where = f"line {len(earlier) + 1}, {where}"
        near = " ".join(self._text[max(0, position - 15) : position + 15].split())
        raise ValueError(f"the formula has a syntax error at {where}, near {near!r}: {cause}")


def _shown(token: str) -> str:
    return f"{token!r:.30}" if token else "the end"


def _listed(root: _Draft) -> tuple[Node, ...]:
    nodes: list[Node] = []
    waiting: list[int] = []
    stack = [(root, -1)]
    while stack:
        draft, count = stack.pop()
        if count < 0:
            inputs = _chained_inputs(draft)
            stack += [(draft, len(inputs)), *((child, -1) for child in reversed(inputs))]
        else:
            first = len(waiting) - count
            nodes.append(Node(draft.gate, tuple(waiting[first:]), draft.name))
            waiting[first:] = [len(nodes) - 1]
    return tuple(nodes)


def _chained_inputs(draft: _Draft) -> list[_Draft]:
    """Return a gate's inputs, with a chain such as ``a & b & c`` taken as one gate."""
    inputs, stack = [], draft.inputs[::-1]
    while stack:
        child = stack.pop()
        if child.gate == draft.gate and draft.gate in ("and", "or", "xor"):
            stack += child.inputs[::-1]
        else:
            inputs.append(child)
    return inputs
