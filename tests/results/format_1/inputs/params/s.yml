name: simulated survey
sets:
  file: data/sets.csv
  year: year
effort:
  value: hooks
  per: 1000
  unit: hooks
factors:
  area: area
model:
  interactions: none
species:
  blue:
    name: blue shark
    catch: blue
