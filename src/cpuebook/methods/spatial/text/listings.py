"""The fields and the grid as flat records, for the notebook and the CSV files."""

from typing import TypedDict

from cpuebook.methods.spatial.stored import fields_of, spatial_of
from cpuebook.result_types.index import Estimates
from cpuebook.results.method import Listing, Records


class YearRecord(TypedDict):
    year: int
    index: float | None
    correction: float
    index_without_fields: float | None
    cv_without_fields: float | None
    east: float | None
    east_se: float | None
    north: float | None
    north_se: float | None


def field_records(result: Estimates) -> Records:
    mesh = spatial_of(result)["mesh"]
    return [{"component": name, **field, **(mesh or {})} for name, field in fields_of(result).items()]


def year_records(result: Estimates) -> list[YearRecord]:
    block, records = spatial_of(result), []
    plain = {row["year"]: row for row in block["without_fields"]}
    centres = {row["year"]: row for row in block["centres"]}
    for row in (row for row in result["index"] if str(row["year"]) in block["correction"]):
        other, centre = plain.get(row["year"]), centres.get(row["year"])
        records.append(
            YearRecord(
                year=row["year"],
                index=row["index"],
                correction=block["correction"][str(row["year"])],
                index_without_fields=other["index"] if other else None,
                cv_without_fields=other["cv"] if other else None,
                east=centre["east"] if centre else None,
                east_se=centre["east_se"] if centre else None,
                north=centre["north"] if centre else None,
                north_se=centre["north_se"] if centre else None,
            )
        )
    return records


def final_models(result: Estimates) -> list[Listing]:
    listings = []
    if fields := field_records(result):
        columns = "component range sd yearly_sd range_limit vertices edge"
        listings.append(Listing("The fields and their mesh. The range and the usual edge are in km.", fields, columns))
        sentence = "By year: the bias correction, the model without fields, and the centre of gravity in km."
        columns = "year index correction index_without_fields cv_without_fields east north"
        listings.append(Listing(sentence, year_records(result), columns))
    if grid := spatial_of(result)["grid"]:
        record = {
            **{key: value for key, value in grid.items() if key != "beyond"},
            "cells_beyond": grid["beyond"]["cells"],
            "area_share_beyond": grid["beyond"]["area_share"],
        }
        columns = "cells area predicted held cells_left_out cells_beyond area_share_beyond"
        listings.append(Listing("The grid, and how much of it lies beyond the data.", [record], columns))
    return listings
