"""The exceptions that users catch, and the quoting of their text in messages."""


class InputError(ValueError):
    """Input that cannot be used. The message gives the place, the cause and a remedy."""


class SearchTimeout(TimeoutError):  # noqa: N818
    """A listing ran out of time. Every space found before that has been yielded."""


class OutOfTimeError(Exception):
    """Preparation passed the deadline. It never reaches a user, who gets a partial result."""


def printable(text: str) -> str:
    """Escape whatever a terminal would act on and not show."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def quoted(value: object) -> str:
    """A short, safe excerpt of a user's value."""
    if isinstance(value, int) and value.bit_length() > 256:
        return f"a number of {value.bit_length()} bits"
    text = str(value)
    return f"'{printable(text if len(text) <= 40 else text[:37] + '...')}'"
