"""Turns a BLIF model into functions, with the don't cares of `.exdc` and of Yosys's `$undef`."""

from __future__ import annotations

from collections.abc import Collection

from enspace.errors import quoted
from enspace.formats.circuits.blif_syntax import Blif, parse_blif
from enspace.formats.circuits.networks import ONE, ZERO, Model, Network, Port, named
from enspace.formats.source import Source
from enspace.logic.definitions import Function
from enspace.logic.netlists import Netlist

_UNDEFINED = "$undef"
_YOSYS_CONSTANTS = {"$false": ZERO, "$true": ONE, _UNDEFINED: ZERO}


def read_blif(source: Source) -> list[Function]:
    blif = parse_blif(source)
    inputs, outputs = blif.logic.ports(source)
    netlist = Netlist(len(inputs))
    logic = Network(source, netlist, inputs, blif.logic.gates, _YOSYS_CONSTANTS)
    cones = logic.outputs(blif.logic, outputs)
    logic.check_driven(_why_undriven_is_wrong(blif))
    if not blif.has_end:
        source.note(None, "there is no .end; read as in ABC, but the file may be cut off")

    undefined = dict(blif.logic.gates).get(_UNDEFINED, ZERO)
    if _UNDEFINED not in inputs and not undefined.fanins and not undefined.rows:
        changes = netlist.differences(logic.signal(_UNDEFINED, None))
        if affected := [name for name, cone in cones.items() if cone.on in changes]:
            source.note(None, f"where $undef decides {named(affected)}, that is a don't care")
        for name in affected:
            cones[name].add_free(changes[cones[name].on])

    dont_cares = Network(source, netlist, inputs, blif.dont_cares.gates)
    for name, port in _dont_care_ports(source, blif.dont_cares, outputs).items():
        cones[name].add_free(dont_cares.signal(*port))
    dont_cares.check_driven(".exdc may read only the inputs and its own tables, so add a table")
    return [Function(inputs, name, cone) for name, cone in cones.items()]


def _why_undriven_is_wrong(blif: Blif) -> str | None:
    """Benchmarks have nets that nothing drives, but these signs show that logic is missing."""
    if not blif.has_end:
        return "with no .end either, the file seems cut off; if it is whole, add .end"
    if blif.has_state_table:
        return "a KISS state table is read only by its gates, so assign its states with SIS"
    return None if blif.logic.gates else "the model has no gates, so add them"


def _dont_care_ports(source: Source, model: Model, outputs: Collection[str]) -> dict[str, Port]:
    """For each output that has don't cares, the signal of `.exdc` that gives them."""
    if model.latches:
        raise source.error(model.latches[0].line, ".exdc cannot hold a .latch; move it up")
    tables = {str(name): Port(str(name), driver.line or 0) for name, driver in model.gates}
    ports = {x.signal: x for x in model.outputs} or {x: tables[x] for x in outputs if x in tables}
    used = {*ports, *(x for _, driver in model.gates for x in driver.fanins)}
    for name, line in tables.values():
        if name in used:
            continue
        fault = f"the table {quoted(name)} is no output of .exdc, and feeds none"
        if any(output not in ports or output not in tables for output in outputs):
            raise source.error(line, f"{fault}; name it after its output, and list it in .outputs")
        source.note(line, f"{fault}; skipped it")
    strangers = [port for port in ports.values() if port.signal not in outputs]
    if strangers and len(ports) == 1:
        ((name, line),) = strangers
        source.note(line, f"as in ABC, the one output of .exdc, {quoted(name)}, frees all outputs")
        return dict.fromkeys(outputs, strangers[0])
    if strangers:
        name, line = strangers[0]
        raise source.error(line, f".exdc names {quoted(name)}, which is no output; rename it")
    if len(ports) == 1 < len(outputs):
        ((name, line),) = ports.values()
        source.note(
            line,
            f".exdc frees only {quoted(name)}, which it names. ABC would free all outputs; for "
            "that, list its output under a name that the model does not have",
        )
    driven = {*tables, *(port.signal for port in model.inputs)}
    if empty := [name for name in ports if name not in driven]:
        source.note(ports[empty[0]].line, f".exdc has no table for {named(empty)}, so frees none")
    return {name: port for name, port in ports.items() if name in driven}
