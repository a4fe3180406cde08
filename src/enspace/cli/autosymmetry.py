"""enspace autosymmetry."""

from __future__ import annotations

import click

from enspace.cli import options
from enspace.cli.circuits import PlaInput, describe, pla_options
from enspace.cli.session import Record, Session
from enspace.logic.autosymmetry import prepare, solve
from enspace.logic.function import function_of
from enspace.logic.workshop import Workshop


@click.command("autosymmetry")
@pla_options
@options.run_options
def autosymmetry_command(source: PlaInput, session: Session) -> None:
    """Find the exact autosymmetry of each output of a PLA.

    The don't cares are chosen to give the highest degree. An output of degree k is a layer of
    XORs that feeds a restriction with k fewer inputs.

    \b
    Examples:
      enspace autosymmetry circuit.pla
      enspace autosymmetry circuit.pla --output carry --emit carry.blif
    """
    functions, question = source.read(session)
    records: list[Record] = []
    results, texts = {}, []
    with Workshop(session.seconds_left()) as workshop:
        if session.estimate:
            prepared = (workshop.run(prepare, function_of(f)) for f in functions.values())
            closures = [each.closure for each in prepared]
            session.print_estimate([[each.query] for each in closures if each and each.query])
            return
        with session.job(lambda: f"autosymmetry {question()}") as job:
            for index, function in functions.items():
                result = results[index] = solve(function, job, workshop)
                as_0, as_1 = result.degree_dc_as_0, result.degree_dc_as_1
                summary = f"{as_0} with don't cares as 0, {as_1} as 1"
                record, text = describe(
                    index, result, "out of time" if as_0 is None else summary, workshop
                )
                record |= {
                    "degree_dc_as_0": as_0,
                    "degree_dc_as_1": as_1,
                    "overlap": source.overlap,
                }
                records.append(record | {"proof": result.proof, "certificate": result.certificate})
                texts.append(text)
    finished = all(result.optimal for result in results.values())
    click.echo(session.lines(job, records, "\n".join(texts), finished), nl=False)
    source.write(list(results.values()), session)
    if source.plot:
        from enspace.cli.plots import plot_degrees

        keys = {"don't cares as 0": "degree_dc_as_0", "as 1": "degree_dc_as_1", "best": "degree"}
        series = {label: [record[key] or 0 for record in records] for label, key in keys.items()}
        plot_degrees(source.plot, [record["name"] for record in records], series)
    session.require(finished)
