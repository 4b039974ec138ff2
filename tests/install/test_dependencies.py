"""What is declared is what is imported."""

import ast
import sys
from importlib.metadata import packages_distributions, version

from packaging.utils import canonicalize_name

from tests.install.environment import ROOT, requirements


def imported():
    """The distributions that the product's code names."""
    files = [ROOT / "app.py", *(ROOT / "lapcore").rglob("*.py"), *(ROOT / "pages").rglob("*.py")]
    modules = set()
    for node in (node for file in files for node in ast.walk(ast.parse(file.read_bytes()))):
        if isinstance(node, ast.Import):
            modules |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            modules.add(node.module)
    tops = {module.partition(".")[0] for module in modules} - {"lapcore", "pages", *sys.stdlib_module_names}
    homes = packages_distributions()
    return {canonicalize_name(homes.get(top, [top])[0]) for top in tops}


def test_each_dependency_is_used_and_each_import_is_declared():
    assert {canonicalize_name(r.name) for r in requirements("dask")} == imported()


def test_each_has_a_lower_bound_that_is_met():
    for requirement in requirements("dask"):
        assert [bound.operator for bound in requirement.specifier] == [">="], requirement
        assert version(requirement.name) in requirement.specifier, requirement
