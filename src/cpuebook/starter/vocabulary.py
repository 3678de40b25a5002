"""The words by which a column's name tells what it holds. Each pattern matches whole words in lower case."""

import re
import unicodedata
from functools import cache

SET_NUMBER = "set|haul|tow|event|collection|operation|deployment|shot|string|drop"
IDENTIFIER = "id|key|code|join|trip|cruise|mission|sample|record|serial|tag|permit|row|index|leg"
PLACE = "station|stn|sta|st|site|grid|block"
VESSEL = "vessel|boat|ship"
SURVEY = "project|survey|srvy|program|programme"
GEAR_COLUMN = "gear|method|fishery"
GEAR_KINDS = ("trawl", "long ?line|line", "gill ?net", "trammel", "seine", "trap|pot", "dredge", "drum ?line")
CALENDAR = "day|doy|julian|week|date|time|hour|year|yr|month|mon|quarter"
CONDITIONS = ("depth", "temp|temperature|sst", "sal|salinity", "oxygen|do", "turbidity|secchi")
AREA = "area|zone|region|strat|stratum|strata|bay"
DESIGN = f"{AREA}|season|quarter|gear|bait|tide|habitat|bottom|substrate|shift|type|size|night|captain|observer"
REMARK = "comments?|notes?|remarks?|desc|description|sex|wind|beaufort|swell|waves?|clouds?|rain|moon|current|speed"
VALIDITY = "usable|useable|usability|valid|validity|val|satisfactory|performance|quality"
POSITION = "s?lat|s?long?|latitude|longitude|lng"
BODY = "length|lngt|len|fl|tl|pcl|stl|age|sex|stage|maturity|girth|specimen|animal|individual"

SPECIES = "species|spp?|spec|taxon|aphia|(common|scientific|sci) name"
_NO_SPECIES = (
    r"empty|bare|bait(ed)?( .*)?|blank|none|nothing|nil|zero|no (catch|fish|data)|(broken|missing|lost|bent)( .*)?"
    r"|(empty|bare) hooks?|(sub)?totals?|all( species)?|others?|unknown.*|unid.*|0|-+"
)
CATCH = "catch|catches|caught|abundance|biomass"
FATE = "kept|landed|landings|retained|discards?|discarded|released|dead|alive|live"
TALLY = "no|n|nb|num|numbers?|counts?|cnt|pcs?|pieces|individuals"
TOTAL = "total|tot|exp|expanded|raised"
WEIGHT = "weight|wgt|wt|kg|lbs?|pounds|tonnes|grams"
RATE = "cpue|npue|wpue|lpue|cpua|density|dens|rate"
EQUIPMENT = (
    "hooks?|baits?|baited|traps?|pots?|nets?|panels?|floats?|buoys?|sticks?|lights?|lines?|gangions?|leaders?|doors?"
    "|warp|wire|sweep|mesh|sinkers?|anchors?|snarls?|tangles?|baskets?|crew|anglers?|observers?|fuel|ice|effective"
    "|hauled|sets|hauls|tows|trips|days|hours|hrs|minutes|soak|duration|dur|effort|swept|distance|engine|gross"
)
NO_CATCH = (
    f"{EQUIPMENT}|{BODY}|{VALIDITY}|{REMARK}|{POSITION}|{CALENDAR}|{'|'.join(CONDITIONS)}|{PLACE}|{VESSEL}|{SURVEY}"
    "|id|key|code|join|cruise|serial|tag|tagged|permit|row|record|gear|type|size|class|category|flag|status|target"
    "|price|value|mean|avg|average|min|max|sd|se|cv|var|log|scaled|prop|proportion|percent|pct|present|presence"
    "|meas|measured|sampled?|samp|sub|subsample|factor|water|flow|sigma|limit|quota|strat|stratum|zone|width|height"
)

# Those that end in "fish" need no entry.
_ANIMALS = """
    albacore alewife amberjack anchovy angel arrowtooth barracuda bass bigeye blacknose blacktip blue bluefin bluegill
    bocaccio bonito bonnethead bream brill bull burbot capelin carp char chinook chum clam cobia cod coho conch conger
    crab crappie croaker cusk dab dogf dolphin dorado dory drum dusky eel escolar eulachon finetooth flounder fluke gag
    grenadier grouper grunt gurnard haddock hake halibut hammerhead herring hoki jack krill lemon ling lingcod lobster
    mackerel mahi mako marlin megrim menhaden mullet mussel nephrops nurse octopus opah oyster perch pike plaice pollack
    pollock pompano porbeagle porgy pout prawn quillback ray roughy sable saithe salmon sandbar sandeel sardine scallop
    scamp sculpin scup seabass seatrout shad shark sharpnose sheepshead shrimp silky skate skipjack sleeper smelt
    smoothhound snapper snook sockeye sole spinner spot sprat spurdog squid stingray sturgeon tarpon tautog thornyhead
    thresher tiger tope trout tuna turbot turtle urchin wahoo walleye whelk whitetip whiting wrasse yelloweye yellowfin
    yellowtail
"""
ANIMAL = rf"\w*fish(es)?|({'|'.join(_ANIMALS.split())})s?"

# Databases run these together, as in HAULJOIN or SPECIESCOMMONNAME.
_PART_TEXT = """
    abundance air area avg beg begin bot bottom catch cnt code collection common count cpue cruise date day dec deg
    depth distance door dur duration effort end est event exp fished gear haul hook hooks id join key lat latitude
    length lon long longitude month name net no num number program project region salinity sal salin samp sample sci
    scientific set sex ship shoot site slat slon soak species spec spp start station stratum sub sur surf surface survey
    sv swept temp temperature time tot total tow trip type vessel weight wgt wt year zone
"""
_PARTS = sorted(_PART_TEXT.split(), key=len, reverse=True)


@cache
def _parts_of(word: str) -> tuple[str, ...]:
    """Empty unless known parts make up the whole word."""
    if word in _PARTS:
        return (word,)
    for part in _PARTS:
        if word.startswith(part) and (rest := _parts_of(word.removeprefix(part))):
            return (part, *rest)
    return ()


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name))
    words = re.findall(r"[^\W\d_]+", spaced.lower())
    return [part for word in words for part in (len(word) < 60 and _parts_of(word)) or (word,)]


def says(words: list[str], *patterns: str) -> bool:
    return bool(re.search(rf"\b({'|'.join(patterns)})\b", " ".join(words)))


def names_no_species(label: str) -> bool:
    """Such as "empty hook" in a column of species."""
    return bool(re.fullmatch(_NO_SPECIES, label.lower().replace("_", " ")))
