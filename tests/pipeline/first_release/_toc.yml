# The order of the paper. cpuebook writes every page but those in book/, which are yours.
# A page with nothing to say is left out. Pages in supplement/ are in the HTML only.
format: jb-book
root: index
parts:
  - caption: Paper
    chapters:
      - file: summary
      - file: book/introduction
      - glob: book/*  # Survey descriptions, and any other page that is not listed here.
      - file: methods
      - file: results
        sections:
          - glob: results/*
      - file: comparison
      - file: book/discussion
      - glob: addenda/*
      - file: book/acknowledgments
      - file: references
  - caption: Appendices
    chapters:
      - file: appendix/diagnostics
      - file: appendix/checklist
      - file: appendix/provenance
  - caption: Supplement
    chapters:
      - file: supplement/downloads
      - file: supplement/variants
        sections:
          - glob: supplement/variants/*
      - file: supplement/notebooks
        sections:
          - glob: supplement/notebooks/*
