"""No flag loses a value. The parser keeps only the last of a flag that takes one, so a second is refused."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from centricomp_fit.errors import InputError


def refuse_repeats(command: Any, arguments: Sequence[str]) -> None:
    """Follow the arguments from this command or group down to the one that they name."""
    seen: dict[Any, tuple[str, str]] = {}
    for option, flag, value in _options(command, iter(arguments)):
        if option.is_flag:
            setting, said = str(flag in option.opts), flag
        else:
            setting, said = value, f'{flag} "{value}"'
        first_setting, first = seen.setdefault(option, (setting, said))
        if first_setting != setting and not option.multiple:
            raise InputError(f"{first} and {said} were both given, and only one can hold. Leave one out.")


def by_name(pairs: Iterable[tuple[str, Any]], what: str) -> dict[str, Any]:
    """The values of arguments such as NAME=VALUE, where no name may have two."""
    found: dict[str, Any] = {}
    for name, value in pairs:
        if found.setdefault(name, value) != value:
            raise InputError(f'{what} has "{name}" twice, with different values. Give it once.')
    return found


def _options(command: Any, arguments: Iterator[str]) -> Iterator[tuple[Any, str, str]]:
    """Each option on the line, with its flag and its value. The parser reports what is unknown."""
    known = {flag: option for option in command.params for flag in (*option.opts, *option.secondary_opts)}
    for argument in arguments:
        if argument == "--":
            return
        if not argument.startswith("-"):
            if inner := getattr(command, "commands", {}).get(argument):
                yield from _options(inner, arguments)
            continue
        flag, joined, value = argument.partition("=") if argument[1:2] == "-" else _short(argument)
        if option := known.get(flag):
            yield option, flag, value if joined or option.is_flag else next(arguments, "")


def _short(argument: str) -> tuple[str, str, str]:
    """A flag such as -C may have its value joined to it."""
    return argument[:2], argument[2:3], argument[2:]
