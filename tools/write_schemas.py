"""Write the example project's JSON Schemas again, after a change to the parameter models."""

from pathlib import Path

from cpuebook.starter.init import schema_files

if __name__ == "__main__":
    for name, content in schema_files().items():
        (Path(__file__).parents[1] / name).write_bytes(content)
