"""The names in an output folder."""

FORMATS = {"html": "html", "pdf": "paper.pdf", "docx": "paper.docx"}
MANIFEST, INDICES = "manifest.json", "indices.csv"
RESULTS, SOURCE, INPUTS = "results", "source", "inputs"
FINGERPRINT = "fingerprint.txt"
OUT_OF_DATE = "OUT-OF-DATE.txt"
EDITED, EXPORTS, PRIVATE = "edited", "exports", ".cpuebook"


def result_entry(analysis_id: str) -> str:
    return f"{RESULTS}/{analysis_id}"
