title: A simulated paper
date: '2030-01-31'
surveys:
- s
