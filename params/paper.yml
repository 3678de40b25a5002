# yaml-language-server: $schema=paper.schema.json
title: Standardized catch rates of sandbar and dusky sharks in four simulated longline programmes
document: EXAMPLE-DW-00
workshop: Example data workshop
date: 2026-12-01
authors:
  - name: The cpuebook project
notice: All data in this paper are simulated. It shows what cpuebook writes, and says nothing about any real stock.
keywords: [catch per unit effort, delta-lognormal model, spatiotemporal model, sharks, simulated data]
surveys: [stations, steel, mono, observer, bay]  # Each is described by params/ID.yml.
combined:
  sandbar:
    name: sandbar shark
    indices: [stations-sandbar, steel-sandbar, mono-sandbar]
