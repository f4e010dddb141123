"""From C or LLVM assembly to a module of our IR, by way of LLVM as in a real run."""

import subprocess
from pathlib import Path

from boundscheck.frontend.compiler import built_in_clang
from boundscheck.frontend.linker import link
from boundscheck.frontend.unit import Code, Unit
from passes.ir.printer import print_function
from passes.ir.reader import read_module


def module_of_assembly(text):
    return read_module(link([Code(Unit(Path("input.ll")), text.encode())]))


def module_of_c(source, *flags, compiler=None):
    """Unlike the front end, this obeys -O."""
    command = [*(compiler or built_in_clang()), "-w", *flags, "-c", "-emit-llvm", "-o", "-", "-x", "c", "-"]
    bitcode = subprocess.run(command, input=source.encode(), stdout=subprocess.PIPE, check=True).stdout
    return read_module(link([Code(Unit(Path("input.bc")), bitcode)]))


def printed_body(function):
    return [line.strip() for line in print_function(function).splitlines()[1:-1]]


def instructions_of(function, kind):
    return [each for each in function.instructions() if isinstance(each, kind)]
