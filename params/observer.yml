# yaml-language-server: $schema=survey.schema.json
# An observer programme. Quartiles of the target species' catch rates stand in for targeting.
name: simulated observer programme
confidential: true  # As real observer data are. No output then shows or holds a single set.
about:
  design: Observed commercial sets of 30 vessels, which chose where to fish
  gear: Pelagic longline of 500 to 1,100 hooks, set for swordfish and tuna
  area: The shelf edge and beyond, from 28°N to 39°N
  season: All year
  life_stage: Not recorded
sets:
  file: data/simulated_observer_sets.csv
  year: year
  month: month
  latitude: latitude
  longitude: longitude
  vessel: vessel
effort: {value: hooks, per: 1000, unit: hooks}
factors:
  area:
    value: area
    groups: {South: [South], Central: [Central], North: [North]}  # Only to put the levels in this order.
  quarter: quarter(month)
  swordfish: {value: 1000 * swordfish / hooks, quantiles: 4, label: swordfish catch rate quartile}
  tuna: {value: 1000 * tuna / hooks, quantiles: 4, label: tuna catch rate quartile}
model:
  interactions: ["year:area", "year:quarter"]
  random: aic
species:
  dusky:
    name: dusky shark
    scientific_name: Carcharhinus obscurus
    catch: dusky_dead + dusky_released
    variants:
      restricted:
        name: Restricted to open waters
        filters:
          - closure: {polygon: data/simulated_closure.geojson, months: [2, 3, 4]}
            reason: Inside the simulated spring closure
