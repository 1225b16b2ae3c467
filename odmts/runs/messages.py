"""What a worker and its parent say to each other over a pair of pipes."""

from collections.abc import Iterator
from typing import IO, Literal, NamedTuple, cast

Kind = Literal["solve", "cancel", "progress", "result", "error"]


class Message(NamedTuple):
    kind: Kind
    parts: list[bytes]


def send(pipe: IO[bytes], kind: Kind, *parts: bytes) -> None:
    """A line with the kind and the size of each part, then the parts."""
    pipe.write(" ".join([kind, *(str(len(part)) for part in parts)]).encode() + b"\n")
    pipe.writelines(parts)
    pipe.flush()


def receive(pipe: IO[bytes]) -> Iterator[Message]:
    """Whole messages, until the other side is gone."""
    while (header := pipe.readline()).endswith(b"\n"):
        kind, *sizes = header.decode().split()
        parts = [pipe.read(int(size)) for size in sizes]
        if sum(map(len, parts)) < sum(map(int, sizes)):
            return
        yield Message(cast(Kind, kind), parts)
