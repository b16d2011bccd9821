"""write: the current problem as an MPS file."""

from __future__ import annotations

from atfmgen.engine.entities.changes import ANYTHING
from atfmgen.engine.evaluate.scalar import text_argument
from atfmgen.engine.faults import Unsupported
from atfmgen.engine.generation.aims import first_aim
from atfmgen.engine.generation.special import Rewriting
from atfmgen.engine.options import number_option
from atfmgen.engine.paths import for_writing
from atfmgen.engine.rule_table import RuleTable
from atfmgen.engine.script.context import Action, Compiler, Context
from atfmgen.engine.solving.exports import Export, write_lines
from atfmgen.engine.solving.tolerances import assemble
from atfmgen.engine.solving.verdicts import before_write
from atfmgen.engine.syntax.tree import Tree

COMMANDS = RuleTable[Compiler]()


@COMMANDS.add("write")
def _write(context: Context, tree: Tree) -> Action:
    argument = text_argument(context.binder, tree.children[0]) if tree.children[0] else None

    def run() -> None:
        given = argument() if argument else context.options.get("outopt", "")
        stub = for_writing(given[1:])
        generated = assemble(context.model)
        unsettled = before_write(context.for_solving())
        # An MPS file holds the whole problem, so it is of use even if presolve settles that.
        if given not in ("0", "1") and (given[:1] != "m" or not stub):
            if stub and not unsettled:
                if context.console.serves_amplpy:  # its write() raises PresolveException on these words
                    context.console.write("write", f"{context.workspace.status['solve_message']}\n")
                return  # nor would AMPL write a file
            message = f'"write {given}" is not supported: this engine writes MPS files, and not .nl files.'
            raise Unsupported(message, remedy='Put m before the name: "write mdiet;" writes diet.mps.')
        context.options["outopt"] = given
        aims = first_aim(generated)
        if stub:
            rewriting = Rewriting(generated, context.model, aims)
            marked = number_option(context.options, "integer_markers")
            export = Export.of(generated, rewriting.problem if marked else rewriting.problem.relaxed(), aims)
            export.write_mps(f"{stub}.mps")
            for letter, ending, names in (("r", "row", export.rows), ("c", "col", export.columns)):
                if letter in context.options.get("auxfiles", ""):
                    write_lines(f"{stub}.{ending}", names)
        elif given == "0":
            context.console.write("write", "No files written: option outopt is 0.\n")
        ANYTHING.fire()

    return run
