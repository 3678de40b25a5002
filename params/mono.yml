# yaml-language-server: $schema=survey.schema.json
# The two leaders were never fished in the same year, so steel.yml and mono.yml make two series of one file.
name: simulated monofilament-leader survey
about:
  design: Sets placed at random in three areas
  gear: Bottom longline of 40 to 60 hooks, on monofilament leaders
  area: The continental shelf from 31.5°N to 33°N
  season: August to November
  life_stage: Not recorded
sets:
  file: data/simulated_shelf_sets.csv
  keep: leader == "monofilament"
  year: year
  month: month
  latitude: latitude
  longitude: longitude
effort: {value: hooks, per: 100, unit: hooks}
factors:
  area: area
  depth: {value: depth_m, breaks: [20, 30], unit: m}
model:
  interactions: none
species:
  sandbar:
    name: sandbar shark
    scientific_name: Carcharhinus plumbeus
    catch: sandbar
