"""Write docs/python-reference.md from the signatures and docstrings of the public API."""

import ast
import inspect
import re
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import indexer

PAGE = Path(__file__).resolve().parents[1] / "docs" / "python-reference.md"
LINE_WIDTH = 100
HEADER = """# Python reference

These are all the public names of `songform`. [Python](python.md) shows how to use them together.
In the examples, `library` is `Library("music.db")` after `library.demo("music")`.

`scripts/write_reference.py` makes this page from the docstrings, so edit those and not the page.
"""
# Aliases that are not public, spelled as a caller would write them.
PLAIN_TYPES = {
    "AnyPath": "str | PathLike",
    "PathArgument": "str | PathLike",
    "Location": "str | PathLike | None",
    "os.PathLike[str]": "PathLike",
}


def reference() -> str:
    public = {name: getattr(indexer, name) for name in indexer.__all__}
    functions = [each for each in public.values() if inspect.isfunction(each)]
    classes = [each for each in public.values() if inspect.isclass(each)]
    errors = [each for each in classes if issubclass(each, Exception)]
    results = [each for each in classes if each not in (*errors, indexer.Library)]
    aliases = [name for name, each in public.items() if each not in (*functions, *classes)]
    blocks = [HEADER, "## Analysing without a library"]
    blocks += [describe_function(each, "###") for each in functions]
    blocks += describe_library()
    blocks += ["## Results", *map(describe_class, results)]
    blocks += ["## Options and other types", *map(describe_alias, aliases)]
    blocks += ["## Errors", "\n".join(error_table(errors))]
    return "\n\n".join(block.strip() for block in blocks) + "\n"


def describe_library() -> Iterator[str]:
    """Its methods are grouped by the base class that defines them, whose docstring is a title."""
    library = indexer.Library
    opening = signature(library.__init__).replace("__init__", "Library").removesuffix(" -> None")
    yield from ("## Library", code(opening), prose(library))
    groups = library.__mro__[1:-1]
    for group in groups:
        yield f"### {group.__doc__}"
        for name, member in vars(group).items():
            if not name.startswith("_") and member.__doc__:
                yield describe_function(getattr(member, "fget", member), "####", member)


def describe_function(function: object, heading: str, member: object = None) -> str:
    line = signature(function)
    if isinstance(member, property):
        line = line.replace("() ->", ":")
    return f"{heading} {function.__name__}\n\n{code(line)}\n\n{prose(function)}"


def describe_class(class_: type) -> str:
    node = definition(class_)
    fields = [
        f"{field.target.id}: {ast.unparse(field.annotation)}{default_of(field)}"
        for field in node.body
        if isinstance(field, ast.AnnAssign) and not field.target.id.startswith("_")
    ]
    bases = "".join(f"({ast.unparse(base)})" for base in node.bases)
    members = [
        f"- `{method.name}{'' if method.decorator_list else parameters_in_brief(method)}`: "
        + " ".join(ast.get_docstring(method).split())
        for method in node.body
        if isinstance(method, ast.FunctionDef) and not method.name.startswith("_")
    ]
    declaration = "\n    ".join([f"class {node.name}{bases}:", *fields])
    return "\n\n".join([f"### {node.name}", code(declaration), prose(class_), "\n".join(members)])


def default_of(field: ast.AnnAssign) -> str:
    """Only a plain value is shown, as a call of a private helper would tell a reader nothing."""
    is_plain = isinstance(field.value, ast.Constant | ast.Tuple)
    return f" = {ast.unparse(field.value)}" if is_plain else ""


def describe_alias(name: str) -> str:
    """The docstring of an alias is the string that follows its assignment."""
    module = import_module(f"indexer.{indexer._MODULE_OF[name]}")
    statements = ast.parse(inspect.getsource(module)).body
    index = next(
        index
        for index, statement in enumerate(statements)
        if isinstance(statement, ast.Assign) and ast.unparse(statement.targets[0]) == name
    )
    assignment, docstring = statements[index : index + 2]
    return f"### {name}\n\n{code(plain(ast.unparse(assignment)))}\n\n{docstring.value.value}"


def error_table(errors: list[type]) -> Iterator[str]:
    yield from ("| error | is a | meaning |", "| --- | --- | --- |")
    for error in sorted(errors, key=lambda each: each is not indexer.SongformError):
        bases = ", ".join(f"`{base.__name__}`" for base in error.__bases__)
        yield f"| `{error.__name__}` | {bases} | {' '.join(error.__doc__.split())} |"


def signature(function: object) -> str:
    """As the source has it, without `self`, and with a line for each parameter if it is long."""
    node = definition(function)
    listed = re.sub(r"^self(, )?", "", plain(ast.unparse(node.args))).replace("=", " = ")
    returned = plain(ast.unparse(node.returns))
    if len(line := f"{node.name}({listed}) -> {returned}") <= LINE_WIDTH:
        return line
    parameters = re.split(r", (?=\*|\w+: )", listed)
    return "".join([f"{node.name}(\n", *(f"    {p},\n" for p in parameters), f") -> {returned}"])


def parameters_in_brief(method: ast.FunctionDef) -> str:
    return f"({', '.join(argument.arg for argument in method.args.args[1:])})"


def definition(item: object) -> ast.stmt:
    source = inspect.getsource(item)
    if source.startswith(" "):  # a method, which only parses inside a block
        return ast.parse(f"class Owner:\n{source}").body[0].body[0]
    return ast.parse(source).body[0]


def prose(item: object) -> str:
    """The docstring, with its examples as code."""
    paragraphs = inspect.cleandoc(item.__doc__).split("\n\n")
    return "\n\n".join(code(p, "pycon") if p.startswith(">>>") else p for p in paragraphs)


def plain(source: str) -> str:
    for alias, spelled_out in PLAIN_TYPES.items():
        source = source.replace(alias, spelled_out)
    return source


def code(text: str, language: str = "python") -> str:
    return f"```{language}\n{text}\n```"


if __name__ == "__main__":
    PAGE.write_text(reference(), encoding="utf-8")
