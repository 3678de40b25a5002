# The order of the paper. cpuebook writes every page but those in book/, which are yours.
# A page with nothing to say is left out.
format: jb-book
root: index
parts:
  - caption: Paper
    chapters:
      - file: summary
      - file: overview
      - file: book/introduction
      - glob: book/*  # Survey descriptions, and any other page that is not listed here.
      - file: data
      - file: methods
      - file: results
        sections:
          - glob: results/*
      - file: comparison
      - file: book/discussion
      - glob: addenda/*
      - file: book/acknowledgments
      - file: references
      - file: appendix/checklist
  - caption: Supplement
    chapters:
      - file: appendix/methods
      - file: appendix/diagnostics
      - file: supplement/variants
        sections:
          - glob: supplement/variants/*
      - file: appendix/checks
      - file: appendix/provenance
  - caption: Files  # In the HTML only.
    chapters:
      - file: supplement/downloads
      - file: supplement/notebooks
        sections:
          - glob: supplement/notebooks/*
