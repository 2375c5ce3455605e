"""Every module says what it is for, and the client's public API is documented."""

import ast

import pytest

import lvsvc.client


def undocumented(node, prefix):
    """Yield the public classes and functions within a module or class that have no docstring."""
    for child in node.body:
        is_definition = isinstance(child, ast.ClassDef | ast.FunctionDef | ast.AsyncFunctionDef)
        if is_definition and not child.name.startswith("_"):
            if not ast.get_docstring(child):
                yield f"{prefix}.{child.name}"
            if isinstance(child, ast.ClassDef):
                yield from undocumented(child, f"{prefix}.{child.name}")


def parsed(folder):
    modules = {
        str(path.relative_to(folder)): ast.parse(path.read_bytes()) for path in folder.rglob("*.py")
    }
    assert modules
    return modules


def test_every_module_has_a_docstring(project):
    modules = parsed(project / "lvsvc")
    assert [name for name, tree in modules.items() if not ast.get_docstring(tree)] == []


def test_everything_public_in_the_client_has_a_docstring(project):
    # The source is read because a dataclass makes up a __doc__ of its own.
    modules = parsed(project / "lvsvc/client")
    assert [each for name, tree in modules.items() for each in undocumented(tree, name)] == []


@pytest.mark.parametrize("name", lvsvc.client.__all__)
def test_each_name_that_the_client_exports_has_a_docstring(name):
    assert getattr(lvsvc.client, name).__doc__
