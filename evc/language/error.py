class LanguageError(ValueError):
    """Bits that are not in the ETCS language, or information that cannot be said in it."""


class UnknownMessageError(LanguageError):
    """A NID_MESSAGE that the version lacks. From a later version 3.Y it is to be ignored (3.17.3.11 b)."""


def require_bytes(data: object) -> None:
    """For the public functions, which a newcomer may give the hex that the commands take."""
    if not isinstance(data, bytes | bytearray | memoryview):
        raise TypeError(f"the data is a {type(data).__name__}; give bytes, as from bytes.fromhex().")
