"""`qtoolkit list`."""

from qtoolkit.cli.output import print_json, print_table


def command(*, json: bool = False, markdown: bool = False) -> None:
    """List the experiments.

    Args:
        json: Print JSON, with each experiment's parameter schema and examples.
        markdown: Print the reference page.
    """
    from qtoolkit import catalogue
    from qtoolkit.analysis.outcome import Table
    from qtoolkit.report.reference import reference_page

    if markdown:
        print(reference_page(), end="")
        return
    entries = [
        {
            "name": name,
            "family": family,
            "summary": kind.description().partition("\n")[0],
            "schema": kind.model_json_schema(),
            "examples": [dict(example.parameters) for example in kind.examples],
        }
        for family in catalogue.FAMILIES
        for name, kind in catalogue.family(family).items()
    ]
    if json:
        print_json(entries)
        return
    rows = [[entry["name"], entry["family"], entry["summary"]] for entry in entries]
    note = "`qtoolkit run NAME --help` gives an experiment's parameters and examples."
    print_table(Table(title="Experiments", columns=["Name", "Family", ""], rows=rows, note=note))
