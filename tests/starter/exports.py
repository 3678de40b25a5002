"""One simulated survey, saved in the shapes and with the column names that agencies use."""

import numpy as np
import pandas as pd

SPECIES = ("Atlantic cod", "thorny skate")


def survey():
    """The sets, and the catches that were not zero."""
    random, count = np.random.RandomState(5), 120
    year = np.repeat(range(2011, 2015), 30)
    sets = pd.DataFrame(
        {
            "id": np.arange(count) + 7001,
            "number": np.tile(np.arange(1, 16), 8),
            "ship": np.tile(np.repeat(["Alpha", "Beta"], 15), 4),
            "year": year,
            "date": pd.to_datetime({"year": year, "month": random.randint(5, 10, count), "day": 20}),
            "lat": random.uniform(54, 57, count).round(4),
            "lon": random.uniform(-8, -2, count).round(4),
            "depth": random.randint(30, 200, count),
            "temp": random.uniform(4, 9, count).round(1),
            "minutes": random.randint(25, 36, count),
            "km2": random.uniform(0.03, 0.05, count).round(5),
            "code": random.choice([0, 0, 0, 0, 1, 2, 5], count),
        }
    )
    catches = sets.merge(pd.DataFrame({"species": SPECIES, "taxon": [126436, 105865]}), how="cross")
    catches["n"] = random.negative_binomial(0.6, 0.12, len(catches))
    catches["kg"] = (catches["n"] * random.uniform(1, 2, len(catches))).round(2)
    return sets, catches[catches["n"] > 0].reset_index(drop=True)


def named(frame, **columns):
    """Text names a column of `frame`, if it has one of that name."""
    return pd.DataFrame({k: frame.get(v, v) if isinstance(v, str) else v for k, v in columns.items()})


def alaska(s, c):
    hauls = named(
        s, YEAR="year", SRVY="GOA", CRUISE=s.year * 100 + 1, HAULJOIN=-s.id, HAUL="number", VESSEL_NAME="ship"
    )
    hauls = hauls.join(named(s, DATE_TIME="date", LATITUDE_DD_START="lat", LONGITUDE_DD_START="lon", DEPTH_M="depth"))
    hauls = hauls.join(
        named(s, DURATION_HR=s.minutes / 60, NET_WIDTH_M="temp", AREA_SWEPT_KM2="km2", PERFORMANCE="code")
    )
    catch = named(c, HAULJOIN=-c.id, SPECIES_CODE="taxon", CPUE_KGKM2=c.kg / c.km2, COUNT="n", WEIGHT_KG="kg")
    return [hauls, catch.assign(TAXON_CONFIDENCE="High")]


def _by_length(c):
    """Two lengths for each catch, of which half was measured."""
    return pd.concat([c.assign(length=30, at=c.n / 8), c.assign(length=40, at=c.n * 3 / 8)]).sort_index()


def datras(s, c):
    def haul(f, kind):
        return named(f, RecordType=kind, Survey="NS-IBTS", Ship="ship", Gear="GOV", HaulNo="number", Year="year")

    c = _by_length(c).reset_index(drop=True)
    hauls = haul(s, "HH").join(named(s, Month=s.date.dt.month, HaulDur="minutes", ShootLat="lat", ShootLong="lon"))
    hauls = hauls.join(named(s, Depth="depth", HaulVal="V", Tickler=-9, SwellHeight="code", BotTemp="temp"))
    lengths = named(c, SpecCodeType="W", SpecCode="taxon", SpecVal=1, Sex=-9, TotalNo="n", NoMeas=c.n / 2, SubFactor=2)
    lengths = lengths.join(named(c, CatCatchWgt="kg", LngtClass="length", HLNoAtLngt="at", DateofCalculation=20200325))
    return [haul(c, "HL").join(lengths), hauls.assign(DateofCalculation=20200325)]


def maritimes(s, c):
    def tow(f):
        return named(f, MISSION=f.ship + f.year.astype(str), SETNO="number")

    sets = named(s, SDATE="date", SLAT=s.lat * 100, SLONG=-s.lon * 100, DUR="minutes", WIND="code", DMIN="depth")
    return [tow(s).join(sets), tow(c).join(named(c, SPEC="taxon", SAMPWGT=c.kg / 2, TOTWGT="kg", TOTNO="n"))]


def other_key_names(s, c):
    catch = named(c, id=np.arange(len(c)) + 7001, haul_id="id", common_name="species", number="n")
    return [named(s, id="id", date="date", tow_minutes="minutes"), catch]


def animals(s, c):
    each = c.loc[c.index.repeat(c.n)].reset_index(drop=True)
    fish = named(each, Animal_ID=each.index, Year="year", Vessel="ship", Set="number", Species="species")
    fish = fish.assign(Weight_kg=1 + each.index % 7, FL=50 + each.index % 40)
    return [named(s, Year="year", Vessel="ship", Set="number", Hooks=s.minutes * 10), fish]


def _with_empty_sets(s, c):
    return pd.concat([c, s[~s.id.isin(c.id)]]).sort_values("id", kind="stable").reset_index(drop=True)


def seamap(s, c):
    c = _with_empty_sets(s, c)
    rows = named(c, PROJECTNAME="Coastal Survey", DATE=c.date.dt.strftime("%m-%d-%Y"), COLLECTIONNUMBER="id")
    rows = rows.join(named(c, VESSELNAME="ship", SPECIESCODE="taxon", SPECIESCOMMONNAME=c.species.str.upper()))
    return [rows.join(named(c, NUMBERTOTAL="n", SPECIESTOTALWEIGHT="kg", TEMPBOTTOM="temp", DURATION="minutes"))]


def erddap(s, c):
    c = _with_empty_sets(s, c)
    rows = named(c, cruise=c.year * 100 + 7, ship="ship", haul="number", time=c.date.dt.strftime("%Y-%m-%dT10:00:00Z"))
    rows = rows.join(named(c, latitude="lat", longitude="lon", scientific_name="species", total_count="n"))
    units = dict.fromkeys(rows, "") | {"time": "UTC", "latitude": "degrees_north", "longitude": "degrees_east"}
    return [pd.concat([pd.DataFrame([units]), rows.astype(object)])]


def hooks(s, c):
    each = s.merge(pd.DataFrame({"hook": range(1, 81)}), how="cross")
    caught = c.loc[c.index.repeat(c.n), ["id", "species"]]
    each = each.merge(caught.assign(hook=caught.groupby("id").cumcount() + 1), how="left")
    each["depth"] += each.hook % 5
    return [named(each, date="date", vessel="ship", set="number", hook_no="hook", depth="depth", species="species")]
