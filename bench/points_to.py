"""What the pointer analysis costs, and what each of its refinements buys. Usage: points_to.py [FILE.c ...]"""

import gc
import sys
import tempfile
import time
from itertools import combinations
from pathlib import Path

from measuring import real_inputs

from boundscheck.driver.options import Options
from boundscheck.driver.prepare import prepare
from boundscheck.frontend.load import load_module
from passes.analysis.alias.basic import BasicOracle
from passes.analysis.alias.dsa import DsaOracle
from passes.analysis.alias.nodes import Node, resolve
from passes.analysis.alias.oracle import AliasOracle, Span
from passes.analysis.graph import reachable
from passes.ir.instructions import Load, Store
from passes.ir.module import Module

ACCESSES_PER_FUNCTION = 40


def share_apart(oracle: AliasOracle, module: Module) -> float:
    """Of the pairs of loads and stores in one function, with at least one store."""
    answers = []
    for function in module.definitions():
        accesses = [each for each in function.instructions() if isinstance(each, Load | Store)]
        for pair in combinations(accesses[:ACCESSES_PER_FUNCTION], 2):
            if Store in map(type, pair):
                spans = (Span(each.pointer, each.accessed.store_size) for each in pair)
                answers.append(not oracle.may_alias(*spans, True))
    return sum(answers) / len(answers)


def foreign_nodes(oracle: DsaOracle) -> int:
    """The least that copying the callers' graphs down would add: for each callee, its largest caller's surplus."""

    def linked(node: Node) -> list[Node]:
        targets = (resolve(cell)[0] for cell in node.links.values())
        return [each for each in targets if not each.shared]

    surplus: dict[object, int] = {}
    for component in dict.fromkeys(oracle.state.components.values()):
        for binding in component.bindings:
            bound = {node: None for cell in binding.cells.values() if not (node := resolve(cell)[0]).shared}
            callee = oracle.state.components[binding.callee]
            surplus[callee] = max(surplus.get(callee, 0), len(reachable(bound, linked)) - len(bound))
    return sum(surplus.values())


def main() -> None:
    gc.disable()  # As in a real run.
    print(f"{'':20}{'seconds':>8}{'nodes':>8}{'foreign':>8}   apart: basic, no flow, dsa, strict")
    with tempfile.TemporaryDirectory() as folder:
        for source in map(Path, sys.argv[1:]) if sys.argv[1:] else real_inputs(Path(folder)):
            program = prepare(load_module([source]), Options(alias="basic")).program
            module, library = program.module, program.library
            started = time.perf_counter()
            dsa = DsaOracle(module, library, False)
            nodes, seconds = len(dsa.top_down.sites), time.perf_counter() - started
            oracles = [
                BasicOracle(module, library),
                DsaOracle(module, library, False, flow_sensitive=False),
                dsa,
                DsaOracle(module, library, True),
            ]
            shares = "".join(f"{share_apart(each, module):8.1%}" for each in oracles)
            print(f"{source.name:20}{seconds:8.2f}{nodes:8}{foreign_nodes(dsa):8}     {shares}")


if __name__ == "__main__":
    main()
