"""Imports point one way, as the architecture page lists the packages."""

import ast
import re

from support.data import ROOT

SOURCE = ROOT / "src" / "handrail"
ROS = {"rclpy", "handrail_msgs", "launch"}


def imports():
    for file in SOURCE.rglob("*.py"):
        package = file.relative_to(SOURCE).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(file.read_text())):
            if isinstance(node, ast.ImportFrom):
                yield package, node.module
            elif isinstance(node, ast.Import):
                yield from ((package, alias.name) for alias in node.names)


def test_each_package_imports_only_those_listed_before_it():
    table = (ROOT / "docs" / "architecture.md").read_text().split("| In `src/handrail/`")[1].split("\n\n")[0]
    order = [name for row in table.splitlines()[2:] for name in re.findall(r"`(\w+)", row.split("|")[1])]
    ours = {(package, module.split(".")[1]) for package, module in imports() if module.startswith("handrail.")}
    assert not [pair for pair in ours if pair[0][0] != "_" and order.index(pair[1]) > order.index(pair[0])]


def test_only_the_nodes_and_their_benchmark_know_of_ros():
    assert {package for package, module in imports() if module.split(".")[0] in ROS} == {"ros", "bench"}
