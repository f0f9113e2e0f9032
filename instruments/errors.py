"""What the engine refuses, and why."""


class DefinitionError(ValueError):
    """A definition that cannot be used. `line` is None when the fault is the whole file's.

    `path` leads to the key at fault, as in `("items", 3, "show_if")`.
    """

    def __init__(self, file: str, line: int | None, cause: str, path: tuple[str | int, ...] = ()) -> None:
        super().__init__(file, line, cause)
        self.file, self.line, self.cause, self.path = file, line, cause, path

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file}, line {self.line}"
        return f"{place}: {self.cause}"


class ExpressionError(ValueError):
    """A skip rule or formula that cannot be read."""


class AnswerError(ValueError):
    """An answer that its item does not allow. `allowed` is a phrase such as "a number from 0 to 100"."""

    def __init__(self, allowed: str) -> None:
        super().__init__(allowed)
        self.allowed = allowed

    def __str__(self) -> str:
        return f"The answer must be {self.allowed}."


class ExclusiveTicked(AnswerError):
    """A box such as “None of these”, ticked together with another."""

    def __init__(self, label: str) -> None:
        super().__init__(f"either “{label}” alone, or other answers without it")
        self.label = label


class AmbiguousNumber(AnswerError):
    """A typed number whose mark could begin decimals or part thousands. `readings` are those that the item allows."""

    def __init__(self, allowed: str, readings: list[float]) -> None:
        super().__init__(allowed)
        self.readings = readings
