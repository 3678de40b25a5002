"""The names in an output folder."""

FORMATS = {"html": "html", "pdf": "paper.pdf", "docx": "paper.docx"}
SUPPLEMENT = "supplement.pdf"
"""Part of the format "pdf", unless the layout is single."""
NOTES = "notes.md"
"""For the author, so in no manifest or bundle."""
MANIFEST, INDICES = "manifest.json", "indices.csv"
RESULTS, SOURCE, INPUTS = "results", "source", "inputs"
FINGERPRINT = "fingerprint.txt"
OUT_OF_DATE = "OUT-OF-DATE.txt"
EDITED, EXPORTS, PRIVATE = "edited", "exports", ".cpuebook"
FOLDERS = (RESULTS, SOURCE, INPUTS, FORMATS["html"], EDITED, EXPORTS, PRIVATE)


def result_entry(analysis_id: str) -> str:
    return f"{RESULTS}/{analysis_id}"


def entry_of(name: str) -> str:
    """The file or folder, replaced as a whole, that holds the file `name`."""
    parts = name.split("/")
    return "/".join(parts[:2]) if parts[0] == RESULTS else parts[0]
