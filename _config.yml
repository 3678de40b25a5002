# Settings of jupyter-book for the HTML edition: https://jupyterbook.org/v1/customize/config.html
# The title and the authors come from params/paper.yml, and every .bib file in book/ is read.
# Settings that would run the notebooks again, rewrite your text or need the network have no effect.

# An image in book/ for the top of the sidebar, such as book/logo.png.
logo: ""

html:
  # An image in book/ for the browser's tab.
  favicon: ""
  # Text or HTML for a banner above every page, such as "Draft: do not cite".
  announcement: ""
  # Text or HTML for the foot of every page.
  extra_footer: ""
