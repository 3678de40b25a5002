"""The fields' parameters, and what the fields do to each year."""

from cpuebook.figures.names import year_name
from cpuebook.methods.likelihood.stored import components
from cpuebook.methods.likelihood.text.listings import title
from cpuebook.methods.spatial.stored import fields_of, spatial_of
from cpuebook.methods.spatial.text.checks import km
from cpuebook.methods.spatial.text.listings import year_records
from cpuebook.paper.numbers import count, fixed, significant
from cpuebook.paper.page import PageTable, Row
from cpuebook.paper.report import subject, table_label
from cpuebook.result_types.sets import SetsResult
from cpuebook.results.naming import index_unit
from cpuebook.wording import capitalized


def field_table(result: SetsResult) -> PageTable | None:
    mesh, fields = spatial_of(result)["mesh"], fields_of(result)
    if not mesh:
        return None
    rows = [
        Row(
            [
                capitalized(title(components(result)[name])),
                significant(field["range"]) + ("*" if field["range_limit"] else ""),
                *(significant(sd) for sd in (field["sd"], field["yearly_sd"])),
            ]
        )
        for name, field in fields.items()
    ]
    note = f"The mesh has {count(mesh['vertices'])} vertices, and its edges at the sets are about {km(mesh['edge'])}."
    if any(field["range_limit"] for field in fields.values()):
        note += " * At a limit of the search."
    return PageTable(
        table_label(result, "fields"),
        f"The spatial fields for {subject(result)}. Standard deviations (SD) are on the scale of the link.",
        ["Model", "Range (km)", "SD, persistent", "SD, yearly"],
        rows,
        note=note,
    )


def year_table(result: SetsResult) -> PageTable | None:
    records = year_records(result)
    if not records:
        return None
    rows = [
        Row(
            [
                year_name(result, row["year"]),
                significant(row["index"]),
                fixed(row["correction"]),
                significant(row["index_without_fields"]),
                fixed(row["cv_without_fields"]),
                *(fixed(row[key], 1) for key in ("east", "east_se", "north", "north_se")),
            ]
        )
        for row in records
    ]
    centres = " The centre of gravity is in km from its mean position, with standard errors (SE)."
    return PageTable(
        table_label(result, "spatial"),
        f"The index for {subject(result)} ({index_unit(result)}), the factor by which the bias correction multiplied "
        f"it, and the index of the same model without fields.{centres if spatial_of(result)['centres'] else ''}",
        ["Year", "Index", "Correction", "Without fields", "Its CV", "East", "SE east", "North", "SE north"],
        rows,
    )
