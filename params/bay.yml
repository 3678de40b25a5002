# yaml-language-server: $schema=survey.schema.json
# A spatiotemporal model. Its index is the mean over the grid, wherever the sets of a year fell.
name: simulated bay survey
about:
  design: Sets placed at random, with more of them inshore each year
  gear: Bottom longline of 80 to 120 hooks
  area: 7,200 km² of the shelf, from 33.4°N to 34.1°N
  season: Summer
  life_stage: Not recorded
sets:
  file: data/simulated_bay_sets.csv
  year: year
  latitude: latitude
  longitude: longitude
effort: {value: hooks, per: 100, unit: hooks}
factors:
  space: {as: field, vertices: 100}
grid: {file: data/simulated_bay_grid.csv, area: 25, factors: [space]}
model:
  family: negative_binomial
  terms: [year, space, "year:space"]
species:
  dusky:
    name: dusky shark
    scientific_name: Carcharhinus obscurus
    catch: dusky
